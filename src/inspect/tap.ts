/** Turns what a controller and its mechanisms report into signals, each with its place. */
import type { Job, SerialProbe, TestPoints } from "../chips/test-points.js";
import { TURN } from "../disk/track.js";
import type { Controller } from "../drive/controller.js";
import type { ChipMessage, MechanismProbe, Probe } from "../drive/probe.js";
import type { Spindle } from "../drive/spindle.js";
import { dataOf } from "../encodings/mfm/modulation.js";
import type { Cpu } from "../mos6502/cpu.js";
import { BusMonitor } from "./bus/monitor.js";
import { memoryOf } from "./bus/uploads.js";
import { Passage } from "./passage.js";
import { Kind, NO_PC, NO_WORD, Signal } from "./signal.js";

/** A 1541's sync is a run of at least so many ones. Any other is an MFM mark. */
export const RUN_SYNC_CELLS = 10;
export const MARK_CELLS = 16;
const SELF_SYNC = 0xff;
/** A position this far behind the last is another disk's, or a restored state's, and not a late report. */
const JUMP_ANGLE = TURN / 1000;
/** As many syncs as a high-density track has, for a host that takes a whole track's bytes at once. */
const KEPT_SYNCS = 128;

export interface Sink {
  /** Those that it takes, besides Turning; and those for which it needs the place, and not only the tick. */
  readonly kinds: number;
  readonly placedKinds: number;
  /** The signal is reused. */
  take(signal: Signal): void;
}

/** Holds back the host's reads while the bytes that they read are still to be told of. */
export interface LateReads {
  tellUpTo(tick: number): void;
}

export class Tap implements Probe, MechanismProbe, SerialProbe {
  passage = new Passage();
  monitor: BusMonitor;
  sink: Sink;
  lateReads: LateReads | undefined = undefined;
  private readonly target: TestPoints;
  private readonly signal = new Signal();
  private readonly controller: Controller;
  private readonly cpu: Cpu | undefined;

  constructor(target: TestPoints, sink: Sink) {
    const { controller, bench } = target;
    this.monitor = new BusMonitor(memoryOf(bench));
    this.target = target;
    this.controller = controller;
    this.cpu = bench?.cpu;
    this.sink = sink;
  }

  connect(on: boolean): void {
    const { controller } = this;
    controller.probe = on ? this : undefined;
    for (const mechanism of controller.mechanisms) mechanism.probe = on ? this : undefined;
    this.target.serial?.watch(on ? this : undefined);
  }

  lines(cycle: number, hostLow: number, driveLow: number): void {
    const message = this.monitor.take(hostLow, driveLow);
    if (message) this.sendOrder(Kind.Bus, cycle, message);
  }

  job(cycle: number, job: Job): void {
    this.sendOrder(Kind.Job, cycle, job);
  }

  command(tick: number, { type, ...details }: ChipMessage): void {
    this.signal.details = details;
    this.send(type === "command" ? Kind.Command : Kind.Result, tick, 0, 0, false);
  }

  pulse(tick: number): void {
    this.send(Kind.Pulse, tick, 0, 0, false);
  }

  cell(tick: number, bit: number, phantom: boolean): void {
    const { passage } = this;
    passage.ones = bit ? passage.ones + 1 : 0;
    passage.cells = (passage.cells << 1) | bit;
    passage.cellsToWrite = 0;
    this.send(Kind.Cell, tick, bit, 0, phantom);
    if (passage.inSync && passage.ones > passage.syncCells) this.growSync(tick, passage.ones);
  }

  sync(tick: number, active: boolean): void {
    const { ones, syncCells } = this.passage;
    this.setSync(tick, active, active ? (ones >= RUN_SYNC_CELLS ? ones : MARK_CELLS) : syncCells);
  }

  byte(tick: number, value: number, cellsAfter?: number): void {
    const { passage } = this;
    this.lateReads?.tellUpTo(tick);
    if (passage.inSelfSync && value === SELF_SYNC) this.growSync(tick, passage.syncCells + 8);
    else this.endSelfSync(tick);
    passage.framed.add(value);
    const word = cellsAfter === undefined ? NO_WORD : ((passage.cells << 1) >>> (cellsAfter + 1)) & 0xffff;
    this.send(Kind.Byte, tick, value, word, false);
  }

  taken(tick: number, value: number, back: number): void {
    this.lateReads?.tellUpTo(tick);
    if (this.passage.addRead(value, back)) this.send(Kind.ByteRead, tick, value, back, false);
  }

  loaded(cells: number): void {
    this.passage.loadedCells = this.passage.cellsToWrite = cells;
  }

