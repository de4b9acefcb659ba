// A 1541 with no C64: format a blank disk, save a program on it, list it, and load it back.
import { Disk, saveDisk } from "bitslip";
import { Drive1541, SerialHost } from "bitslip/commodore";

const drive = new Drive1541({ disk: new Disk({ medium: "commodore" }) });
const host = new SerialHost(drive);

console.log(host.command("N:EXAMPLE,01").line);
console.log(host.save("HELLO", Uint8Array.of(0x00, 0xc0, 0x60)).line);
console.log(host.directory().lines.join("\n"));
console.log(host.load("H*").bytes);
console.log(host.load("GOODBYE").status.line);
console.log(`${saveDisk(drive.eject(), "d64").length} bytes of D64`);
