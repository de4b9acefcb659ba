/**
 * Runs the machine with its shortcuts, hearing only what the breakpoints need. That tells in which few cycles one may
 * have fired, but nothing of the hit, so the debugger then goes back and runs those closely. It may suspect a hit where
 * there is none, and never misses one.
 */
import type { Runner } from "../../chips/test-points.js";
import type { Disk } from "../../disk/disk.js";
import type { Mechanism } from "../../drive/mechanism.js";
import type { Cpu } from "../../mos6502/cpu.js";
import type { Trigger } from "../breakpoints.js";
import { kindsOf, LATE_CYCLES, type Listener } from "../listener.js";
import { Passage } from "../passage.js";
import { Kind, NO_PC, Signal } from "../signal.js";
import type { Sink } from "../tap.js";
import { CpuScout } from "./cpu-scout.js";
import { GcrReader } from "./gcr-reader.js";

/**
 * What a skim leaves behind it.
 * "all": what a close run would, but for the log of signals. So an order is a suspect, since its event needs the PCs.
 * "orders": the log of orders, without PCs. The head is heard only if a breakpoint needs it.
 * "nothing": the same with no log, for a search after which a snapshot is restored.
 */
export type Keeps = "all" | "orders" | "nothing";

/** The cycles after one, and up to another. */
export interface Span {
  readonly fromCycle: number;
  readonly toCycle: number;
}

/** An address is found to within so many cycles. Shorter pieces cost more than the close run that they save. */
export const PIECE_CYCLES = 4096;
/** A report's tick may be a little later than the cycle in which a close run hears it. */
const MARGIN_CYCLES = 8;

const maskOf = (...kinds: Kind[]): number => kinds.reduce((mask, kind) => mask | (1 << kind), 0);
const ORDERS = maskOf(Kind.Bus, Kind.Job, Kind.Command, Kind.Result);
/** Each of these ends an arc: after it the head may be on another track, or writing, or another drive's. */
const MOVES = maskOf(Kind.Step, Kind.Write, Kind.Motor);
const HEAD = maskOf(Kind.Byte, Kind.ByteRead, Kind.Slip, Kind.Access, Kind.SyncGrowing);

export class Skim implements Sink {
  readonly kinds: number;
  readonly placedKinds = ORDERS | MOVES;
  /** Whether the tap's passage is kept up to date. */
  readonly hearsHead: boolean;
  private readonly triggerKinds: number;
  private readonly followsAngle: boolean;
  private readonly scouts: readonly CpuScout[];
  private readonly reader: GcrReader | undefined;
  /** What the head was last known to be over. */
  private under: { mechanism?: Mechanism; disk?: Disk; track?: number; head?: number } = {};
  private running: readonly Cpu[] = [];
  private pieceCycle = 0;
  /** The first and the last cycle of this piece's suspects. */
  private firstCycle = Infinity;
  private lastCycle = -Infinity;

  constructor(
    private readonly listener: Listener,
    private readonly runner: Runner,
    readonly triggers: readonly Trigger[],
    readonly keeps: Keeps,
  ) {
    const { target, tap, cpuTaps } = listener;
    this.triggerKinds = kindsOf(triggers);
    this.followsAngle = (this.triggerKinds & (1 << Kind.Turning)) !== 0;
    // An access to the controller may select another drive, which is at another angle.
    const selects = this.followsAngle && target.controller.mechanisms.length > 1 ? 1 << Kind.Access : 0;
    this.kinds = this.triggerKinds | ORDERS | selects | (this.followsAngle ? MOVES : 0);
    // A chip tells of its commands only to a probe, and their log must be whole whatever is watched.
    this.hearsHead = keeps === "all" || (this.kinds & HEAD) !== 0 || target.controller.commandNames !== undefined;
    // The ticks are the drive's, which runs only when a computer beside it looks.
    this.scouts = cpuTaps.map(
      (each, i) =>
        new CpuScout(each, triggers, i === 0 ? () => this.suspectAt(each.tick()) : () => this.suspectPiece()),
    );
    const diskSide = target.board?.diskSide;
    const hearsAccesses = keeps !== "nothing" || (this.kinds & maskOf(Kind.ByteRead, Kind.Access)) !== 0;
    this.reader =
      diskSide && this.hearsHead ? new GcrReader(diskSide, cpuTaps[0].cpu, tap, triggers, hearsAccesses) : undefined;
  }

