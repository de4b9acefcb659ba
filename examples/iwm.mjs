// A Mac Plus's side of the IWM: start the drive, and print the address fields that pass the head.
// node examples/iwm.mjs [IMAGE]
import { readFileSync } from "node:fs";
import { openDisk } from "bitslip";
import { Iwm, SonyDrive } from "bitslip/apple";

const [path] = process.argv.slice(2);
const drive = new SonyDrive({ model: "800k" });
drive.insert(openDisk(path ? readFileSync(path) : new Uint8Array(819_200), { name: path ?? "empty.dsk" }));
drive.on("motor", ({ on }) => console.log(`motor ${on ? "on" : "off"}`));
const iwm = new Iwm({ hostHz: 7_833_600, drives: [drive] });

// An emulator passes its own cycle count. Here each access takes 18 cycles.
let cycle = 0;
function read(register) {
  cycle += 18;
  if (cycle > 3 * iwm.hostHz) throw new Error("no address field in three seconds");
  return iwm.read(cycle, register);
}

/** Picks one of the drive's status lines, or a command. */
function address(ca2, ca1, ca0, sel) {
  for (const register of [0 + ca0, 2 + ca1, 4 + ca2]) read(register);
  iwm.setSel(cycle, sel);
}

read(13);
iwm.write(cycle, 15, 0x1f); // the mode: asynchronous, with 2 µs cells
read(14);
read(9); // enable the drive
address(0, 1, 0, false);
read(7); // strobe: motor on
read(6);
address(1, 1, 0, true);
while (read(13) & 0x80); // until ready
address(1, 0, 0, false); // the lower head

function nextByte() {
  for (;;) {
    const byte = read(12);
    if (byte & 0x80) return byte;
  }
}

const NIBBLES = [0x96, 0x97, 0x9a, 0x9b, 0x9d, 0x9e, 0x9f, 0xa6, 0xa7, 0xab, 0xac, 0xad];
for (let found = 0, last = 0; found < 6; ) {
  last = ((last << 8) | nextByte()) & 0xffffff;
  if (last !== 0xd5aa96) continue;
  console.log(`cylinder ${NIBBLES.indexOf(nextByte())}, sector ${NIBBLES.indexOf(nextByte())}`);
  found++;
}
