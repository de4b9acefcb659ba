import { BitslipError, checkInteger } from "../../base/error.js";
import { badState } from "../../base/state.js";
import { CpuRunner, type SerialLines, type TestPoints } from "../../chips/test-points.js";
import type { Parts } from "../../device/clocked-device.js";
import { HostClock } from "../../device/host-clock.js";
import type { Disk } from "../../disk/disk.js";
import { DriveUnit } from "../../drive/drive-unit.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import type { Bench } from "../../mos6502/bench.js";
import { ATN, CLK, DATA, type SerialPort } from "../serial/lines.js";
import { Board, CPU_HZ } from "./board.js";
import { newDrive } from "./disk-side.js";
import { missingRom } from "./gates.js";
import { CLOCK_HZ } from "./gcr-circuit.js";
import { LookAhead } from "./look-ahead.js";
import { registersOf } from "./registers.js";
import { type Drive1541State, FORMAT_1541 } from "./state-format.js";

export interface Drive1541Options extends SpindleOptions {
  /** The clock that the host counts in. The default is a PAL C64's, 985,248 Hz. */
  hostHz?: number;
  /** A 16 KiB ROM, to run in place of bitslip's own DOS. */
  rom?: Uint8Array;
  /** The bus address, 8 (the default) to 11. */
  device?: number;
  /** A disk that is in the drive at power-on. */
  disk?: Disk;
}

const PAL_HZ = 985_248;
const READY_POLL_CYCLES = 1000;
const READY_LIMIT_CYCLES = 30 * CPU_HZ;
/** 17 years, past which the ticks of the 16 MHz clock would not be exact. */
const MAX_CYCLE = 2 ** 49;

/**
 * A Commodore 1541. A disk takes up to 0.75 s to slide in, except before the first cycle. A reset leaves RAM, the disk
 * and the head as they are.
 */
export class Drive1541 extends DriveUnit implements SerialPort {
  /** @internal */
  protected readonly format = FORMAT_1541;
  /** May be ahead of the host: see `board`. */
  private readonly parts: Board;
  private readonly lookAhead: LookAhead;

  constructor(options: Drive1541Options = {}) {
    // The host clock's ticks are the CPU's cycles.
    super(new HostClock(options.hostHz ?? PAL_HZ, CPU_HZ, MAX_CYCLE), CLOCK_HZ, newDrive(options));
    this.parts = new Board(options, this.drive, this);
    this.lookAhead = new LookAhead(this.parts, this.hostClock);
    if (options.disk) this.insert(options.disk);
  }

  /** The bus address. */
  get device(): number {
    return this.parts.deviceNumber;
  }

  /** @internal The board, at the host's cycle. */
  get board(): Board {
    this.lookAhead.settle();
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

  /** From `cycle` on, the host holds `lines` low: any of ATN, CLK and DATA. */
  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, ATN | CLK | DATA);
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
    for (let waited = 0; !isReady() && waited < READY_LIMIT_CYCLES; waited += READY_POLL_CYCLES) {
      this.hostClock.leadTicks += READY_POLL_CYCLES;
      this.advance(this.cycle);
    }
    this.events.finish();
    if (!isReady()) throw new BitslipError("timeout", "the 1541's firmware did not become ready in 30 s");
  }

  /** The byte at an address of the drive's CPU, with no side effects. */
  peek(address: number): number {
    return this.board.peek(checkInteger("address", address, 0, 0xffff));
  }

  /** Stores a byte in the drive's RAM. */
  poke(address: number, value: number): void {
    if (this.board.poke(checkInteger("address", address, 0, 0xffff), checkInteger("value", value, 0, 0xff))) return;
    throw new BitslipError("bad-argument", `a 1541 has no RAM at address ${address}`);
  }

  /** @internal Runs to one of the CPU's own cycles, ahead of the host. Events are stamped, and left waiting. */
  runCpuTo(cycle: number): void {
    const { board, events } = this;
    const { cpu } = board;
    do {
      board.runCpuTo(cycle);
      if (events.raised) events.stamp(Math.max(this.hostClock.cycleOf(cpu.cycle), this.cycle));
    } while (cpu.cycle < cycle && !cpu.stopped);
  }

  /** @internal */
  override get testPoints(): TestPoints {
    const { board, hostClock, events } = this;
    const { cpu } = board;
    // The last of the host's cycles that the CPU has passed.
    const settle = (): void => this.runTo(Math.max(this.cycle, hostClock.lastCycleOf(cpu.cycle)));
    const bench: Bench = {
      cpu,
      runCpuTo: (cycle) => {
        // A run of no cycles may come from inside the CPU, where no handler must run.
        const moves = cycle > cpu.cycle;
        this.runCpuTo(cycle);
        if (moves && events.unfinished) settle();
      },
      peek: (address) => board.peek(address),
      poke: (address, value) => board.poke(address, value),
      currentDisk: () => this.drive.currentDisk(),
      needsRom: () => this.needsRom,
    };
    const serial: SerialLines = {
      hostHz: this.hostHz,
      get hostCycle() {
        return hostClock.cycleOf(cpu.cycle);
      },
      get low() {
        return board.lines;
      },
      cycleAt: (hostCycle) => hostClock.tickOf(hostCycle),
      pull: (lines) => board.setHostLines(lines),
      watch: (probe) => board.watchOrders(probe),
    };
    return { controller: this, cycleHz: CPU_HZ, bench, runner: new CpuRunner(bench, this, settle), serial };
  }

  /** @internal */
  registers(): Register[] {
    return registersOf(this.board);
  }

  /** @internal */
  change(action: (tick: number) => void): void {
    this.board.change(action);
  }

  /** @internal */
  protected override watch(probe: Probe | undefined): void {
    super.watch(probe);
    this.parts.diskSide.circuit.probe = probe;
    this.parts.cpu.takesShortcuts = !probe;
  }

  /** @internal */
  protected run(tick: number): number {
    this.lookAhead.runTo(tick);
    return Math.min(this.parts.cpu.cycle, tick);
  }

  /** @internal */
  protected pullReset(): void {
    this.board.reset();
  }

  /** @internal */
  protected saveParts(media: boolean): Parts<Drive1541State> {
    return { board: this.board.save(media) };
  }

  /** @internal */
  protected prepareParts(saved: Drive1541State): () => void {
    if (this.hostClock.tickOfSaved(saved) > saved.board.cpu.cycle) throw badState("the drive is behind its host");
    return this.board.prepare(saved.board);
  }

  private poll(cycle: number): void {
    const { hostClock } = this;
    const tick = hostClock.tickAt(cycle);
    this.lookAhead.pollAt(tick, cycle - hostClock.cycle);
    this.arrive(cycle, Math.min(this.parts.cpu.cycle, tick));
    this.events.finish();
    // An event may have cut the run short, and its handler may have done anything.
    if (this.lookAhead.untilHostCycle === 0) this.lookAhead.lines = this.parts.lines;
  }
}
