/** A debugger on whatever hardware reads a disk, for `trace` and the workbench. Unlike index.ts, it loads chips. */
import { BitslipError, checkInteger, checkRange } from "../base/error.js";
import type { Peripherals } from "../chips/peripherals.js";
import type { Disk, Position } from "../disk/disk.js";
import { copyDisk } from "../disk/disk-state.js";
import { type Track, TURN } from "../disk/track.js";
import { setWriteProtected } from "../drive/protect.js";
import type { Register } from "../drive/registers.js";
import type { Program } from "../mos6502/assembler.js";
import { disassemble, type Instruction } from "../mos6502/disassembler.js";
import { systemFor } from "../systems/choose.js";
import type { Extras, Programs, Rig, Roms, SyncWord, System } from "../systems/system.js";
import type { Breakpoint } from "./breakpoints.js";
import { Debugger, type Stop } from "./debugger.js";
import type { CpuId } from "./events.js";
import type { Recording } from "./recording/recording.js";
import { Replay } from "./recording/replay.js";
import { type StartUp, startProgram, startUp } from "./start-up.js";

export interface SessionOptions extends Roms, Extras {
  /** A controller's id. By default it is what would really read the disk. */
  via?: string;
  /** In place of the usual one with that controller. */
  system?: System;
  seed?: number;
}

export interface Tracks {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

export interface DriveStatus {
  readonly motor: boolean;
  readonly writing: boolean;
  readonly sync: boolean;
  readonly rpm: number;
}

/** After a seek, before the angle is looked for: for the host to start, and for the framing to find a sync. */
const SETTLE_SECONDS = 0.025;

/** The session works on a copy of the disk. It begins at the index of the first track, or of `from`. */
export async function openSession(disk: Disk, options: SessionOptions = {}, from?: Seek): Promise<Session> {
  const session = await powerOnSession(disk, options);
  session.seek(from ?? { track: session.tracks.min });
  return session;
}

/** The same, but it stands at power-on. */
export async function powerOnSession(disk: Disk, options: SessionOptions): Promise<Session> {
  const system = options.system ?? systemFor(disk, options.via, options.rom);
  const { powerOn, programs } = await system.load();
  return new Session(copyDisk(disk), system, (other) => powerOn({ ...options, disk: other }), programs);
}

/** The same, with a recording for its host. */
export async function replaySession(disk: Disk, recording: Recording, options: SessionOptions): Promise<Session> {
  const { system } = recording;
  const { powerOn, programs } = await system.load();
  const { trackStep, heads } = powerOn({});
  const rigWith = (other: Disk): Rig => {
    const port = recording.portFor({ ...options, disk: other });
    const device = new Replay(recording, port, options.rom);
    const hold = (): void => {
      throw new BitslipError("bad-argument", "the recording moves the head: set a breakpoint on the track instead");
    };
    // A chip that takes commands leaves each mark by itself.
    const locksOnMarks = other.medium === "mfm" && !device.testPoints.controller.commandNames;
    return { device, drive: port.drive, trackStep, heads, locksOnMarks, hold, hostRegisters: () => device.registers() };
  };
  return new Session(copyDisk(disk), system, rigWith, programs);
}

export interface Seek {
  readonly track: number;
  readonly head?: number;
  readonly angle?: number;
  /** The one word to frame FM or MFM from, wherever it comes. By default each mark of the track is framed from its own. */
  readonly sync?: number;
}

export class Session extends Debugger {
  readonly system: System;
  readonly tracks: Tracks;
  readonly heads: number;
  readonly programs: Programs | undefined;
  readonly hasCpu: boolean;
  readonly cycleHz: number;
  private readonly rig: Rig;
  private readonly powerOn: (disk: Disk) => Rig;
  /** The disk as it was at first, and as a host left it, if one has ejected it. */
  private readonly firstDisk: Disk;
  private ejected: Disk;
  private wroteTrack = false;

  constructor(disk: Disk, system: System, powerOn: Session["powerOn"], programs: Programs | undefined) {
    const rig = powerOn(disk);
    super(rig.device);
    const { minTrack, maxTrack } = rig.drive.design.mechanism;
    this.rig = rig;
    this.powerOn = powerOn;
    this.firstDisk = this.ejected = copyDisk(disk);
    const onWritten = (): void => {
      this.wroteTrack = true;
      // An event that has a handler must be run closely.
      rig.drive.off("trackWritten", onWritten);
    };
    rig.drive.on("trackWritten", onWritten);
    rig.drive.on("eject", (event) => {
      this.ejected = event.disk;
    });
    this.system = system;
    this.tracks = { min: minTrack, max: maxTrack, step: rig.trackStep };
    this.heads = rig.heads;
    this.programs = programs;
    this.hasCpu = this.target.bench !== undefined;
    this.cycleHz = this.target.cycleHz;
  }

  get cpuIds(): CpuId[] {
    return this.cpuTaps.map(({ id }) => id);
  }

  get peripherals(): Peripherals | undefined {
    return this.target.peripherals;
  }

  /** Whether anything has been written, at any time. */
  get hasWritten(): boolean {
    this.wroteTrack ||= this.rig.drive.mechanism.writing;
    return this.wroteTrack;
  }

  get hasBus(): boolean {
    return this.target.serial !== undefined;
  }

  /** Those of a chip that takes commands. */
  get commandNames(): readonly string[] | undefined {
    return this.target.controller.commandNames;
  }

