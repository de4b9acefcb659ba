import { BitslipError, checkInteger } from "../base/error.js";
import { type Runner, testPointsOf } from "../chips/test-points.js";
import type { Device } from "../device/device.js";
import type { Bench } from "../mos6502/bench.js";
import { passes } from "./breakpoints.js";
import { type CpuTap, isResetting, shownPc } from "./cpu-tap.js";
import type { CpuId, HeadEvent, Place } from "./events.js";
import { History } from "./history.js";
import { type Hit, Inspector } from "./inspector.js";
import { checkRam, storeInRam } from "./ram.js";
import { type RecordedPort, recordedPort } from "./recorded-port.js";
import { Kind, placeOf, Signal } from "./signal.js";
import { maySkim, needsHead, runWatchingOnly } from "./skim.js";
import { type Snapshot, Snapshots } from "./snapshots.js";
import { Passage } from "./tap.js";

export type StepUnit = "cycle" | "instruction" | "routine" | "cell" | "byte" | "sync" | "turn";

/** Why and where a move ended. */
export interface Stop {
  /** "cycles": the time ran out. "start": there is no earlier history. */
  readonly reason: "breakpoint" | "step" | "cycles" | "jam" | "start";
  readonly cycle: number;
  readonly breakpoint?: number;
  /** What set the breakpoint off. */
  readonly event?: HeadEvent;
  /** Which of two CPUs has jammed. */
  readonly cpu?: CpuId;
  /** If a drive has jammed for want of its maker's ROM: a sentence that says so. */
  readonly needsRom?: string;
}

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
/** A replay is at least this long, so that `recent` has something to show. */
const CONTEXT_CYCLES = 5000;
/** How long a step waits for each cell, byte, sync or turn: enough to spin up and turn. */
const STEP_SECONDS = 1.5;
const JSR = 0x20;
/** RTS and RTI. */
const RETURNS = [0x60, 0x40];
const MAX_CYCLE = Number.MAX_SAFE_INTEGER;

/** Runs a machine whose CPU is bitslip's, a cycle at a time, forwards and backwards. */
export class Debugger extends Inspector {
  private readonly history: History<Snapshot>;
  private readonly snapshots: Snapshots;
  private readonly runner: Runner;
  private moving = false;
  /** Where the last move ended, and the furthest that any has come. */
  private leftCycle = -1;
  private latestCycle = 0;
  private recordedPort: RecordedPort | undefined = undefined;
  /** In the last cycle: the hits, and the disk's position and the CPU's count before it. */
  private readonly hits: Hit[] = [];
  private positionBefore = 0;
  private cpuCycleBefore: number | undefined = undefined;
  private focused: CpuId | undefined = undefined;

