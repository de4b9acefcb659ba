import { BitslipError, checkInteger } from "../base/error.js";
import { type Runner, testPointsOf } from "../chips/test-points.js";
import type { Device } from "../device/device.js";
import type { Bench } from "../mos6502/bench.js";
import { type CpuTap, isResetting, shownPc } from "./cpu-tap.js";
import type { CpuId, Place } from "./events.js";
import { Backlog } from "./fast/backlog.js";
import { ClearSpans } from "./fast/clear-spans.js";
import { Cruiser } from "./fast/cruiser.js";
import { Search } from "./fast/search.js";
import { mayGoBackUnseen } from "./fast/unseen.js";
import { History } from "./history.js";
import { Inspector } from "./inspector.js";
import { Passage } from "./passage.js";
import { checkRam, storeInRam } from "./ram.js";
import { type RecordedPort, recordedPort } from "./recorded-port.js";
import { placeOf, Signal } from "./signal.js";
import { NO_SIGNALS, type Snapshot, Snapshots } from "./snapshots.js";
import { arrivalOf, leaving, passingOf, type StepUnit } from "./step-units.js";
import { Stepper } from "./stepper.js";
import type { Stop } from "./stop.js";

export type { StepUnit, Stop };

export interface DebuggerOptions {
  /** The most memory that the past may take. The default is 64 MiB. */
  historyBytes?: number;
}

export interface CpuRegisters {
  /** The instruction in progress, or the next. During a reset, the one that the vector leads to. */
  readonly pc: number;
  readonly a: number;
  readonly x: number;
  readonly y: number;
  readonly s: number;
  readonly p: number;
  readonly midInstruction: boolean;
  readonly jammed: boolean;
  /** Given during the seven cycles of a reset. */
  readonly resetting?: boolean;
}

const HISTORY_BYTES = 64 << 20;
/** More than a turn, which is what the log holds. */
const RECENT_SECONDS = 0.3;
/** How long a step waits for each cell, byte, sync or turn: enough to spin up and turn. */
const STEP_SECONDS = 1.5;
const MAX_CYCLE = Number.MAX_SAFE_INTEGER;

/** Runs a machine whose CPU is bitslip's forwards and backwards. */
export class Debugger extends Inspector {
  private readonly history: History<Snapshot>;
  private readonly snapshots: Snapshots;
  private readonly runner: Runner;
  private readonly stepper: Stepper;
  private readonly backlog: Backlog;
  private readonly cruiser: Cruiser;
  private readonly search: Search;
  private readonly clearSpans = new ClearSpans();
  private readonly maySkim: () => boolean;
  private moving = false;
  /** Where the last move ended, and the furthest that any has come. */
  private leftCycle = -1;
  private latestCycle = 0;
  private recordedPort: RecordedPort | undefined = undefined;
  private focused: CpuId | undefined = undefined;

  constructor(machine: Pick<Device, "save" | "restore">, options: DebuggerOptions = {}) {
    const maxBytes = checkInteger("historyBytes", options.historyBytes ?? HISTORY_BYTES, 0, MAX_CYCLE);
    if (!testPointsOf(machine).runner)
      throw new BitslipError(
        "bad-argument",
        "a Debugger needs a CPU to run; watch a bare controller with an Inspector",
      );
    super(machine);
    const { listener, target } = this;
    this.runner = target.runner as Runner;
    this.maySkim = () => mayGoBackUnseen(machine, target);
    this.snapshots = new Snapshots(this.runner, listener);
    this.history = new History(this.snapshots, maxBytes);
    this.stepper = new Stepper(listener, this.runner, this.snapshots, this.history);
    this.backlog = new Backlog(listener, this.runner, this.snapshots, this.history);
    this.cruiser = new Cruiser(this.stepper, this.backlog, this.maySkim);
    this.search = new Search(this.stepper, this.cruiser, this.clearSpans);
    this.begin();
  }

