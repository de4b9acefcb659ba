// A Disk II card for an Apple II emulator, with save states, reset, disk swap and autosave.
// Usage: node examples/apple2-adapter.mjs
import { Disk, decodeState, encodeState, openDisk, saveDisk } from "bitslip";
import { Disk2, Disk2Host } from "bitslip/apple";

/** `cpu.cycles` is the emulator's cycle count. `store(drive, file)` keeps a disk image that has changed. */
class CardAdapter {
  constructor(cpu, store) {
    this.cpu = cpu;
    this.store = store;
    this.card = new Disk2({ hostHz: 1_020_484 });
    this.savedAt = [0, 0];
    for (const [n, drive] of this.card.drives.entries()) drive.on("motor", ({ on }) => on || this.autosave(n));
  }

  /** An access to $C0E0-$C0EF, which is a write if it has a value. The boot ROM at $C600 is the emulator's to map. */
  access(address, value) {
    if (value === undefined) return this.card.read(this.cpu.cycles, address & 15);
    this.card.write(this.cpu.cycles, address & 15, value);
  }

  /** Returns whether this is a good time to fast-forward. */
  endFrame() {
    this.card.runTo(this.cpu.cycles);
    return this.card.busy;
  }

  /** Call it once the emulator has reset, whether or not that has zeroed its count. */
  reset() {
    this.card.rebase(this.cpu.cycles);
    this.card.reset();
  }

  /** Gives the disk's warnings, such as that it is for another kind of drive. */
  insert(n, file, name) {
    const disk = openDisk(file, { name });
    this.autosave(n);
    this.savedAt[n] = disk.revision;
    this.card.drives[n].insert(disk);
    return disk.warnings;
  }

  autosave(n) {
    const { disk } = this.card.drives[n];
    if (!disk?.changedSince(this.savedAt[n])) return;
    this.store(n, saveDisk(disk, "woz"));
    this.savedAt[n] = disk.revision;
  }

  /** Text, for an emulator that stores JSON. */
  saveState() {
    this.card.runTo(this.cpu.cycles);
    return encodeState(this.card.save(), "base64");
  }

  /** Call it once the emulator has its own state back. */
  loadState(text) {
    this.card.restore(decodeState(text));
    this.card.rebase(this.cpu.cycles);
  }
}

// What follows stands in for the emulator. Disk2Host plays its DOS, through the adapter's accesses alone.
const cpu = { cycles: 0 };
let stored;
const adapter = new CardAdapter(cpu, (n, file) => {
  stored = file;
  console.log(`Autosaved ${file.length} bytes from drive ${n + 1}.`);
});
const at = (cycle) => {
  cpu.cycles = cycle;
  return adapter;
};
function withDos(work) {
  const slot = {
    read: (cycle, register) => at(cycle).access(0xc0e0 + register),
    write: (cycle, register, value) => at(cycle).access(0xc0e0 + register, value),
  };
  const result = work(new Disk2Host(slot, { cycle: cpu.cycles }));
  while (at(cpu.cycles + 17_030).endFrame());
  return result;
}
const write = (text) => withDos((dos) => dos.writeSector(3, 0, new TextEncoder().encode(text.padEnd(256))));
const read = () => withDos((dos) => new TextDecoder().decode(dos.readTrack(3)[0].data).trim());

adapter.insert(0, saveDisk(new Disk({ medium: "apple-5.25" }), "woz"));
withDos((dos) => dos.format());
write("FIRST");
const json = JSON.stringify({ cycles: cpu.cycles, card: adapter.saveState() });

at(0).reset();
write("SECOND");
console.log(`After a reset: ${read()}`);
const second = stored;

const state = JSON.parse(json);
at(state.cycles).loadState(state.card);
console.log(`After loading the state: ${read()}`);

adapter.insert(0, second);
console.log(`After swapping in the autosaved disk: ${read()}`);
console.log(adapter.insert(1, new Uint8Array(174_848), "game.d64").join("\n"));