  constructor(machine: Pick<Device, "save" | "restore">, options: DebuggerOptions = {}) {
    const maxBytes = checkInteger("historyBytes", options.historyBytes ?? HISTORY_BYTES, 0, MAX_CYCLE);
    if (!testPointsOf(machine).runner)
      throw new BitslipError(
        "bad-argument",
        "a Debugger needs a CPU to run; watch a bare controller with an Inspector",
      );
    super(machine);
    this.runner = this.target.runner as Runner;
    const { tap, cpuTaps, log, busLog } = this;
    const onRestore = (): void => {
      this.lastTick = 0;
    };
    this.snapshots = new Snapshots(this.runner, this.target, { tap, cpuTaps, log, busLog, onRestore });
    this.history = new History(this.snapshots, maxBytes);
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
        this.hits.length = 0;
        serial.pull(lines);
        this.tellHits();
      },
    });
    return this.recordedPort;
  }

  /** Runs until a breakpoint or a jam, and for `cycles` at most. */
  run(cycles: number): Stop {
    return this.move(() => this.runUntil(() => false, 1, checkInteger("cycles", cycles, 0, MAX_CYCLE)));
  }

  /** Like `run`, and many times as fast; but watchers hear nothing, and `recent` holds only its last few milliseconds. */
  fastForward(cycles: number): Stop {
    return this.move(() => {
      const endCycle = Math.min(this.cycle + checkInteger("cycles", cycles, 0, MAX_CYCLE), this.endCycle);
      while (maySkim(this.triggerKinds) && this.cycle < endCycle - CONTEXT_CYCLES) {
        const fromCycle = this.cycle;
        const toCycle = Math.min(endCycle - CONTEXT_CYCLES, this.history.dueCycle);
        if (!this.skim(toCycle)) continue;
        this.travel(fromCycle, true);
        const stop = this.runUnheard(toCycle);
        if (stop.reason !== "cycles") return stop;
      }
      return this.runUnheard(endCycle);
    });
  }

  /** Runs to the next such thing, or to the `count`th. A turn ends at the present angle. Breakpoints stop it too. */
  step(unit: StepUnit = "instruction", count = 1): Stop {
    const stepBy = (times: number): Stop => this.runUntil(this.arrivalOf(unit), times, this.patience(times));
    return this.move(() => (unit === "routine" ? this.outOfRoutines(count, () => stepBy(1)) : stepBy(count)));
  }

  /** Goes back to where `step` would have stopped before. It passes over breakpoints. */
  stepBack(unit: StepUnit = "instruction", count = 1): Stop {
    return this.move(() => {
      const cycles = this.patience(count);
      // A turn on ends just past the angle, so a turn back ends just short of passing it, and the two cancel.
      if (unit === "turn") return this.searchBack(this.passingOf(this.tap.passage.position + 1), count, cycles, 1);
      if (unit === "routine" && this.focus)
        return this.outOfRoutines(count, () => this.searchBack(this.leaving(true), 1, this.patience(1)));
      // Only a CPU that has always kept pace has had a cycle in each of the debugger's.
      const keepsPace = (this.target.bench?.cpu.cycle ?? this.cycle) === this.cycle;
      if (unit !== "cycle" || !keepsPace) return this.searchBack(this.arrivalOf(unit), count, cycles);
      const reason = this.cycle - count < this.earliestCycle ? "start" : "step";
      this.travel(Math.max(this.cycle - count, this.earliestCycle));
      return { reason, cycle: this.cycle };
    });
  }

  /**
   * Goes back to the last hit of any breakpoint, also one that was set since. Given `cycles`, it goes no further than
   * that, and the next call takes up the search from there.
   */
  runBack(cycles = MAX_CYCLE): Stop {
    return this.move(() => {
      const stop = this.searchBack(undefined, 1, checkInteger("cycles", cycles, 0, MAX_CYCLE));
      return stop.reason === "step" ? this.stopAtHit() : stop;
    });
  }

  /** Goes to a cycle, earlier or later, past any breakpoint and unheard by watchers. */
  goTo(cycle: number): Stop {
    return this.move(() => {
      this.travel(Math.max(checkInteger("cycle", cycle, 0, MAX_CYCLE), this.earliestCycle));
      return { reason: this.cycle > cycle ? "start" : "cycles", cycle: this.cycle };
    });
  }

  /** Make any change to the machine in here, such as a poke or a new disk. It replaces the recorded future. */
  edit(change: () => void): void {
    this.move(() => {
      const { cycle } = this;
      try {
        change();
      } finally {
        if (this.cycle === cycle) this.history.recordEdit();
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
    return Math.floor(this.runner.cycle * this.ticksPerCycle);
  }

  /** @internal */
  protected override onHit(hit: Hit): void {
    this.hits.push(hit);
  }

  /** @internal Goes on, unheard, until an angle of the turning disk has just passed. */
  protected goToAngle(angle: number): Stop {
    return this.move(() => {
      const passed = this.passingOf(angle);
      this.quiet = true;
      do this.advance();
      while (!passed());
      // A 1571's CPU may be in the middle of a cycle, with what passes in it still to be told.
      if (!this.arrivalOf("cycle")()) this.advance();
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
      this.quiet = false;
      this.runner.settle?.();
      this.leftCycle = this.cycle;
      this.latestCycle = Math.max(this.latestCycle, this.cycle);
    }
  }

  /** @internal Starts the history over. */
  protected begin(): void {
    this.snapshots.isCold = false;
    this.forgetPassage();
    this.history.startOver();
    this.leftCycle = this.latestCycle = this.cycle;
  }

  private patience(count: number): number {
    return checkInteger("count", count, 1, MAX_CYCLE) * Math.ceil(STEP_SECONDS * this.target.cycleHz);
  }

  /** A test of whether the cycle just run completed a step. */
  private arrivalOf(unit: StepUnit): () => boolean {
    const saw = (kinds: number) => (): boolean => (this.seenKinds & kinds) === kinds;
    if (unit === "cycle") return () => this.target.bench?.cpu.cycle !== this.cpuCycleBefore || !this.focus;
    if (unit === "instruction" && this.focus) return saw(1 << this.cpuTapOf().instructionKind);
    if (unit === "routine" && this.focus) return this.leaving(false);
    if (unit === "cell") return saw(1 << Kind.Cell);
    if (unit === "byte") return saw(1 << Kind.Byte);
    if (unit === "sync") return saw((1 << Kind.Sync) | (1 << Kind.SyncGrowing));
    if (unit === "turn") return this.passingOf(this.tap.passage.position);
    const units = `cycle, ${this.focus ? "instruction, routine, " : ""}cell, byte, sync or turn`;
    throw new BitslipError("bad-argument", `this machine steps by ${units}, not by ${String(unit)}`);
  }

  /** A test of whether the CPU is out of its present routine: just past the return, or else at a call further up. */
  private leaving(isBack: boolean): () => boolean {
    const { cpu, bench, instructionKind } = this.cpuTapOf();
    const { s } = cpu;
    return () =>
      (this.seenKinds & (1 << instructionKind)) !== 0 &&
      cpu.s > s &&
      (isBack ? bench.peek(cpu.pc) === JSR : RETURNS.includes(bench.peek(cpu.instructionAddress)));
  }

  /** Each routine has a stack level of its own, so they are left one at a time. */
  private outOfRoutines(count: number, leave: () => Stop): Stop {
    for (let left = checkInteger("count", count, 1, MAX_CYCLE); ; left--) {
      const stop = leave();
      if (left === 1 || stop.reason !== "step") return stop;
    }
  }

  private passingOf(angle: number): () => boolean {
    return () => passes(angle, this.positionBefore, this.tap.passage.position);
  }

  private runUntil(arrived: () => boolean, count: number, cycles: number): Stop {
    const running = this.cpuTaps.filter(({ cpu }) => !cpu.jammed);
    for (let left = Math.min(cycles, this.endCycle - this.cycle), wanted = count; left > 0; left--) {
      this.advance();
      if (this.hits.length > 0) return this.stopAtHit();
      if (arrived() && --wanted === 0) return { reason: "step", cycle: this.cycle };
      for (let i = 0; i < running.length; i++) {
        const { cpu, id } = running[i];
        if (!cpu.jammed) continue;
        const needsRom = this.target.bench?.needsRom?.();
        return {
          reason: "jam",
          cycle: this.cycle,
          ...(this.target.host && { cpu: id }),
          ...(needsRom && { needsRom }),
        };
      }
    }
    return { reason: "cycles", cycle: this.cycle };
  }

  private runUnheard(toCycle: number): Stop {
    this.quiet = true;
    return this.runUntil(() => false, 1, toCycle - this.cycle);
  }

  private skimsToHit(toCycle: number): boolean {
    while (this.cycle < toCycle) if (this.skim(Math.min(toCycle, this.history.dueCycle))) return true;
    return false;
  }

  /** Runs to a cycle of this chapter in one go. True if a breakpoint fired or a CPU jammed, somewhere on the way. */
  private skim(toCycle: number): boolean {
    const { tap, hits, triggerKinds, cpuTaps, history } = this;
    const running = cpuTaps.filter(({ cpu }) => !cpu.jammed);
    this.quiet = this.snapshots.hasSkimmed = true;
    hits.length = 0;
    runWatchingOnly(triggerKinds, toCycle, this.runner, this.target.controller, cpuTaps);
    this.snapshots.isCold = !needsHead(triggerKinds);
    if (this.snapshots.isCold) this.forgetPassage();
    else tap.turnTo(this.presentTick());
    if (this.cycle >= history.dueCycle) history.follow();
    return hits.length > 0 || running.some(({ cpu }) => cpu.jammed);
  }

  private forgetPassage(): void {
    this.log.clear();
    this.tap.passage = new Passage();
    this.tap.turnTo(this.presentTick());
  }

  private stopAtHit(): Stop {
    const [{ breakpoint, event }] = this.hits;
    return { reason: "breakpoint", cycle: this.cycle, breakpoint, ...(event && { event }) };
  }

  /** Replays one chapter after another, the latest first, until `arrival`, or with none a hit, has come `count` times. */
  private searchBack(arrival: (() => boolean) | undefined, count: number, cycles: number, shortCycles = 0): Stop {
    const { earliestCycle } = this.history;
    const limitCycle = Math.max(this.cycle - cycles, earliestCycle);
    const arrived = arrival ?? ((): boolean => this.hits.length > 0);
    let wanted = count;
    for (let endCycle = this.cycle - 1; endCycle >= limitCycle && endCycle > earliestCycle; ) {
      this.history.loadAt(endCycle - 1);
      const firstCycle = this.cycle;
      const found: number[] = [];
      const skims = !arrival && maySkim(this.triggerKinds);
      // Bytes or a sync may have begun in the chapter before.
      if (this.snapshots.isCold && (!skims || needsHead(this.triggerKinds))) this.travel(firstCycle, true);
      if (skims && !this.skimsToHit(endCycle)) {
        endCycle = firstCycle;
        continue;
      }
      if (skims) this.travel(firstCycle, true);
      this.quiet = true;
      while (this.cycle < endCycle) {
        this.advance();
        if (arrived() && this.cycle >= limitCycle) found.push(this.cycle);
      }
      if (found.length >= wanted) {
        this.travel(found[found.length - wanted] - shortCycles, true);
        return { reason: "step", cycle: this.cycle };
      }
      wanted -= found.length;
      endCycle = firstCycle;
    }
    this.travel(limitCycle);
    return { reason: limitCycle === earliestCycle ? "start" : "cycles", cycle: this.cycle };
  }

  /** Goes to `cycle`, unheard. If `anew`, it is replayed even when the machine is there already. */
  private travel(cycle: number, anew = false): void {
    const fromCycle = cycle - CONTEXT_CYCLES;
    this.quiet = true;
    if (anew || cycle < this.cycle || this.history.leadsTo(fromCycle)) this.history.loadAt(fromCycle);
    while (this.cycle < cycle) this.advance();
    this.quiet = false;
  }

  private followHost(cycle: number): void {
    this.move(() => {
      if (cycle < this.earliestCycle)
        throw new BitslipError("time-backwards", "the host's cycle is earlier than the debugger's history");
      this.travel(Math.min(cycle, Math.max(this.latestCycle, this.cycle)));
      this.history.dropFuture();
      this.latestCycle = cycle;
      while (this.cycle < cycle) this.advance();
    });
  }

  private advance(): void {
    const { runner, tap, hits, cpuTaps } = this;
    this.seenKinds = 0;
    if (hits.length > 0) hits.length = 0;
    this.positionBefore = tap.passage.position;
    this.cpuCycleBefore = this.target.bench?.cpu.cycle;
    runner.runTo(runner.cycle + 1);
    tap.turnTo(this.presentTick());
    for (let i = 0; i < cpuTaps.length; i++) cpuTaps[i].look();
    this.snapshots.isCold = false;
    if (runner.cycle >= this.history.dueCycle) this.history.follow();
    if (!this.quiet) this.tellHits();
  }

  private tellHits(): void {
    const { hits } = this;
    for (let i = 0; i < hits.length; i++) super.onHit({ ...hits[i], cycle: this.cycle });
  }
}
