import { BitslipError, checkInteger } from "../../base/error.js";
import { badState } from "../../base/state.js";
import type { Runner, SerialLines, TestPoints } from "../../chips/test-points.js";
import type { Parts } from "../../device/clocked-device.js";
import { type ClockState, HostClock } from "../../device/host-clock.js";
import type { SavedState } from "../../device/saved-state.js";
import type { Disk } from "../../disk/disk.js";
import type { Drive } from "../../drive/drive.js";
import { DriveUnit } from "../../drive/drive-unit.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import type { Bench } from "../../mos6502/bench.js";
import { ALL_LINES, type ParallelPort, type SerialPort } from "../serial/lines.js";
import { type BoardState, CLOCK_HZ, type Owner, type SerialBoard } from "./board.js";
import { missingRom } from "./gates.js";
import { LookAhead } from "./look-ahead.js";
import type { Model } from "./roms.js";

export interface SerialDriveOptions extends SpindleOptions {
  /** The clock that the host counts in. The default is a PAL C64's, 985,248 Hz. */
  hostHz?: number;
  /** A ROM for that drive, to run in place of bitslip's own DOS. */
  rom?: Uint8Array;
  /** The bus address, 8 (the default) to 11. */
  device?: number;
  /** A disk that is in the drive at power-on. */
  disk?: Disk;
}

type DriveState = ClockState & { board: BoardState };

const PAL_HZ = 985_248;
const READY_LIMIT_MS = 30_000;
/** Eight years or more, within which the ticks of the 16 MHz clock are exact. */
const MAX_BEAT = 2 ** 49;

/**
 * What a `Drive1541`, a `Drive1571` and a `Drive1581` all have. A disk takes up to 0.75 s to slide in, except before the
 * first cycle. A reset leaves RAM, the disk and the head as they are.
 */
export abstract class SerialDrive extends DriveUnit implements SerialPort {
  /** The host's end of the parallel cable, on a 1541 that has one. */
  readonly parallel: ParallelPort | undefined = undefined;
  /** @internal */
  readonly model: Model;
  /** @internal The host clock's ticks are the board's beats. */
  readonly beatHz: number;
  /** May be ahead of the host: see `board`. */
  private readonly parts: SerialBoard;
  private readonly lookAhead: LookAhead;

  /** @internal */
  constructor(
    model: Model,
    beatHz: number,
    options: SerialDriveOptions,
    drive: Drive,
    boardOn: (owner: Owner) => SerialBoard,
  ) {
    super(new HostClock(options.hostHz ?? PAL_HZ, beatHz, MAX_BEAT), CLOCK_HZ, drive);
    this.model = model;
    this.beatHz = beatHz;
    this.parts = boardOn(this);
    this.parts.reset();
    this.lookAhead = new LookAhead(this.parts, this.hostClock);
    if (options.disk) this.insert(options.disk);
  }

  /** The bus address. */
  get device(): number {
    return this.parts.deviceNumber;
  }

  /** @internal The board, at the host's cycle. */
  get board(): SerialBoard {
    this.lookAhead.settle();
    // Whoever asks may change anything.
    this.parts.idle.disturbed = true;
    return this.parts;
  }

  /** @internal After `lines`: the host's cycle before which they will not change by themselves, or 0 if that is unknown. */
  get steadyUntilCycle(): number {
    return this.lookAhead.untilHostCycle;
  }

  /** @internal The message of the `needsRom` event, for as long as the drive stands still after one. */
  get needsRom(): string | undefined {
    const { cpu } = this.board;
    return cpu.jammed ? missingRom(cpu) : undefined;
  }

  /** It refuses an image that is for a Commodore drive of the other size. */
  override insert(disk: Disk): void {
    const isSmall = this.model === "1581";
    if (!disk?.format || (isSmall ? disk.medium !== "commodore" : disk.format !== "d81")) super.insert(disk);
    else {
      const fit = isSmall ? "5.25-inch disk: use a 1541 or a 1571" : "D81's 3.5-inch disk: use a 1581";
      throw new BitslipError("bad-argument", `a ${this.model} does not take a ${fit}`);
    }
  }