  /** Does something with the skim in the place of the listener and of the CPUs' taps. */
  during<T>(action: () => T): T {
    const { tap, target } = this.listener;
    const { controller } = target;
    const { sink } = tap;
    if (!this.hearsHead) controller.probe = undefined;
    tap.sink = this;
    this.reader?.connect(true);
    for (const scout of this.scouts) scout.connect(true);
    this.firstCycle = Infinity;
    try {
      return action();
    } finally {
      this.reader?.connect(false);
      if (!this.hearsHead) controller.probe = tap;
      tap.sink = sink;
      for (const scout of this.scouts) scout.connect(false);
    }
  }

  /** Runs to `cycle`, or to the end of the first piece that has a suspect, which it returns. */
  runTo(cycle: number): Span | undefined {
    const { runner, scouts, listener } = this;
    if (this.keeps !== "nothing") this.running = listener.cpuTaps.map(({ cpu }) => cpu).filter((cpu) => !cpu.jammed);
    const { mechanism } = listener.target.controller;
    this.under = { mechanism, disk: mechanism?.disk, track: mechanism?.track, head: mechanism?.head };
    for (const scout of scouts) scout.prepare();
    while (runner.cycle < cycle && this.firstCycle === Infinity) {
      this.pieceCycle = runner.cycle;
      runner.runTo(Math.min(runner.cycle + PIECE_CYCLES, cycle));
      if (this.followsAngle) this.turn();
      if (scouts.some((scout) => scout.hasArrived) || this.running.some((cpu) => cpu.jammed)) this.suspectPiece();
    }
    runner.settle?.();
    this.reader?.settle();
    if (!this.hearsHead) listener.tap.passage = new Passage();
    this.turn();
    return this.takeSuspect();
  }

  /** The suspect that has come since the last. */
  takeSuspect(): Span | undefined {
    const { firstCycle, lastCycle } = this;
    const { cycle } = this.runner;
    this.firstCycle = Infinity;
    this.lastCycle = -Infinity;
    if (firstCycle === Infinity) return undefined;
    return { fromCycle: Math.min(firstCycle, cycle) - MARGIN_CYCLES, toCycle: Math.min(lastCycle, cycle) };
  }

  /** For something that has happened at some time in the present piece. */
  suspectPiece(): void {
    this.firstCycle = Math.min(this.firstCycle, this.pieceCycle);
    this.lastCycle = Infinity;
  }

  take(signal: Signal): void {
    if ((1 << signal.kind) & ORDERS) this.takeOrder(signal);
    else if (this.followsAngle) this.followHead(signal);
    this.tryTriggers(signal);
  }

  private tryTriggers(signal: Signal): void {
    const kindBit = 1 << signal.kind;
    if ((this.triggerKinds & kindBit) === 0) return;
    const { triggers } = this;
    const { passage } = this.listener.tap;
    for (let i = 0; i < triggers.length; i++) {
      if ((triggers[i].kinds & kindBit) === 0 || !triggers[i].fires(signal, passage)) continue;
      if (signal.kind === Kind.Turning) this.suspectPiece();
      else this.suspectAt(signal.tick);
    }
  }

  /** An arc is told of when it ends, by when the head may be elsewhere. */
  private followHead(signal: Signal): void {
    const { mechanism } = this.listener.target.controller;
    const { under } = this;
    if (mechanism !== under.mechanism || mechanism?.disk !== under.disk) this.suspectPiece();
    if (signal.kind !== Kind.Turning && signal.kind !== Kind.Step) return;
    const { kind, track, head } = signal;
    if (track === under.track && head === under.head) return;
    if (kind === Kind.Turning)
      this.tryTriggers(Object.assign(new Signal(), signal, { track: under.track, head: under.head }));
    this.under = { ...under, track, head };
  }

  private takeOrder(signal: Signal): void {
    const { listener, keeps } = this;
    // A write to the job queue is trapped, and so run a cycle at a time; and a forecast keeps the spindle up to date.
    const isLoneJob = signal.kind === Kind.Job && this.reader !== undefined && !listener.target.host;
    const isExact = isLoneJob || listener.cpuTaps.length === 0;
    if (keeps === "all" && !isExact) this.suspectAt(signal.tick);
    // A CPU that takes shortcuts does not keep its place up to date.
    if (!isExact) signal.pc = signal.hostPc = NO_PC;
    listener.busLog.add(listener.orderOf(signal), keeps === "orders" || (keeps === "all" && isExact));
  }

  private suspectAt(tick: number): void {
    const cycle = Math.floor(tick / this.listener.ticksPerCycle);
    this.firstCycle = Math.min(this.firstCycle, cycle);
    // A controller may report late.
    this.lastCycle = Math.max(this.lastCycle, cycle + LATE_CYCLES);
  }

  private turn(): void {
    const { tap, ticksPerCycle } = this.listener;
    tap.turnTo(Math.floor(this.runner.cycle * ticksPerCycle));
  }
}