  get replay(): Replay | undefined {
    return this.rig.device instanceof Replay ? this.rig.device : undefined;
  }

  /** What a program has written to a C64's $D7FF. */
  get verdict(): number | undefined {
    return this.target.host?.verdict;
  }

  /** Whether the disk's notch or tab forbids writing. */
  get writeProtected(): boolean {
    return (this.rig.drive.disk ?? this.ejected).writeProtected;
  }

  /** An edit, so going back past it undoes it. The drive senses the change at once, as if the notch were taped. */
  set writeProtected(on: boolean) {
    const { drive } = this.rig;
    if (on === this.writeProtected) return;
    this.edit(() => setWriteProtected(drive, drive.disk ?? this.ejected, on));
  }

  /** Whether `seek` takes a sync word. */
  get choosesSync(): boolean {
    return this.rig.syncs !== undefined;
  }

  /** The word that the last `seek` was given, if any. */
  get chosenSync(): number | undefined {
    return this.rig.syncs?.chosen();
  }

  /** Those that a track uses, by default the one under the head. None unless `choosesSync`. */
  syncWords({ track, head }: Position = this.place): readonly SyncWord[] {
    return this.rig.syncs?.wordsAt(track, head) ?? [];
  }

  /** Why the held controller finds next to nothing on a track, if that is so. */
  misfitAt({ track, head }: Position): string | undefined {
    return this.rig.misfitAt?.(track, head);
  }

  /** Why the head can never be there, if that is so. */
  outOfReach({ track, head = 0 }: Partial<Position>): string | undefined {
    const { min, max, step } = this.tracks;
    if (track !== undefined && !(track >= min && track <= max && Number.isInteger(track / step)))
      return `this drive has no track ${track}: they run from ${min} to ${max}, by ${step}`;
    return head >= this.heads ? "this drive has only head 0" : undefined;
  }

  /** It refuses a position that is out of reach. */
  override breakOn(breakpoint: Breakpoint): number {
    const problem = breakpoint.kind === "position" && this.outOfReach(breakpoint);
    if (problem) throw new BitslipError("bad-argument", problem);
    return super.breakOn(breakpoint);
  }

  /** Takes the machine over, holds the head there, and goes on until `angle` passes it at full speed. */
  seek({ track, head = 0, angle = 0, sync }: Seek): Stop {
    const problem = this.outOfReach({ track, head: checkInteger("head", head, 0, 1) });
    if (problem) throw new BitslipError("bad-argument", problem);
    if (sync !== undefined) checkInteger("sync", sync, 0, 0xffff);
    if (sync !== undefined && !this.choosesSync)
      throw new BitslipError("bad-argument", "only the data separator, on a held track, has a choice of sync word");
    const wanted = (checkRange("angle", angle, 0, 360) * TURN) / 360;
    const { spindle } = this.rig.drive.mechanism;
    this.edit(() => this.rig.hold(track, head, sync));
    do this.goTo(this.cycle + Math.round(SETTLE_SECONDS * this.cycleHz));
    while (!spindle.atSpeed);
    return this.goToAngle(wanted);
  }

  /** Powers on afresh, with the disk as it now is, or for a recording as it first was. The history starts over. */
  reset(start: StartUp = {}): void {
    const rig = this.powerOn(this.replay ? copyDisk(this.firstDisk) : this.currentDisk());
    if (!this.hasCpu && !this.replay) rig.hold(this.tracks.min, 0);
    startUp(rig, start);
    this.adopt(rig);
  }

  /** Powers on afresh, lets the firmware boot, and stands at the program's `start`. The history starts over. */
  start(program: Pick<Program, "origin" | "bytes" | "symbols">, start: StartUp = {}): void {
    const rig = this.powerOn(this.currentDisk());
    const { host, bench: own = this.bench } = rig.device.testPoints;
    startUp(rig, start);
    startProgram(host ?? own, this.programs?.bootCycles ?? 0, program);
    this.adopt(rig);
    if (host) this.focus = "host";
  }

  /** A copy of the disk, with all that has been written so far. */
  currentDisk(): Disk {
    const { disk, writing } = this.rig.drive.mechanism;
    const copy = copyDisk(disk ?? this.ejected);
    if (!writing) return copy;
    // To lay the write down in this machine would make it differ from its own replay.
    const { device, drive } = this.powerOn(copy);
    device.restore(this.rig.device.save());
    return drive.currentDisk() as Disk;
  }

  /** What lies at a position now, but for a write in progress. */
  trackAt({ track, head }: Position): Track | undefined {
    return this.rig.drive.mechanism.disk?.track(track, head);
  }

  status(): DriveStatus {
    const { spindle, writing } = this.rig.drive.mechanism;
    const sync = this.tap.passage.inSync && !this.rig.locksOnMarks;
    return { motor: spindle.motorOn, writing, sync, rpm: spindle.rpm };
  }

  /** How long the ring under the head takes to pass, at this speed or at `leastRpm` if that is higher. */
  ringSeconds(leastRpm = 0): number {
    const { rpm, ringsPerTurn } = this.rig.drive.mechanism.spindle;
    return 60 / (Math.max(rpm, leastRpm) * ringsPerTurn);
  }

  /** The controller's, after any of a scripted host's. */
  registers(): Register[] {
    return [...(this.rig.hostRegisters?.() ?? []), ...this.target.controller.registers()];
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
    this.tap.monitor.forget();
    this.busLog.clear();
    this.begin();
  }
}