  /** From `cycle` on, the host holds `lines` low: any of ATN, CLK, DATA and SRQ. */
  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, ALL_LINES);
    this.advance(cycle);
    this.board.setHostLines(lines);
    this.events.finish();
  }

  /** The lines that the drive holds low at `cycle`. */
  lines(cycle: number): number {
    const { hostClock } = this;
    const isKnown = cycle < this.lookAhead.untilHostCycle && cycle >= hostClock.cycle && Number.isInteger(cycle);
    if (isKnown) hostClock.cycle = cycle;
    else this.poll(cycle);
    return this.lookAhead.lines;
  }

  /**
   * Runs the drive alone until its firmware would answer ATN and any disk has slid in. The host's time stands
   * still meanwhile, so go on from the same cycle.
   */
  runUntilReady(): void {
    const isReady = (): boolean => !this.drive.slot.moving && this.board.answersAtn;
    for (let waitedMs = 0; !isReady() && waitedMs < READY_LIMIT_MS; waitedMs++) {
      this.hostClock.leadTicks += this.beatHz / 1000;
      this.advance(this.cycle);
    }
    this.events.finish();
    if (!isReady()) throw new BitslipError("timeout", `the ${this.model}'s firmware did not become ready in 30 s`);
  }

  /** The byte at an address of the drive's CPU, with no side effects. */
  peek(address: number): number {
    return this.board.peek(checkInteger("address", address, 0, 0xffff));
  }

  /** Stores a byte in the drive's RAM. */
  poke(address: number, value: number): void {
    if (this.board.poke(checkInteger("address", address, 0, 0xffff), checkInteger("value", value, 0, 0xff))) return;
    throw new BitslipError("bad-argument", `a ${this.model} has no RAM at address ${address}`);
  }

  /** @internal Runs the board, as its `runTo` does, ahead of the host. Events are stamped, and left waiting. */
  runBoardTo(beat: number, lastCycle = Infinity): void {
    const { board, events } = this;
    const { cpu } = board;
    do {
      board.runTo(beat, lastCycle);
      if (events.raised) events.stamp(Math.max(this.hostClock.cycleOf(board.beat), this.cycle));
    } while (board.beat < beat && cpu.cycle < lastCycle && !cpu.stopped);
  }

  /** @internal The debugger's cycles are beats. */
  override get testPoints(): TestPoints {
    const { board, hostClock } = this;
    const runner = new BeatRunner(this, board);
    const bench: Bench = {
      cpu: board.cpu,
      runCpuTo: (cycle) => runner.runTo(Infinity, cycle),
      peek: (address) => board.peek(address),
      poke: (address, value) => board.poke(address, value),
      currentDisk: () => this.drive.currentDisk(),
      needsRom: () => this.needsRom,
    };
    const serial: SerialLines = {
      hostHz: this.hostHz,
      get hostCycle() {
        return hostClock.cycleOf(board.beat);
      },
      get low() {
        return board.lines;
      },
      cycleAt: (hostCycle) => hostClock.tickOf(hostCycle),
      pull: (lines) => board.setHostLines(lines),
      watch: (probe) => board.watchOrders(probe),
    };
    return { controller: this, cycleHz: this.beatHz, bench, runner, serial, board };
  }

  /** @internal */
  registers(): Register[] {
    return this.board.registers();
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    this.board.change(action);
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.parts.watch(probe);
    this.parts.cpu.takesShortcuts = !probe;
  }

  /** @internal */
  protected run(beat: number): number {
    this.lookAhead.runTo(beat);
    return Math.min(this.parts.beat, beat);
  }

  /** @internal */
  protected pullReset(): void {
    this.board.reset();
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<DriveState> {
    return { board: this.board.save(media) };
  }

  /** @internal */
  protected prepareParts(saved: DriveState): () => void {
    const { board } = this;
    if (this.hostClock.tickOfSaved(saved) > board.beatOfSaved(saved.board))
      throw badState("the drive is behind its host");
    return board.prepare(saved.board);
  }

  private poll(cycle: number): void {
    const { hostClock } = this;
    const beat = hostClock.tickAt(cycle);
    this.lookAhead.pollAt(beat, cycle - hostClock.cycle);
    this.arrive(cycle, Math.min(this.parts.beat, beat));
    this.events.finish();
    // An event may have cut the run short, and its handler may have done anything.
    if (this.lookAhead.untilHostCycle === 0) this.lookAhead.lines = this.parts.lines;
  }
}

/** It is a class for the same reason as `CpuRunner`. */
class BeatRunner implements Runner {
  constructor(
    private readonly drive: SerialDrive,
    private readonly board: SerialBoard,
  ) {}

  get cycle(): number {
    return this.board.beat;
  }

  runTo(beat: number, lastCycle = Infinity): void {
    const { drive, board } = this;
    // A run of no cycles may come from inside the CPU, where no handler must run.
    const moves = beat > board.beat && lastCycle > board.cpu.cycle;
    drive.runBoardTo(beat, lastCycle);
    if (moves && drive.events.unfinished) this.settle();
  }

  /** Goes to the last of the host's cycles that the board has passed. */
  settle(): void {
    const { drive } = this;
    drive.runTo(Math.max(drive.cycle, drive.hostClock.lastCycleOf(this.board.beat)));
  }

  save(): SavedState {
    return this.drive.save();
  }

  restore(saved: SavedState): void {
    this.drive.restore(saved);
  }
}
