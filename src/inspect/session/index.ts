/** A debugger on whatever hardware reads a disk, for `trace` and the workbench. Unlike ../index.ts, it loads chips. */
import { BitslipError, checkInteger, checkRange } from "../../base/error.js";
import type { Disk, Medium, Position } from "../../disk/disk.js";
import { diskOfState, stateOfDisk } from "../../disk/disk-state.js";
import { type Track, TURN } from "../../disk/track.js";
import type { Program } from "../../mos6502/assembler.js";
import { finishInstruction } from "../../mos6502/bench.js";
import { disassemble, type Instruction } from "../../mos6502/disassembler.js";
import { Debugger, type Stop } from "../debugger.js";
import { checkRam, storeInRam } from "../ram.js";
import { MARK_CELLS } from "../tap.js";
import { targetOf } from "../target.js";
import type { Programs, Register, Rig, RigMaker, RigOptions, Tracks, Via } from "./rig.js";

export type { Programs, Register, RigOptions as SessionOptions, Tracks, Via };

export interface DriveStatus {
  readonly motor: boolean;
  readonly writing: boolean;
  readonly sync: boolean;
  readonly rpm: number;
}

const USUAL_VIA: Readonly<Record<Medium, Via>> = {
  commodore: "1541",
  "apple-5.25": "disk2",
  "apple-3.5": "iwm",
  mfm: "separator",
};

/** After a seek, before the angle is looked for: for the host to start, and for the framing to find a sync. */
const SETTLE_CYCLES = 25_000;

/** The session works on a copy of the disk. It begins at the index of the first track, or of `from`. */
export async function openSession(disk: Disk, options: RigOptions = {}, from?: Seek): Promise<Session> {
  const { via = USUAL_VIA[disk.medium] } = options;
  const { makeRig } = await rigFor(via, disk.medium);
  const session = new Session(diskOfState(stateOfDisk(disk)), makeRig, { ...options, via });
  session.seek(from ?? { track: session.tracks.min });
  return session;
}

function rigFor(via: Via, medium: Medium): Promise<{ makeRig: RigMaker }> {
  if (via === "1541") return import("./1541-rig.js");
  if (via === "separator") return import("./separator-rig.js");
  const isSony = via !== "disk2" && (medium === "apple-3.5" || medium === "mfm");
  return isSony ? import("./sony-rig.js") : import("./apple2-rig.js");
}

export interface Seek {
  readonly track: number;
  readonly head?: number;
  readonly angle?: number;
}

export class Session extends Debugger {
  readonly via: Via;
  readonly tracks: Tracks;
  readonly heads: number;
  readonly programs: Programs | undefined;
  readonly hasCpu: boolean;
  readonly cycleHz: number;
  private readonly rig: Rig;
  private readonly powerOn: (disk: Disk) => Rig;

  constructor(disk: Disk, makeRig: RigMaker, options: RigOptions & { via: Via }) {
    const rig = makeRig(disk, options);
    super(rig.device);
    this.rig = rig;
    this.powerOn = (other) => makeRig(other, options);
    this.via = options.via;
    this.tracks = rig.tracks;
    this.heads = rig.heads;
    this.programs = rig.programs;
    this.hasCpu = this.target.bench !== undefined;
    this.cycleHz = this.target.cycleHz;
  }

  /** Takes the machine over, holds the head there, and goes on until `angle` passes it at full speed. */
  seek({ track, head = 0, angle = 0 }: Seek): Stop {
    const { min, max, step } = this.tracks;
    if (!(track >= min && track <= max && Number.isInteger(track / step)))
      throw new BitslipError(
        "bad-argument",
        `this drive has no track ${track}: they run from ${min} to ${max}, by ${step}`,
      );
    if (checkInteger("head", head, 0, 1) >= this.heads)
      throw new BitslipError("bad-argument", "this drive has only head 0");
    const wanted = (checkRange("angle", angle, 0, 360) * TURN) / 360;
    const { spindle } = this.rig.mechanism;
    this.edit(() => this.rig.hold(track, head));
    do this.goTo(this.cycle + SETTLE_CYCLES);
    while (!spindle.atSpeed);
    return this.goToAngle(wanted);
  }

  /** Powers on afresh, with the disk as it now is. The history starts over. */
  reset(): void {
    const rig = this.powerOn(this.currentDisk());
    if (!this.hasCpu) rig.hold(rig.tracks.min, 0);
    this.adopt(rig);
  }

  /** Powers on afresh, lets the firmware boot, and stands at the program's `start`. The history starts over. */
  start({ origin, bytes, symbols }: Pick<Program, "origin" | "bytes" | "symbols">): void {
    const rig = this.powerOn(this.currentDisk());
    const { bench = this.bench } = targetOf(rig.device);
    bench.runCpuTo(this.programs?.bootCycles ?? 0);
    finishInstruction(bench);
    checkRam(bench, origin, bytes);
    storeInRam(bench, origin, bytes);
    bench.cpu.jump(symbols.get("start") ?? origin);
    this.adopt(rig);
  }

  /** A copy of the disk, with all that has been written so far. */
  currentDisk(): Disk {
    const { disk, writing } = this.rig.mechanism;
    const copy = diskOfState(stateOfDisk(disk as Disk));
    if (!writing) return copy;
    // To lay the write down in this machine would make it differ from its own replay.
    const { device, mechanism } = this.powerOn(copy);
    device.restore(this.rig.device.save());
    mechanism.endWrite(this.presentTick());
    return mechanism.disk as Disk;
  }

  /** What lies at a position now, but for a write in progress. */
  trackAt({ track, head }: Position): Track | undefined {
    return this.rig.mechanism.disk?.track(track, head);
  }

  status(): DriveStatus {
    const { spindle, writing } = this.rig.mechanism;
    const { inSync, syncCells } = this.tap.passage;
    // A SWIM stays locked to an MFM mark long after it has passed.
    return {
      motor: spindle.motorOn,
      writing,
      sync: inSync && !(syncCells === MARK_CELLS && this.via === "swim"),
      rpm: spindle.rpm,
    };
  }

  /** The controller's. */
  registers(): Register[] {
    return this.rig.registers();
  }

  disassemble(address: number, count: number): Instruction[] {
    const { bench } = this;
    let next = checkInteger("address", address, 0, 0xffff);
    return Array.from({ length: checkInteger("count", count, 0, 0x10000) }, () => {
      const instruction = disassemble((at) => bench.peek(at), next);
      next = (next + instruction.length) & 0xffff;
      return instruction;
    });
  }

  private adopt({ device }: Rig): void {
    this.rig.device.restore(device.save());
    this.begin();
  }
}
