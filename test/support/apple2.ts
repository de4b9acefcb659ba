import { APPLE_II_HZ, Disk2 } from "../../src/apple/disk2/disk2.js";
import { Disk2Drive } from "../../src/apple/drives/disk2-drive.js";
import { Iwm } from "../../src/apple/iwm/iwm.js";
import { concatBytes, latin1Bytes } from "../../src/base/bytes.js";
import { Disk } from "../../src/disk/disk.js";
import { openDisk } from "../../src/formats/open.js";
import { randomBytes } from "./random.js";

export const blank525 = () => new Disk({ medium: "apple-5.25" });

export function randomDosDisk(seed: number) {
  const image = randomBytes(seed, 143_360);
  return { image, disk: openDisk(image, { name: "random.do" }) };
}

/** A controller at an Apple II's clock, with `disk` in its only drive. */
export function slot6(disk?: Disk, options = {}, via: "disk2" | "iwm" = "disk2") {
  const drive = new Disk2Drive(options);
  if (disk) drive.insert(disk);
  const card = new (via === "iwm" ? Iwm : Disk2)({ hostHz: APPLE_II_HZ, drives: [drive] });
  return { card, drive };
}

/** The nibbles that a 7-cycle poll finds between two cycles. */
export function pollNibbles(card, fromCycle: number, toCycle: number) {
  const nibbles: number[] = [];
  for (let cycle = fromCycle; cycle < toCycle; cycle += 7) {
    const value = card.read(cycle, 12);
    if (value < 0x80) continue;
    nibbles.push(value);
    cycle += 14;
  }
  return nibbles;
}

/** A WOZ 1 with one track of 21 bits at 0 and 0.25, spliced at bit 9. */
export function woz1File() {
  const chunk = (id: string, data: Uint8Array) => [
    latin1Bytes(id),
    new Uint8Array(Uint32Array.of(data.length).buffer),
    data,
  ];
  const info = new Uint8Array(60);
  info.set(latin1Bytes(`\x01\x01\0\0\0${"maker".padEnd(32)}`));
  const track = new Uint8Array(6656);
  track.set([0xd5, 0xaa, 0x96]);
  track.set([3, 0, 21, 0, 9, 0, 0xff, 10], 6646);
  return concatBytes([
    latin1Bytes("WOZ1\xff\n\r\n\0\0\0\0"),
    ...chunk("INFO", info),
    ...chunk("TMAP", new Uint8Array(160).fill(0xff, 2)),
    ...chunk("TRKS", track),
    ...chunk("META", new TextEncoder().encode("title\tZoë\n")),
  ]);
}