  /** The CPU's cycles so far. With a C64, they are its drive's. A 1571's are counted at 2 MHz, whatever its speed. */
  get cycle(): number {
    return this.runner.cycle;
  }

  /** Of a C64 and its drive: whose instructions are stepped, and whose registers, memory and addresses are meant. */
  get focus(): CpuId | undefined {
    return this.focused ?? this.cpuTaps.at(0)?.id;
  }

  set focus(id: CpuId | undefined) {
    this.focused = this.cpuTapOf(id).id;
  }

  /** As far back as the history goes. */
  get earliestCycle(): number {
    return this.moving || this.cycle === this.leftCycle ? this.history.earliestCycle : this.cycle;
  }

  /** Where the head is now. Between instructions, `pc` is that of the next. */
  get place(): Place {
    const signal = this.tap.locate(this.presentTick(), new Signal());
    const { bench, host } = this.target;
    if (bench) signal.pc = shownPc(bench);
    if (host) signal.hostPc = shownPc(host);
    return { ...placeOf(signal, this.target), cycle: this.cycle };
  }

  /** The CPU's registers, or undefined if a script is the host. */
  cpu(): CpuRegisters | undefined {
    if (!this.focus) return undefined;
    const { bench } = this;
    const { a, x, y, s, p, jammed, betweenInstructions } = bench.cpu;
    const registers = { pc: shownPc(bench), a, x, y, s, p, midInstruction: !betweenInstructions, jammed };
    return isResetting(bench) ? { ...registers, resetting: true } : registers;
  }

  /**
   * For a Commodore drive: give your host this in place of the drive, and its input is recorded for replay. Each call brings
   * the drive to the host's cycle, from wherever it has been stepped to. Breakpoints fire, but do not stop it.
   */
  get port(): RecordedPort {
    const { serial, controller } = this.target;
    if (!serial || this.target.hostPc)
      throw new BitslipError("bad-argument", "only a Commodore drive has a serial port, and only while it has no host");
    this.recordedPort ??= recordedPort(serial, controller.hostClock, {
      follow: (cycle) => this.followHost(cycle),
      pull: (lines) => {
        this.history.recordInput(lines);
        this.stepper.hits.length = 0;
        serial.pull(lines);
        this.stepper.tellHits();
      },
    });
    return this.recordedPort;
  }

  /** Runs until a breakpoint or a jam, and for `cycles` at most. It is many times as fast while no event is watched. */
  run(cycles: number): Stop {
    return this.moveOn(() => {
      this.fillForWatchers();
      return this.cruiser.run(this.cycleAfter(checkInteger("cycles", cycles, 0, MAX_CYCLE)), "all");
    });
  }

  /** Like `run`, but watchers hear nothing, bus events may have no `pc`, and `recent` may hold only a few milliseconds. */
  fastForward(cycles: number): Stop {
    return this.moveOn(() => {
      this.listener.quiet = true;
      return this.cruiser.run(this.cycleAfter(checkInteger("cycles", cycles, 0, MAX_CYCLE)), "orders");
    });
  }

  /** Runs to the next such thing, or to the `count`th. A turn ends at the present angle. Breakpoints stop it too. */
  step(unit: StepUnit = "instruction", count = 1): Stop {
    const stepBy = (times: number): Stop => {
      const arrived = this.arrivalOf(unit);
      return this.stepper.runUntil(this.cycleAfter(this.patience(times)), arrived, times);
    };
    return this.moveOn(() => {
      this.fillForWatchers();
      return unit === "routine" ? this.outOfRoutines(count, () => stepBy(1)) : stepBy(count);
    });
  }

