// Embeds a 1541. Usage: node examples/1541.mjs [IMAGE]
import { readFileSync } from "node:fs";
import { openDisk, saveDisk } from "bitslip";
import { ATN, CLK, DATA, Drive1541, SerialHost } from "bitslip/commodore";

const drive = new Drive1541({ hostHz: 985_248 }); // bitslip's own DOS, unless `rom` is given
drive.insert(openDisk(process.argv[2] ? readFileSync(process.argv[2]) : new Uint8Array(174_848)));
drive.runUntilReady();
drive.on("motor", ({ on }) => console.log(on ? "The motor starts." : "The motor stops."));

// A C64 emulator needs only these two calls, on each access to its CIA's port at $DD00.
const writeDd00 = (cycle, pins) => drive.pull(cycle, (pins >> 3) & (ATN | CLK | DATA));
const readDd00 = (cycle, pins) => (pins | 0xc0) & ~((((pins >> 3) | drive.lines(cycle)) & (CLK | DATA)) << 5);

writeDd00(10, 0x08);
console.log(`After ATN, DATA is ${readDd00(14, 0x08) & 0x80 ? "high: no drive" : "low: a drive is there"}.`);
writeDd00(20, 0x00);

// With no C64, SerialHost works the same three lines.
const host = new SerialHost(drive);
if (!process.argv[2]) host.command("N:EXAMPLE,01");
host.save("HELLO", Uint8Array.of(0x01, 0x08, 0x00, 0x00));
console.log(`Loaded ${host.load("HELLO").bytes.length} bytes back.`);
console.log(`The disk is now a G64 of ${saveDisk(drive.eject(), "g64").length} bytes.`);
