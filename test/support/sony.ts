import { Command, SonyStatus } from "../../src/apple/drives/sony-lines.js";
import { Iwm, SonyDrive, Swim } from "../../src/apple/index.js";
import { CellWriter } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";

export const MAC_HZ = 7_833_600;
/** The parameter RAM that the Macintosh IIx loads. */
export const IIX_PARAMETERS = [
  0x18, 0x41, 0x2e, 0x2e, 0x18, 0x18, 0x1b, 0x1b, 0x2f, 0x2f, 0x19, 0x19, 0x97, 0x1b, 0x57, 0x3b,
];
/** A motor that is at speed from the second millisecond on, and stays there. */
export const STEADY = { flutterPercent: 0, spinUpMs: 0, runDownMs: 0 };

/** A disk whose track 0 starts with `cells`, given as 0s and 1s, and goes on with `filler` up to `cellCount`. */
export function diskOfCells(cells: string, cellCount: number, filler = "1", options = {}) {
  const writer = new CellWriter();
  for (const cell of cells.padEnd(cellCount, filler)) writer.put(Number(cell), 1);
  const disk = new Disk({ medium: "apple-3.5", ...options });
  disk.setTrack(0, 0, writer.finish());
  return disk;
}

/** A controller and a 3.5-inch drive, with the register sequences that tests share. An access takes no time. */
export class Rig {
  cycle = 0;
  inIsm = false;

  constructor(Chip, disk, driveOptions = {}, chipOptions = {}) {
    this.drive = new SonyDrive({ model: Chip === Swim ? "superdrive" : "800k", ...driveOptions });
    if (disk) this.drive.insert(disk);
    this.chip = new Chip({ drives: [this.drive], ...chipOptions });
  }

  /** An IWM in `mode`, with its drive enabled. */
  static iwm(disk, mode = 0x1f, driveOptions = STEADY, chipOptions = {}) {
    const rig = new Rig(Iwm, disk, driveOptions, chipOptions);
    rig.setMode(mode);
    rig.read(9);
    return rig;
  }

  /** A SWIM in ISM mode, set up as by a IIx, with its drive enabled and turning for MFM. */
  static ism(disk, setup = 0x20, parameters = IIX_PARAMETERS, driveOptions = STEADY) {
    const rig = new Rig(Swim, disk, driveOptions);
    rig.setMode(0x57, 0x17, 0x57, 0x57);
    rig.inIsm = true;
    rig.write(5, setup);
    for (const value of parameters) rig.write(3, value);
    rig.write(7, 0x82);
    rig.command(Command.mfm);
    rig.spin();
    return rig;
  }

  read(register) {
    return this.chip.read(this.cycle, register);
  }

  write(register, value) {
    this.chip.write(this.cycle, register, value);
  }

  wait(ms) {
    this.cycle += Math.round((ms * this.chip.hostHz) / 1000);
    this.chip.runTo(this.cycle);
  }

  setMode(...values) {
    this.read(13);
    for (const value of values) this.write(15, value);
    if (values.length === 1) this.read(14);
  }

  setPhases(phases) {
    if (this.inIsm) this.write(4, 0xf0 | phases);
    else for (const line of [3, 0, 1, 2]) this.read(2 * line + ((phases >> line) & 1));
  }

  address(address) {
    this.setPhases(address >> 1);
    this.chip.setSel(this.cycle, address & 1);
  }

  status(address) {
    this.address(address);
    return this.inIsm ? (this.read(15) >> 3) & 1 : this.read(13) >> 7;
  }

  command(address, holdMs = 0) {
    this.address(address);
    this.setPhases((address >> 1) | 8);
    this.wait(holdMs);
    this.setPhases(address >> 1);
  }

  /** Starts the motor, and returns at the tick at which a steady one leaves the index. */
  spin() {
    this.command(Command.motorOn);
    this.address(SonyStatus.lowerHead);
    this.cycle = this.drive.mechanism.spindle.endTick;
    return this;
  }

  /** Polls until the top bit is set. */
  poll(register, everyCycles = 18) {
    for (const end = this.cycle + this.chip.hostHz; this.cycle < end; ) {
      this.cycle += everyCycles;
      const value = this.read(register);
      if (value & 0x80) return value;
    }
    throw new Error(`register ${register} never became ready`);
  }
}

/** A 1440K image that has an HFS volume's signature, and nothing else. */
export function macHighDensityImage() {
  const image = new Uint8Array(1_474_560);
  image.set([0x42, 0x44], 1024);
  return image;
}