  /** Goes back to where `step` would have stopped before. It passes over breakpoints. */
  stepBack(unit: StepUnit = "instruction", count = 1): Stop {
    return this.move(() => {
      const { search, stepper } = this;
      const cycles = this.patience(count);
      // A turn on ends just past the angle, so a turn back ends just short of passing it, and the two cancel.
      if (unit === "turn") return search.backTo(passingOf(stepper, this.tap.passage.position + 1), count, cycles, 1);
      if (unit === "routine" && this.focus)
        return this.outOfRoutines(count, () =>
          search.backTo(leaving(stepper, this.cpuTapOf(), true), 1, this.patience(1)),
        );
      // Only a CPU that has always kept pace has had a cycle in each of the debugger's.
      const keepsPace = (this.target.bench?.cpu.cycle ?? this.cycle) === this.cycle;
      if (unit !== "cycle" || !keepsPace) return search.backTo(this.arrivalOf(unit), count, cycles);
      const reason = this.cycle - count < this.earliestCycle ? "start" : "step";
      this.cruiser.travel(Math.max(this.cycle - count, this.earliestCycle));
      return { reason, cycle: this.cycle };
    });
  }

  /**
   * Goes back to the last hit of any breakpoint, also one that was set since. Given `cycles`, it goes no further than
   * that, and the next call takes up the search from there.
   */
  runBack(cycles = MAX_CYCLE): Stop {
    return this.move(() => this.search.backToHit(checkInteger("cycles", cycles, 0, MAX_CYCLE)));
  }

  /** Goes to a cycle, earlier or later, past any breakpoint and unheard by watchers. */
  goTo(cycle: number): Stop {
    return this.move(() => {
      this.cruiser.travel(Math.max(checkInteger("cycle", cycle, 0, MAX_CYCLE), this.earliestCycle));
      return { reason: this.cycle > cycle ? "start" : "cycles", cycle: this.cycle };
    });
  }

  /** Make any change to the machine in here, such as a poke or a new disk. It replaces the recorded future. */
  edit(change: () => void): void {
    this.move(() => {
      const { cycle } = this;
      const { count } = this.listener.log;
      try {
        change();
      } finally {
        if (this.cycle === cycle) this.recordEdit(count);
        else this.begin();
        this.latestCycle = this.cycle;
      }
    });
  }

  /** Makes the CPU drop what it is doing, and go on at `address`. */
  jump(address: number): void {
    checkInteger("address", address, 0, 0xffff);
    const { cpu } = this.bench;
    this.edit(() => cpu.jump(address));
  }

  /** Stores bytes in the CPU's RAM; or none, if they do not all fit. */
  poke(address: number, bytes: ArrayLike<number>): void {
    const { bench } = this;
    checkRam(bench, address, bytes);
    this.edit(() => storeInRam(bench, address, bytes));
  }

  /** What the CPU would read there, with no side effects. */
  memory(address: number, length: number): Uint8Array {
    const { bench } = this;
    checkInteger("address", address, 0, 0xffff);
    return new Uint8Array(checkInteger("length", length, 0, 0x10000)).map((_, i) => bench.peek((address + i) & 0xffff));
  }

  /** @internal */
  override detach(): void {
    if (this.mayReplay) this.fillRecent();
    super.detach();
  }

  /** @internal */
  protected get bench(): Bench {
    return this.cpuTapOf().bench;
  }

  /** @internal */
  protected override cpuTapOf(id = this.focused): CpuTap {
    return super.cpuTapOf(id);
  }

  /** @internal Where a recording ends. */
  get endCycle(): number {
    return this.runner.endCycle ?? Infinity;
  }

  /** @internal */
  protected override presentTick(): number {
    return Math.floor(this.runner.cycle * this.listener.ticksPerCycle);
  }

  /** @internal */
  protected override signalsSince(tick: number): Iterable<Signal> {
    return this.backlog.since(tick, this.mayReplay);
  }

  /** @internal Goes on, unheard, until an angle of the turning disk has just passed. */
  protected goToAngle(angle: number): Stop {
    return this.move(() => {
      const passed = passingOf(this.stepper, angle);
      this.listener.quiet = true;
      do this.stepper.advance();
      while (!passed());
      // A 1571's CPU may be in the middle of a cycle, with what passes in it still to be told.
      if (!this.arrivalOf("cycle")()) this.stepper.advance();
      return { reason: "step", cycle: this.cycle };
    });
  }

