import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { SECTORS_ON, sectorIndex } from "./commodore.js";

export function connect(disk, options = {}) {
  const drive = new Drive1541({ disk, ...options });
  drive.runUntilReady();
  return { drive, host: new SerialHost(drive, options) };
}

export const block = (d64: Uint8Array, track: number, sector: number) =>
  d64.subarray(sectorIndex(track, sector) * 256).subarray(0, 256);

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

export const diskOf = (d64 = emptyD64()) => openDisk(d64, { name: "test.d64" });

/** Takes the disk out, as a D64. */
export const sectorsIn = (drive) => saveDisk(drive.eject(), "d64");

/** The places of a chain's blocks. */
export function chain(d64: Uint8Array, track: number, sector: number) {
  const places: [number, number][] = [];
  for (; track !== 0; [track, sector] = block(d64, track, sector)) places.push([track, sector]);
  return places;
}

/** Every file of a D64, taken straight from its sectors. */
export function filesOf(d64: Uint8Array) {
  const entries = chain(d64, 18, 1).flatMap((place) =>
    Array.from({ length: 8 }, (_, n) => block(d64, ...place).subarray(32 * n, 32 * n + 32)),
  );
  return entries
    .filter((entry) => entry[2] !== 0)
    .map((entry) => {
      const places = chain(d64, entry[3], entry[4]);
      const pieces = places.map((place) => block(d64, ...place)).map((b) => b.subarray(2, b[0] ? 256 : b[1] + 1));
      const name = Buffer.from(entry.subarray(5, 21)).toString("latin1").split("\xa0")[0];
      return { name, type: entry[2], places, bytes: new Uint8Array(Buffer.concat(pieces)) };
    });
}

/** A D64 with a program named FILE on these blocks; the last links to `end`. */
export function withFile(places, end = [0, 255], d64 = emptyD64()) {
  block(d64, 18, 1).set([0x82, ...places[0], ...Buffer.from("FILE".padEnd(16, "\xa0"), "latin1")], 2);
  for (const [index, [track, sector]] of places.entries()) block(d64, track, sector).set(places[index + 1] ?? end);
  return d64;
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
export function phasesThatFail(rom?: Uint8Array) {
  const ready = connect(diskOf(), { rom }).drive.save();
  const drive = new Drive1541();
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
