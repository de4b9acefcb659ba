// A 1541 for a C64 emulator, with save states, reset, disk swap and autosave. Usage: node examples/c64-adapter.mjs
import { decodeState, encodeState, openDisk, saveDisk } from "bitslip";
import { ATN, CLK, DATA, Drive1541, SerialHost } from "bitslip/commodore";

/** `c64.cycle` is the emulator's cycle count. `store(file)` keeps a disk image that has changed. */
class DriveAdapter {
  constructor(c64, store) {
    this.c64 = c64;
    this.store = store;
    this.savedAt = 0;
    this.drive = new Drive1541({ hostHz: 985_248 });
    this.drive.on("led", ({ on }) => c64.showLight(on));
    this.drive.on("restore", () => c64.showLight(this.drive.led));
    // Once the motor stops, the DOS has finished writing.
    this.drive.on("motor", ({ on }) => on || this.autosave());
  }

  /** CIA 2 has put these levels on port A. */
  writePort(pins) {
    this.drive.pull(this.c64.cycle, (pins >> 3) & (ATN | CLK | DATA));
  }

  readPort(pins) {
    const low = ((pins >> 3) | this.drive.lines(this.c64.cycle)) & (CLK | DATA);
    return (pins | 0xc0) & ~(low << 5);
  }

  /** Returns whether this is a good time to fast-forward. */
  endFrame() {
    this.drive.runTo(this.c64.cycle);
    return this.drive.busy;
  }

  /** Call it once the emulator has reset, whether or not that has zeroed its count. */
  reset() {
    this.drive.rebase(this.c64.cycle);
    this.drive.reset();
  }

  insert(file) {
    const disk = openDisk(file);
    this.autosave();
    this.savedAt = disk.revision;
    this.drive.insert(disk);
  }

  autosave() {
    const { disk } = this.drive;
    if (!disk?.changedSince(this.savedAt)) return;
    this.store(saveDisk(disk, "g64"));
    this.savedAt = disk.revision;
  }

  /** Text, for an emulator that stores JSON. */
  saveState() {
    this.drive.runTo(this.c64.cycle);
    return encodeState(this.drive.save(), "base64");
  }

  /** Call it once the emulator has its own state back. */
  loadState(text) {
    this.drive.restore(decodeState(text));
    this.drive.rebase(this.c64.cycle);
  }
}

// What follows stands in for the emulator. SerialHost plays its KERNAL, through the adapter's port alone.
const c64 = { cycle: 0, showLight() {} };
let stored;
const adapter = new DriveAdapter(c64, (file) => {
  stored = file;
  console.log(`Autosaved ${file.length} bytes.`);
});
const at = (cycle) => {
  c64.cycle = cycle;
  return adapter;
};
const kernal = () =>
  new SerialHost({
    hostHz: 985_248,
    cycle: c64.cycle,
    pull: (cycle, lines) => at(cycle).writePort(lines << 3),
    lines: (cycle) => (~at(cycle).readPort(0) >> 5) & (CLK | DATA),
  });
const settle = () => {
  while (at(c64.cycle + 19_656).endFrame());
};
const listing = () => {
  const names = kernal()
    .directory()
    .files.map(({ name }) => name);
  settle();
  return names.join(", ");
};

adapter.insert(new Uint8Array(174_848));
settle();
kernal().command("N:EXAMPLE,01");
kernal().save("FIRST", Uint8Array.of(1, 8, 0, 0));
settle();
const json = JSON.stringify({ cycle: c64.cycle, drive: adapter.saveState() });

at(0).reset();
settle();
kernal().save("SECOND", Uint8Array.of(1, 8, 0, 0));
console.log(`After a reset: ${listing()}`);
const both = stored;

const state = JSON.parse(json);
at(state.cycle).loadState(state.drive);
console.log(`After loading the state: ${listing()}`);

adapter.insert(both);
settle();
console.log(`After swapping in the autosaved disk: ${listing()}`);
