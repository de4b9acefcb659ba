import { isDeepStrictEqual } from "node:util";
import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Disk2 } from "../../src/apple/index.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { decodeState, encodeState, openDisk, saveDisk } from "../../src/index.js";
import { randomDosDisk } from "../support/apple2.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { connect } from "../support/dos.js";
import { encodedFile } from "../support/encoded-state.js";
import { randomBytes } from "../support/random.js";

const badState = expect.objectContaining({ name: "BitslipError", code: "bad-state" });

test.each(["d64", "g64"])(
  "a 1541 that has formatted a full .%s takes under 200 KB, and comes back whole (slow)",
  (format) => {
    const { drive, host } = connect(openDisk(saveDisk(randomCommodoreDisk(1).disk, format)));
    expect(host.command("N:FRESH,42").code).toBe(0);
    const state = drive.save();
    const bytes = encodeState(state);
    expect(bytes.length).toBeLessThan(200_000);
    expect(isDeepStrictEqual(decodeState(bytes), state)).toBe(true);
  },
);

test("without media and with nothing written it takes under 16 KB; it keeps our DOS, and no ROM of the user's", () => {
  const { drive } = connect(randomCommodoreDisk(1).disk);
  const light = encodeState(drive.save({ media: false }));
  expect(light.length).toBeLessThan(16_000);

  const rom = randomBytes(1, 0x4000);
  const theirs = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  const theirLight = theirs.save({ media: false });
  expect(encodeState(theirLight).length).toBeLessThan(3000);
  expect(() => drive.restore(theirLight)).toThrow(/differs in its ROM/);

  // A drive with any ROM takes a state of our DOS, and still has its own ROM for the next state.
  theirs.restore(decodeState(light));
  expect(theirs.peek(0xfffc)).toBe(drive.peek(0xfffc));
  expect(encodeState(theirs.save({ media: false }))).toEqual(light);
  theirs.restore(theirLight);
  expect(theirs.peek(0xfffc)).toBe(rom[0x3ffc]);
});

test("a track that lies at several positions is stored once, and stays one track", () => {
  const card = new Disk2();
  card.drives[0].insert(randomDosDisk(1).disk);
  const bytes = encodeState(card.save());
  expect(bytes.length).toBeLessThan(35 * 6400);
  card.restore(decodeState(bytes));
  const { disk } = card.drives[0];
  expect(disk.track(3.25)).toBe(disk.track(3));
});

test("any plain data comes back as it was (slow)", () => {
  const leaf = fc.oneof(fc.double(), fc.string({ unit: "binary" }), fc.boolean(), fc.constantFrom(null, undefined));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.uint8Array(),
      fc.int32Array(),
      fc.array(tie("value")),
      fc.dictionary(fc.constantFrom("a", "list", "__proto__", ""), tie("value"), { noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, fc.boolean(), (part, asText) => {
      const state = { device: "any", version: 1, part };
      return isDeepStrictEqual(decodeState(encodeState(state, asText ? "base64" : undefined)), state);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("version 1 of the encoding is read as its description says", () => {
  const outline = ["record", "device", "x", "version", 1, "a", ["ints", 3], "b", ["bytes", 2], "c", ["same", 0]];
  const file = encodedFile(JSON.stringify([...outline, "d", ["list", ["number", "Infinity"], ["undefined"]]]), [
    ...[0xd8, 0x04, 0x03, 0x00],
    ...[7, 9],
  ]);
  const state = decodeState(file.buffer.slice(file.byteOffset, file.byteOffset + file.length));
  const a = Int32Array.of(300, 298, 298);
  expect(state).toStrictEqual({ device: "x", version: 1, a, b: Uint8Array.of(7, 9), c: a, d: [Infinity, undefined] });
});

test("bytes that are cut off, damaged or foreign are a bad state", () => {
  const bytes = encodeState(new Disk2().save());
  for (let i = 0; i < bytes.length; i++) {
    expect(() => decodeState(bytes.subarray(0, i))).toThrow(badState);
    expect(() => decodeState(bytes.with(i, bytes[i] ^ 0x10))).toThrow(badState);
  }
  const head = '["record","device","x","version",1,"a",';
  const foreign = [
    randomBytes(1, 500),
    Buffer.concat([bytes, Buffer.of(0)]),
    deflateRawSync("{}"),
    "not base64!",
    "AAAA",
    new Disk2().save(),
    undefined,
    encodedFile("{", []),
    encodedFile("5", []),
    encodedFile(`${head}["bytes",9]]`, [1]),
    encodedFile(`${head}["bytes",0]]`, [1]),
    encodedFile(`${head}["ints",1]]`, [0x80]),
    encodedFile(`${head}["same",0]]`, []),
    encodedFile(`${head}${'["list",'.repeat(50_000)}0${"]".repeat(50_001)}`, []),
  ];
  for (const [i, each] of foreign.entries()) expect(() => decodeState(each), `${i}`).toThrow(badState);
  expect(() => decodeState(bytes.with(4, 2))).toThrow(/version 2/);
  for (const each of [undefined, { device: "x" }, { device: "x", version: 1, f() {} }])
    expect(() => encodeState(each)).toThrow(badState);
});
