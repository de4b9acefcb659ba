import { Drive1541, Drive1571, Drive1581, SerialHost } from "../../src/commodore/index.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { SECTORS_ON, sectorIndex } from "./commodore.js";

/** `Drive` is a class of drive, and the other options are its own and the host's. */
export function connect(disk, { Drive = Drive1541, ...options } = {}) {
  const drive = new Drive({ disk, ...options });
  drive.runUntilReady();
  return { drive, host: new SerialHost(drive, options) };
}

const D71_BYTES = 1366 * 256;
const D81_BYTES = 3200 * 256;
const isD81 = (image: Uint8Array) => image.length >= D81_BYTES;
const formatOf = (image: Uint8Array) => (isD81(image) ? "d81" : image.length >= D71_BYTES ? "d71" : "d64");

/** A block of a D64, a D71 or a D81. */
export function block(image: Uint8Array, track: number, sector: number) {
  const isSide2 = track > 35 && formatOf(image) === "d71";
  const gcrIndex = isSide2 ? 683 + sectorIndex(track - 35, sector) : sectorIndex(track, sector);
  return image.subarray(256 * (isD81(image) ? 40 * (track - 1) + sector : gcrIndex)).subarray(0, 256);
}

/** A formatted D64 with no files, named TEST with the ID 01. */
export function emptyD64() {
  const d64 = new Uint8Array(683 * 256);
  const bam = block(d64, 18, 0);
  bam.set([18, 1, 0x41]);
  for (let track = 1; track <= 35; track++) {
    const used = track === 18 ? 2 : 0;
    const bits = (1 << SECTORS_ON(track)) - (1 << used);
    bam.set([SECTORS_ON(track) - used, bits, bits >> 8, bits >> 16], 4 * track);
  }
  bam.set(Buffer.from(`${"TEST".padEnd(18, "\xa0")}01\xa02A\xa0\xa0\xa0\xa0`, "latin1"), 0x90);
  block(d64, 18, 1)[1] = 0xff;
  return d64;
}

/** The same with two sides. Tracks that are not in `freeTracks` are marked as full. */
export function emptyD71(freeTracks?: number[]) {
  const d71 = new Uint8Array(D71_BYTES);
  d71.set(emptyD64());
  const bam = block(d71, 18, 0);
  bam[3] = 0x80;
  for (let track = 1; track <= 35; track++) {
    if (track === 18) continue;
    const entry = bam.subarray(4 * track, 4 * track + 4);
    if (freeTracks?.includes(track + 35) ?? true) {
      bam[0xdc + track] = entry[0];
      block(d71, 53, 0).set(entry.subarray(1), 3 * (track - 1));
    }
    if (freeTracks && !freeTracks.includes(track)) entry.fill(0);
  }
  return d71;
}

/** The same for a 1581. */
export function emptyD81(freeTracks?: number[]) {
  const d81 = new Uint8Array(D81_BYTES);
  block(d81, 40, 0).set(Buffer.from(`\x28\x03D\0${"TEST".padEnd(18, "\xa0")}01\xa03D\xa0\xa0`, "latin1"));
  block(d81, 40, 1).set([40, 2, 0x44, 0xbb, 0x30, 0x31, 0xc0]);
  block(d81, 40, 2).set([0, 0xff, 0x44, 0xbb, 0x30, 0x31, 0xc0]);
  block(d81, 40, 3)[1] = 0xff;
  for (let track = 1; track <= 80; track++) {
    const entry = block(d81, 40, track > 40 ? 2 : 1).subarray(16 + 6 * ((track - 1) % 40));
    if (track === 40) entry.set([36, 0xf0, 0xff, 0xff, 0xff, 0xff]);
    else if (freeTracks?.includes(track) ?? true) entry.set([40, 0xff, 0xff, 0xff, 0xff, 0xff]);
  }
  return d81;
}

export const diskOf = (image = emptyD64()) => openDisk(image, { name: `test.${formatOf(image)}` });

/** Commodore's 1581 ROM writes its cache only when it has been idle for a while. */
export const letCacheSettle = (drive) => drive.runTo(drive.cycle + 3 * drive.hostHz);

/** Takes the disk out, as a D64 or as another format. */
export const sectorsIn = (drive, format = "d64") => saveDisk(drive.eject(), format);

/** Each drive and its disks, as Commodore's ROM has them. `badBlocks` are just past the last track and a track's end. */
export const CBM_1541 = {
  name: "1541",
  Drive: Drive1541,
  powerOn: "73,CBM DOS V2.6 1541,00,00",
  medium: "commodore",
  format: "d64",
  empty: emptyD64,
  version: "2A",
  blocksFree: 664,
  directoryTrack: 18,
  directorySector: 1,
  bamSector: 0,
  nameOffset: 144,
  badBlocks: [
    [36, 0],
    [18, 19],
  ],
};

