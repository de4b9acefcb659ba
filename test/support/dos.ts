import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { openDisk } from "../../src/index.js";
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
