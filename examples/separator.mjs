// Does what a WD1772 does for Read Address, for one turn of cylinder 1: node examples/separator.mjs [IMAGE]
import { readFileSync } from "node:fs";
import { openDisk } from "bitslip";
import { DataSeparator, NO_WORD, SYNCED } from "bitslip/mfm";

const HOST_HZ = 8_000_000;
const name = process.argv[2];
const disk = name ? openDisk(readFileSync(name), { name }) : openDisk(new Uint8Array(737_280), { name: "blank.st" });

const drive = new DataSeparator({ hostHz: HOST_HZ, rpm: disk.rpm, cellNs: disk.highDensity ? 1000 : 2000 });
drive.insert(disk);
drive.setMotor(0, true);
drive.step(0, 1);
drive.startRead(0, { sync: 0x4489 });

/** Every second cell is data; the others are clocks. */
const byteOf = (word) => [14, 12, 10, 8, 6, 4, 2, 0].reduce((byte, cell) => 2 * byte + ((word >> cell) & 1), 0);

let field = [];
for (const end = (HOST_HZ * 60) / disk.rpm; ; ) {
  const cycle = drive.runToWord(Math.round(end));
  const word = drive.read(cycle);
  if (word === NO_WORD) break;
  if (word & SYNCED) field = [];
  else field.push(byteOf(word));
  if (field.length === 4 && field[0] === 0xfe) {
    const [, cylinder, head, sector] = field;
    console.log(`${((1000 * cycle) / HOST_HZ).toFixed(2)} ms: cylinder ${cylinder}, head ${head}, sector ${sector}`);
  }
}
