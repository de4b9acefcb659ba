// Watch a 1541 while a host talks to it; then go back to a moment that has passed, and step around in it.
import { isDeepStrictEqual } from "node:util";
import { openDisk } from "bitslip";
import { Drive1541, SerialHost } from "bitslip/commodore";
import { Debugger } from "bitslip/inspect";

const hex = (value) => `$${value.toString(16).toUpperCase()}`;

const drive = new Drive1541({ disk: openDisk(new Uint8Array(174_848), { name: "empty.d64" }) });
drive.runUntilReady();
const debug = new Debugger(drive);

// The host talks through `debug.port`, so its input can be replayed. Every header begins with $52.
debug.breakOn({ kind: "bytes", pattern: [0x52], afterSync: true });
new SerialHost(debug.port).command("I");

const { event } = debug.runBack();
const sync = debug.recent(100).find(({ kind }) => kind === "sync");
console.log(`sync of ${sync.cells} cells, ending at ${sync.angle.toFixed(2)} degrees`);
console.log(`header byte ${hex(event.value)} on track ${event.track}, during the instruction at ${hex(event.pc)}`);

const state = drive.save();
debug.stepBack("cycle", 1000);
console.log(`1000 cycles earlier, the CPU is at ${hex(debug.cpu().pc)}`);
debug.run(1000);
console.log("the same state again:", isDeepStrictEqual(drive.save(), state));
