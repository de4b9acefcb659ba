// A Disk II card: format a blank disk, write a sector, and then poll the register as a 6502 would.
import { Disk, openDisk, saveDisk } from "bitslip";
import { Disk2, Disk2Host } from "bitslip/apple";

const card = new Disk2({ hostHz: 1_020_484 });
const [drive] = card.drives;
drive.insert(new Disk({ medium: "apple-5.25" }));

// Disk2Host stands in for DOS. An emulator passes on its CPU's accesses to $C0E0-$C0EF instead.
const host = new Disk2Host(card);
host.format();
host.writeSector(17, 3, new TextEncoder().encode("HELLO FROM TRACK 17".padEnd(256)));

const woz = saveDisk(drive.eject(), "woz");
drive.insert(openDisk(woz));
console.log(new TextDecoder().decode(host.readTrack(17)[3].data).trim());

// The motor runs on for a second. LDA $C08C,X and BPL take 7 cycles.
let cycle = host.cycle;
function nibble() {
  for (; ; cycle += 7) {
    const value = card.read(cycle, 0xc);
    if (value < 0x80) continue;
    cycle += 20;
    return value;
  }
}

for (let marks = 0; marks !== 0xd5aa96; ) marks = ((marks << 8) | nibble()) & 0xffffff;
const [volume, track, sector] = [0, 1, 2].map(() => ((nibble() << 1) | 1) & nibble());
console.log(`header: volume ${volume}, track ${track}, sector ${sector}`);
