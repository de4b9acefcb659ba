import { describe, expect, test } from "vitest";
import { Disk2Host } from "../../src/apple/hosts/disk2-host.js";
import { concatBytes, latin1Bytes, sameBytes } from "../../src/base/bytes.js";
import { CellWriter, cellsAt, cellTrack } from "../../src/disk/cells.js";
import { fluxOf } from "../../src/disk/flux.js";
import { asCells } from "../../src/disk/recover.js";
import { addressField, dataField } from "../../src/encodings/apple2/fields.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { layTrack, putSyncs } from "../../src/encodings/apple2/track.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { Disk, openDisk, saveDisk } from "../../src/index.js";
import { blank525, randomDosDisk, slot6, woz1File } from "../support/apple2.js";
import { randomBytes } from "../support/random.js";

const sectorsOf = (disk) => encodingOf(disk).sectors(disk);
const goodCount = (disk) => sectorsOf(disk).filter(({ status }) => status === "good").length;
const expectSame = (a: Uint8Array, b: Uint8Array) => expect(sameBytes(a, b)).toBe(true);

function lossesOf(disk, format: string) {
  const losses: string[] = [];
  saveDisk(disk, format, { lossy: true, onLoss: (loss) => losses.push(loss) });
  return losses;
}

describe("the encodings", () => {
  test("an address field is 4-and-4", () => {
    const field = addressField(SIX_AND_TWO, { volume: 254, track: 17, sector: 15 });
    expect(Buffer.from(field).toString("hex")).toBe("d5aa96fffeaabbafaffaeadeaaeb");
  });

  test("zeros are the lowest nibble of each table", () => {
    const zeros = new Uint8Array(256);
    expect(dataField(SIX_AND_TWO, zeros).slice(3, -3)).toEqual(Array(343).fill(0x96));
    expect(dataField(FIVE_AND_THREE, zeros).slice(3, -3)).toEqual(Array(411).fill(0xab));
  });

  test("each kind of damage has its status, and a sector may span the index", () => {
    const writer = new CellWriter();
    const data = dataField(SIX_AND_TWO, randomBytes(1, 256));
    const put = (address: number[], body: number[]) => putSyncs(putSyncs(writer, 20).bytes(address), 6).bytes(body);
    const header = (sector: number, track = 0) => addressField(SIX_AND_TWO, { volume: 254, track, sector });
    writer.bytes(data.slice(100));
    put(header(1), data.with(9, data[9] === 0x96 ? 0x97 : 0x96));
    put(header(2), []);
    put(header(3).with(3, 0xaa), data);
    put(header(4, 9), data);
    put(header(5), data.slice(0, 50));
    put(header(0), data.slice(0, 100));
    const disk = blank525();
    disk.setTrack(0, 0, writer.finish());
    const statuses = sectorsOf(disk).map(({ status }) => status);
    expect(statuses.slice(0, 7)).toEqual([
      "good",
      "bad-data",
      "no-data",
      "bad-header",
      "wrong-id",
      "bad-data",
      "no-header",
    ]);
  });
});