  written(tick: number, bit: number): void {
    const { passage } = this;
    passage.cells = (passage.cells << 1) | bit;
    this.send(Kind.Cell, tick, bit, 1, false);
    if (passage.cellsToWrite === 0 || --passage.cellsToWrite > 0) return;
    const cells = passage.cells & ((1 << passage.loadedCells) - 1);
    const isWord = passage.loadedCells === MARK_CELLS;
    const value = isWord ? dataOf(cells) : cells;
    passage.written.add(value);
    this.send(Kind.Byte, tick, value, isWord ? cells : NO_WORD, true);
  }

  /** Apple's controllers know no sync. To a user it is FFs with zeros after them, which is all that drops a zero. */
  slip(tick: number, bits: number, count: number): void {
    const { passage } = this;
    if (bits !== 0) this.endSelfSync(tick);
    else if (passage.inSelfSync) this.growSync(tick, passage.syncCells + count);
    else if (passage.framed.back(0) === SELF_SYNC) {
      this.setSync(tick, true, 8 + count);
      passage.inSelfSync = true;
    }
    this.send(Kind.Slip, tick, bits, count, false);
  }

  access(tick: number, register: number, value: number, isWrite: boolean): void {
    this.send(Kind.Access, tick, value, register, isWrite);
  }

  motor(tick: number, on: boolean): void {
    this.endSelfSync(tick);
    this.send(Kind.Motor, tick, 0, 0, on);
  }

  step(tick: number): void {
    this.send(Kind.Step, tick, 0, 0, false);
  }

  writeGate(tick: number, open: boolean): void {
    this.endSelfSync(tick);
    this.send(Kind.Write, tick, 0, 0, open);
  }

  reversal(tick: number): void {
    this.send(Kind.Reversal, tick, 0, 0, false);
  }

  send(kind: Kind, tick: number, value: number, number: number, flag: boolean): void {
    if (this.sink.kinds & (1 << kind)) this.deliver(kind, tick, value, number, flag);
  }

  private deliver(kind: Kind, tick: number, value: number, number: number, flag: boolean): void {
    const signal = this.sink.placedKinds & (1 << kind) ? this.turnTo(tick) : this.signal;
    signal.tick = tick;
    signal.kind = kind;
    signal.value = value;
    signal.number = number;
    signal.flag = flag;
    if (kind === Kind.Instruction) signal.pc = number;
    else if (kind === Kind.HostInstruction) signal.hostPc = number;
    this.sink.take(signal);
  }

  /** Tells of the arc that has passed by `tick`, and gives the place. */
  turnTo(tick: number): Signal {
    const { passage } = this;
    const signal = this.locate(tick, this.signal);
    const from = passage.position;
    if (signal.position < from - JUMP_ANGLE) passage.position = signal.position;
    else if (signal.position > from) {
      passage.position = signal.position;
      signal.kind = Kind.Turning;
      signal.number = from;
      this.sink.take(signal);
    }
    return signal;
  }

  locate(tick: number, signal: Signal): Signal {
    const { mechanism } = this.controller;
    signal.tick = tick;
    const hostPc = this.target.hostPc?.() ?? NO_PC;
    signal.pc = this.cpu ? this.cpu.instructionAddress : hostPc;
    signal.hostPc = this.cpu ? hostPc : NO_PC;
    if (!mechanism) return signal;
    signal.track = mechanism.track;
    signal.head = mechanism.head;
    signal.position = positionAt(mechanism.spindle, tick);
    return signal;
  }

  private sendOrder(kind: Kind, cycle: number, details: object): void {
    this.signal.details = details;
    this.send(kind, cycle * (this.controller.clockHz / this.target.cycleHz), 0, 0, false);
  }

  private setSync(tick: number, active: boolean, cells: number): void {
    const { passage } = this;
    passage.inSync = active;
    passage.inSelfSync = false;
    passage.framed.sinceSync = 0;
    if (passage.syncIndexes.at(-1) !== passage.framed.count)
      passage.syncIndexes = [...passage.syncIndexes.slice(1 - KEPT_SYNCS), passage.framed.count];
    this.send(Kind.Sync, tick, 0, cells, active);
    if (!active) return;
    passage.syncCells = 0;
    this.growSync(tick, cells);
  }

  private endSelfSync(tick: number): void {
    if (this.passage.inSelfSync) this.setSync(tick, false, this.passage.syncCells);
  }

  private growSync(tick: number, cells: number): void {
    this.send(Kind.SyncGrowing, tick, cells, this.passage.syncCells, false);
    this.passage.syncCells = cells;
  }
}

/** The controller may not have finished with the slice before `tick`'s, so the spindle is kept one behind. */
function positionAt(spindle: Spindle, tick: number): number {
  const { sliceTicks } = spindle;
  if (tick - sliceTicks >= spindle.endTick) spindle.runTo(tick - sliceTicks);
  const passed = Math.floor(((tick - spindle.startTick) * spindle.spanAngle) / sliceTicks);
  return Math.max(spindle.turn * TURN + spindle.startAngle + passed, 0);
}