  private move<T>(action: () => T): T {
    if (this.target.controller.probe !== this.tap) throw new BitslipError("bad-argument", "the debugger is detached");
    if (this.moving) throw new BitslipError("bad-argument", "a watcher or an edit cannot move the debugger");
    // Something else has run the machine, so the history no longer leads here.
    if (this.cycle !== this.leftCycle) this.begin();
    this.moving = true;
    try {
      return action();
    } finally {
      this.moving = false;
      this.listener.quiet = false;
      this.runner.settle?.();
      this.leftCycle = this.cycle;
      this.latestCycle = Math.max(this.latestCycle, this.cycle);
    }
  }

  /** @internal Starts the history over. */
  protected begin(): void {
    this.snapshots.isCold = false;
    this.listener.log.clear();
    this.tap.passage = new Passage();
    this.tap.turnTo(this.presentTick());
    this.clearSpans.cutAt(-Infinity);
    this.history.startOver();
    this.leftCycle = this.latestCycle = this.cycle;
  }

  private patience(count: number): number {
    return checkInteger("count", count, 1, MAX_CYCLE) * Math.ceil(STEP_SECONDS * this.target.cycleHz);
  }

  private cycleAfter(cycles: number): number {
    return Math.min(this.cycle + cycles, this.endCycle);
  }

  private arrivalOf(unit: StepUnit): () => boolean {
    return arrivalOf(unit, this.stepper, this.focus && this.cpuTapOf());
  }

  /** Each routine has a stack level of its own, so they are left one at a time. */
  private outOfRoutines(count: number, leave: () => Stop): Stop {
    for (let left = checkInteger("count", count, 1, MAX_CYCLE); ; left--) {
      const stop = leave();
      if (left === 1 || stop.reason !== "step") return stop;
    }
  }

  /** A move forward that stops at the first hit, and so shows that there is none before it. */
  private moveOn(action: () => Stop): Stop {
    return this.move(() => {
      const { cycle, listener } = this;
      const { triggers } = listener;
      const stop = action();
      if (listener.triggers === triggers)
        this.clearSpans.add(cycle, stop.cycle - (stop.reason === "breakpoint" ? 1 : 0), triggers);
      return stop;
    });
  }

  /** Whether the machine is whole, and may be taken back for a moment to get what the log lacks. */
  private get mayReplay(): boolean {
    const { listener, tap } = this;
    return this.target.controller.probe === tap && tap.sink === listener && !listener.isTelling && this.maySkim();
  }

  /** A watcher runs in the midst of a cycle, and may ask for `recent` there. */
  private fillForWatchers(): void {
    if (this.listener.hasWatchers && this.mayReplay) this.fillRecent();
  }

  private fillRecent(): void {
    this.backlog.fill(Math.ceil(RECENT_SECONDS * this.target.cycleHz));
  }

  /** `count` is the log's, before the edit. */
  private recordEdit(count: number): void {
    const { history, snapshots } = this;
    const signals = this.listener.log.between(count).map((piece) => piece.slice());
    snapshots.editSignals = [...(history.presentSnapshot?.editSignals ?? []), ...signals];
    history.recordEdit();
    snapshots.editSignals = NO_SIGNALS;
    this.clearSpans.cutAt(this.cycle);
  }

  private followHost(cycle: number): void {
    this.move(() => {
      if (cycle < this.earliestCycle)
        throw new BitslipError("time-backwards", "the host's cycle is earlier than the debugger's history");
      const knownCycle = Math.min(cycle, Math.max(this.latestCycle, this.cycle));
      if (knownCycle !== this.cycle) this.cruiser.travel(knownCycle);
      this.fillForWatchers();
      this.history.dropFuture();
      // The host's input may set a breakpoint off at this very cycle.
      this.clearSpans.cutAt(this.cycle - 1);
      this.latestCycle = cycle;
      this.cruiser.runPastHits(cycle);
    });
  }
}