describe("sector images", () => {
  test.each([
    ["do", 143_360],
    ["do", 163_840],
    ["po", 143_360],
    ["d13", 116_480],
  ])("a .%s of %i bytes survives WOZ, NIB and 2MG (slow)", (extension, size) => {
    const image = randomBytes(size, size);
    for (const through of ["woz", "nib", "2mg"]) {
      const copy = openDisk(saveDisk(openDisk(image, { name: `a.${extension}` }), through));
      expectSame(saveDisk(copy, extension), image);
    }
  });

  test.each([
    ["do", [0, 7, 14, 6, 13, 5, 12, 4, 11, 3, 10, 2, 9, 1, 8, 15]],
    ["po", [0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15]],
  ])("the order of a .%s", (extension, order) => {
    const image = new Uint8Array(143_360).map((_, i) => i >> 8);
    const sectors = sectorsOf(openDisk(image, { name: `a.${extension}` }));
    expect(sectors.slice(0, 16).map(({ data }) => data[0])).toEqual(order);
  });

  test("a file system tells the order, whatever the name (slow)", () => {
    const dos = new Uint8Array(143_360);
    const vtoc = 17 * 4096;
    dos.set([0, 17, 15], vtoc);
    [dos[vtoc + 0x27], dos[vtoc + 0x35]] = [122, 16];
    for (let sector = 15; sector > 1; sector--) dos.set([0, 17, sector - 1], vtoc + sector * 256);
    const prodos = new Uint8Array(143_360);
    prodos.set([0, 0, 3, 0, 0xf1, 65], 1024);
    prodos.set([0x27, 0x0d], 1024 + 0x23);
    for (const disk of [openDisk(dos, { name: "a.do" }), openDisk(prodos, { name: "a.po" })]) {
      for (const order of ["do", "po"]) {
        const padded = concatBytes([saveDisk(disk, order), new Uint8Array(128)]);
        for (const name of ["a.dsk", "a.do", "a.po", "a"]) expect(openDisk(padded, { name }).format).toBe(order);
      }
    }
    expect(openDisk(new Uint8Array(143_360), { name: "a.dsk" }).format).toBe("do");
  });

  test("what sectors cannot hold is named (slow)", () => {
    const { disk } = randomDosDisk(1);
    const sectors = Array(16).fill(new Uint8Array(256));
    disk.metadata.set("title", "Game");
    disk.setTrack(3, 0, layTrack(SIX_AND_TWO, 7, 3, sectors));
    disk.setTrack(5, 0, layTrack(SIX_AND_TWO, 254, 5, sectors.slice(1)));
    disk.setTrack(10.5, 0, cellTrack(randomBytes(1, 6000)));
    const losses = lossesOf(disk, "do").join("; ");
    for (const loss of ["metadata (title)", "volume number (7)", "missing sectors on track 5", "10.5"])
      expect(losses).toContain(loss);
    expect(() => saveDisk(disk, "do")).toThrow("WOZ (.woz) keeps it all");
  });

  test("sixteen sectors do not go into a .d13, nor a short file into a disk (slow)", () => {
    expect(() => saveDisk(openDisk(new Uint8Array(1000), { name: "a.po" }), "woz")).toThrow("1000");
    expect(() => saveDisk(randomDosDisk(1).disk, "d13")).toThrow("would lose");
  });

  test("a NIB's tracks are cut to the length of a turn, and an untouched one is saved as it was (slow)", () => {
    const nib = saveDisk(randomDosDisk(2).disk, "nib");
    nib.fill(0, 0, 3);
    const disk = openDisk(nib);
    expect(Math.abs(asCells(disk.track(0)).cellCount - 51_024)).toBeLessThan(16);
    expectSame(saveDisk(disk, "nib"), nib);
  });

  test.each([143_360, 819_200])("a 2MG of %i bytes keeps its header, comment and maker's data (slow)", (size) => {
    const header = new Uint8Array(64);
    const fields = [0x10040, 1, 0x800001c8, size / 512, 64, size, 64 + size, 3, 67 + size, 2];
    header.set(latin1Bytes("2IMGTEST"));
    header.set(new Uint8Array(Uint32Array.from(fields).buffer), 8);
    const file = concatBytes([header, randomBytes(3, size), latin1Bytes("a\rb\x01\x02")]);
    const disk = openDisk(file);
    expect([disk.writeProtected, disk.metadata.get("comment"), goodCount(disk)]).toEqual([
      true,
      "a\rb",
      size > 2e5 ? 1600 : 560,
    ]);
    expectSame(saveDisk(disk, "2mg"), file);
  });
});

