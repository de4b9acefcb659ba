import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { openDisk } from "../../src/index.js";
import { g64Of } from "../support/commodore.js";
import { randomBytes } from "../support/random.js";

const g64 = g64Of([{ slot: 0, bytes: [1, 2, 3], speed: 3 }]);
const text = new TextEncoder().encode("hello");

test.each([
  ["a wrong extension", g64, "disk.woz"],
  ["an ArrayBuffer with no name", g64.buffer, undefined],
  ["trailing padding", Buffer.concat([g64, Buffer.alloc(100, 0x1a)]), "a.g64"],
  ["gzip", gzipSync(g64), "a.g64.gz"],
  ["gzip with padding", Buffer.concat([gzipSync(g64), Buffer.alloc(100)]), "a.g64.gz"],
  [
    "a zip with clutter",
    zipSync({ "x/A.G64": g64, "__MACOSX/x/._A.G64": text, README: text, "x/notes.txt": text, "x/loader.prg": text }),
    "a.zip",
  ],
  ["gzip in two members", Buffer.concat([gzipSync(g64.subarray(0, 99)), gzipSync(g64.subarray(99))]), "a.gz"],
  ["a gzip in a zip", zipSync({ "a.g64.gz": gzipSync(g64) }), "a"],
])("opens %s", (_, bytes, name) => {
  expect([...openDisk(bytes, { name }).track(1).bits]).toEqual([1, 2, 3]);
});

test("the caller may reuse its buffer", () => {
  const bytes = g64.slice();
  const disk = openDisk(bytes);
  bytes.fill(0);
  expect([...disk.track(1).bits]).toEqual([1, 2, 3]);
});

test.each([
  [new Uint8Array(0), /empty/],
  [text, /unknown format.*68 65 6C/],
  [gzipSync(g64).subarray(0, 20), /gzip.*cut off/],
  [zipSync({ "a.g64": g64, "b.g64": g64 }), /2 images.*a\.g64, b\.g64/],
  [gzipSync(g64, { level: 0 }).fill(9, 100, 101), /gzip.*CRC/],
  [zipSync({ "a.g64": g64 }, { level: 0 }).fill(9, 100, 101), /zip.*CRC/],
  [zipSync({ "readme.txt": text }), /no disk image inside/],
  [zipSync({ "a.bin": text, "b.bin": text, "c.bin": randomBytes(1, 163_840) }), /no disk image inside/],
  ["disk.g64", /takes a file's bytes/],
])("refuses what is no single image, by its cause (%#)", (bytes, message) => {
  expect(() => openDisk(bytes)).toThrow(message);
});

test("a zip that claims over 512 MiB is refused before it is unpacked (slow)", () => {
  const zip = Buffer.from(zipSync({ "a.g64": randomBytes(1, 700_000) }));
  zip.writeUInt32LE(600 << 20, zip.lastIndexOf("PK\x01\x02") + 24);
  expect(() => openDisk(zip)).toThrow(/512 MiB/);
});

describe("a zip of several", () => {
  const other = g64Of([{ slot: 0, bytes: [4, 5, 6], speed: 3 }]);
  const zip = zipSync({ "./games/One.g64": g64, "./games/Two.g64.gz": gzipSync(other), "./cover.jpg": text });

  test.each(["games/Two.g64.gz", "./games/Two.g64.gz", "Two.g64.gz", "two.g64"])("gives the entry %s", (entry) => {
    expect([...openDisk(zip, { entry }).track(1).bits]).toEqual([4, 5, 6]);
  });

  test.each([undefined, "Three.g64"])("names its images if the entry is %s", (entry) => {
    const entries = ["games/One.g64", "games/Two.g64.gz"];
    expect(() => openDisk(zip, { entry })).toThrow(expect.objectContaining({ entries }));
  });

  test("an entry is refused for a file that is no zip", () => {
    expect(() => openDisk(g64, { entry: "a.g64" })).toThrow(/no zip/);
  });

  test("one disk is found among thousands of other files (slow)", () => {
    const files = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`programs/${i}.prg`, text]));
    expect(openDisk(zipSync({ ...files, "a.g64": g64 }, { level: 0 })).format).toBe("g64");
  });
});

test.each([
  [8, 1, /encrypted/],
  [10, 12, /bzip2/],
])("a zip whose directory has at %i the value %i says why it cannot be unpacked", (offset, value, cause) => {
  const zip = Buffer.from(zipSync({ "a.g64": g64, "loader.prg": text }));
  zip[zip.indexOf("PK\x01\x02") + offset] = value;
  expect(() => openDisk(zip)).toThrow(cause);
});

test("a bomb is refused, though it is under the limit for a file and hides its size (slow)", () => {
  const bomb = Buffer.concat(Array(300).fill(gzipSync(new Uint8Array(1 << 20))));
  for (const bytes of [bomb, zipSync({ "a.d64.gz": bomb })])
    expect(() => openDisk(bytes)).toThrow(expect.objectContaining({ code: "too-large" }));
});