export const CBM_1571 = {
  ...CBM_1541,
  name: "1571",
  Drive: Drive1571,
  powerOn: "73,CBM DOS V3.0 1571,00,00",
  format: "d71",
  empty: emptyD71,
  blocksFree: 1328,
  badBlocks: [
    [71, 0],
    [53, 19],
  ],
};

export const CBM_1581 = {
  name: "1581",
  Drive: Drive1581,
  powerOn: "73,COPYRIGHT CBM DOS V10 1581,00,00",
  medium: "mfm",
  format: "d81",
  empty: emptyD81,
  version: "3D",
  blocksFree: 3160,
  directoryTrack: 40,
  directorySector: 3,
  bamSector: 1,
  nameOffset: 4,
  badBlocks: [
    [81, 0],
    [40, 40],
  ],
};

/** Commodore's ROMs, in the corpus. */
export const STOCK_ROMS = {
  1541: "roms/dos1541-325302-01+901229-05.bin",
  1571: "roms/dos1571-310654-05.bin",
  1581: "roms/dos1581-318045-02.bin",
};

const directoryStart = (image: Uint8Array): [number, number] => (isD81(image) ? [40, 3] : [18, 1]);

/** The places of a chain's blocks. */
export function chain(image: Uint8Array, track: number, sector: number) {
  const places: [number, number][] = [];
  for (; track !== 0; [track, sector] = block(image, track, sector)) {
    if (places.push([track, sector]) > 3200) throw new Error("the chain loops");
  }
  return places;
}

/** Every file of an image, taken straight from its sectors. */
export function filesOf(image: Uint8Array) {
  const entries = chain(image, ...directoryStart(image)).flatMap((place) =>
    Array.from({ length: 8 }, (_, n) => block(image, ...place).subarray(32 * n, 32 * n + 32)),
  );
  return entries
    .filter((entry) => entry[2] !== 0)
    .map((entry) => {
      const places = chain(image, entry[3], entry[4]);
      const pieces = places.map((place) => block(image, ...place)).map((b) => b.subarray(2, b[0] ? 256 : b[1] + 1));
      const name = Buffer.from(entry.subarray(5, 21)).toString("latin1").split("\xa0")[0];
      return { name, type: entry[2], places, bytes: new Uint8Array(Buffer.concat(pieces)) };
    });
}

/** An image with a program named FILE on these blocks; the last links to `end`. */
export function withFile(places, end = [0, 255], image = emptyD64()) {
  block(image, ...directoryStart(image)).set(
    [0x82, ...places[0], ...Buffer.from("FILE".padEnd(16, "\xa0"), "latin1")],
    2,
  );
  for (const [index, [track, sector]] of places.entries()) block(image, track, sector).set(places[index + 1] ?? end);
  return image;
}

/** Positions the relative file on channel 2, and gives the status's code. */
export const position = (host, record: number) => host.command(Uint8Array.of(0x50, 2, record, record >> 8, 1)).code;

/** Positions twice, since the stock ROM can give stale bytes after once. */
export function readRecord(host, record: number) {
  position(host, record);
  const code = position(host, record);
  return { code, bytes: host.read(2) };
}

/** Sends a program by M-W. */
export function upload(host, source: string) {
  const { origin, bytes } = assemble(source);
  for (let at = 0; at < bytes.length; at += 32) {
    const piece = bytes.subarray(at, at + 32);
    host.write(15, Uint8Array.of(0x4d, 0x2d, 0x57, origin + at, (origin + at) >> 8, piece.length, ...piece));
  }
}

/** Writes the drive's memory and reads it back, with a host whose bad lines have each phase in turn. */
export function phasesThatFail(rom?: Uint8Array, Drive = Drive1541, command?: string) {
  const session = connect(undefined, { Drive, rom });
  if (command) session.host.command(command);
  const ready = session.drive.save();
  const drive = new Drive();
  // A first bit of 0 changes DATA while CLK is low, which makes the host read its port again.
  const bytes = Uint8Array.of(0x00, 0xfe, 0x55, 0xaa, 0xff, 0x02, 0x80, 0x01);
  const failed = [];
  for (let badLineUs = 0; badLineUs < 504; badLineUs++) {
    drive.restore(ready);
    const host = new SerialHost(drive, { badLineUs, timeoutSeconds: 1 });
    host.write(15, Uint8Array.of(...Buffer.from("M-W"), 0, 5, bytes.length, ...bytes));
    host.write(15, Uint8Array.of(...Buffer.from("M-R"), 0, 5, bytes.length));
    if (host.read(15, bytes.length).join() !== bytes.join()) failed.push(badLineUs);
  }
  return failed;
}