describe("WOZ and MOOF", () => {
  test("WOZ 1 becomes WOZ 2 with its bits, aliases, splice and metadata", () => {
    const disk = openDisk(woz1File());
    expect(disk.track(0)).toMatchObject({ cellCount: 21, bits: Uint8Array.of(0xd5, 0xaa, 0x90), splice: 9 });
    const saved = saveDisk(disk, "woz");
    const again = openDisk(saved);
    expect(again.track(0).bits).toEqual(disk.track(0).bits);
    expect(again.track(0.25)).toBe(again.track(0));
    expect([...again.metadata]).toEqual([
      ["creator", "maker"],
      ["title", "Zoë"],
    ]);
    expect(Buffer.from(saved).includes("WRIT")).toBe(true);
    expectSame(saveDisk(again, "woz"), saved);
    again.setTrack(0, 0, cellTrack(Uint8Array.of(0xff)));
    expect(Buffer.from(saveDisk(again, "woz")).includes("WRIT")).toBe(false);
  });

  test("unknown chunks and changed metadata are saved (slow)", () => {
    const file = concatBytes([saveDisk(randomDosDisk(1).disk, "woz"), latin1Bytes("XTRA\x02\0\0\0hi")]);
    const disk = openDisk(file);
    disk.metadata.set("title", "New");
    disk.writeProtected = true;
    const saved = saveDisk(disk, "woz");
    const again = openDisk(saved);
    expect([again.metadata.get("title"), again.writeProtected, again.warnings]).toEqual(["New", true, []]);
    expect(Buffer.from(saved).includes("XTRA\x02\0\0\0hi")).toBe(true);
  });

  test("a wrong checksum is a warning, padding is none, and a short file keeps its whole tracks (slow)", () => {
    const file = saveDisk(randomDosDisk(1).disk, "woz");
    expect(openDisk(file.with(5000, file[5000] ^ 1)).warnings).toEqual([expect.stringContaining("checksum")]);
    expect(openDisk(concatBytes([file, new Uint8Array(100).fill(0x1a)])).warnings).toEqual([]);
    const short = openDisk(file.subarray(0, file.length - 3000));
    expect([goodCount(short), short.fault(34)]).toEqual([544, expect.stringContaining("offset")]);
    expect(() => openDisk(file.with(5, 0x0d))).toThrow("WOZ, offset 4");
    expect(() => openDisk(file.subarray(0, 60))).toThrow("INFO");
  });

  test("a capture stays flux if that is asked for, to a tick of 125 ns, with its blank stretches in place", () => {
    const [all] = fluxOf(randomDosDisk(1).disk.track(0)).turns;
    const angles = all.filter((angle) => angle > 1e8 && angle < 2e8);
    const disk = blank525();
    disk.setTrack(1.25, 0, { kind: "flux", turns: [angles] });
    const [again] = openDisk(saveDisk(disk, "woz", { flux: true })).track(1.25).turns;
    expect(again.length).toBe(angles.length);
    const turned = again[0] - angles[0];
    expect(Math.abs(turned)).toBeLessThan(255 * 200);
    expect(again.every((angle, i) => Math.abs(angle - turned - angles[i]) <= 200)).toBe(true);
  });

  test.each([
    [409_600, "apple-3.5", 1],
    [819_200, "apple-3.5", 2],
    [737_280, "mfm", 2],
    [1_474_560, "mfm", 3],
  ])("a disk of %i bytes survives MOOF (slow)", (size, medium, type) => {
    const image = randomBytes(size, size);
    const moof = saveDisk(openDisk(image, { name: "a.img" }), "moof");
    const disk = openDisk(moof);
    expect([disk.medium, moof[21]]).toEqual([medium, type]);
    expectSame(saveDisk(disk, "img"), image);
  });

  test("a flux track stays flux when a drive writes a sector on it (slow)", () => {
    const disk = blank525();
    disk.setTrack(1, 0, { kind: "flux", turns: fluxOf(randomDosDisk(1).disk.track(1)).turns });
    const { card, drive } = slot6(openDisk(saveDisk(disk, "woz", { flux: true })));
    new Disk2Host(card).writeSector(1, 5, randomBytes(9, 256));
    const again = openDisk(saveDisk(drive.eject(), "woz"));
    expect([again.track(1).kind, goodCount(again)]).toEqual(["flux", 16]);
    expect(sectorsOf(again)[16 + 5].data).toEqual(randomBytes(9, 256));
  });

  test("an address mark that a drive wrote across the index is moved clear of it", () => {
    const disk = blank525();
    const writer = putSyncs(new CellWriter().bytes([0xaa, 0x96]), 5000).put(0xd5, 8);
    disk.setTrack(0, 0, fluxOf(writer.finish()));
    const saved = openDisk(saveDisk(disk, "woz")).track(0);
    expect([saved.cellCount, cellsAt(saved, -60, 24)]).toEqual([writer.cellCount, 0xd5aa96]);
  });

  test("a track with no place in the map is a loss", () => {
    const disk = new Disk({ medium: "apple-3.5" });
    disk.setTrack(80, 0, cellTrack(Uint8Array.of(0xff)));
    expect(lossesOf(disk, "moof")).toEqual(["everything on track 80"]);
  });
});
