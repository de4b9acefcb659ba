/** The host's count of cycles, and the tick of a device's own clock that each one stands for. */
import { BitslipError, checkInteger } from "../base/error.js";
import * as state from "../base/state.js";
import { ClockRatio, checkCycle, checkHostHz } from "../time/clock.js";
import { HOST_HZ, type Migration } from "./saved-state.js";

/** These stand at the top of a device's state. */
export const CLOCK_FIELDS = {
  hostHz: HOST_HZ,
  cycle: state.count,
  rebasedCycles: state.int(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  leadTicks: state.count,
};

export type ClockState = state.RecordOf<typeof CLOCK_FIELDS>;

/** Version 1 knew no rebasing, and some devices did not store their `hostHz`. */
export const addClockFields: Migration = (old, hostHz) => ({ hostHz, rebasedCycles: 0, leadTicks: 0, ...old });

export function checkNewCount(cycle: number): number {
  return checkInteger("cycle", cycle, 0, Number.MAX_SAFE_INTEGER);
}

export class HostClock {
  readonly hostHz: number;
  /** The latest that the host has given. */
  cycle = 0;
  /** What `rebase` has taken off the count, in all. It is below 0 if the count was moved forwards. */
  rebasedCycles = 0;
  /** How far the device has run on its own, while the host's time stood still. */
  leadTicks = 0;
  /** Where that is a whole number, which spares a polling host a division; else 0. */
  private ticksPerCycle = 0;
  private toTicks!: ClockRatio;
  private toCycles!: ClockRatio;
  private readonly maxTick: number;

  /** Past `maxTick`, some count of the device's would no longer be exact. */
  constructor(hostHz: number, tickHz: number, maxTick: number) {
    this.hostHz = checkHostHz(hostHz);
    this.maxTick = maxTick;
    this.setTickHz(tickHz);
  }

  /** That of the latest cycle. */
  get tick(): number {
    return this.tickOf(this.cycle);
  }

  /** Ticks count from power-on at this rate, as if it had always held. */
  setTickHz(tickHz: number): void {
    const { hostHz } = this;
    this.ticksPerCycle = Number.isInteger(tickHz / hostHz) ? tickHz / hostHz : 0;
    this.toTicks = new ClockRatio(hostHz, tickHz);
    this.toCycles = new ClockRatio(tickHz, hostHz);
  }

  /** The last tick at or before a cycle. */
  tickOf(cycle: number): number {
    const elapsed = cycle + this.rebasedCycles;
    return (this.ticksPerCycle > 0 ? elapsed * this.ticksPerCycle : this.toTicks.floor(elapsed)) + this.leadTicks;
  }

  /** The same for a cycle that the host gives, which is refused if it goes back. */
  tickAt(cycle: number): number {
    checkCycle(cycle, this.cycle);
    const tick = this.tickOf(cycle);
    if (tick > this.maxTick) throw this.tooFar(cycle);
    return tick;
  }

  /** The first cycle at or after a tick. */
  cycleOf(tick: number): number {
    const ticks = tick - this.leadTicks;
    return (this.ticksPerCycle === 1 ? ticks : this.toCycles.ceil(ticks)) - this.rebasedCycles;
  }

  /** The last cycle at or before a tick. */
  lastCycleOf(tick: number): number {
    return this.toCycles.floor(tick - this.leadTicks) - this.rebasedCycles;
  }

  /** Counts as if it had been rebased by so much, and stays at its tick. Two clocks that agree on that tick together. */
  alignTo(rebasedCycles: number): void {
    const { tick } = this;
    this.rebasedCycles = rebasedCycles;
    this.leadTicks += tick - this.tick;
  }

  rebase(cycle: number): void {
    this.rebasedCycles += this.cycle - checkNewCount(cycle);
    this.cycle = cycle;
  }

  save(): ClockState {
    const { hostHz, cycle, rebasedCycles, leadTicks } = this;
    return { hostHz, cycle, rebasedCycles, leadTicks };
  }

  /** The tick at which a state of this `hostHz` was saved. */
  tickOfSaved({ cycle, rebasedCycles, leadTicks }: ClockState): number {
    const tick = this.toTicks.floor(cycle + rebasedCycles) + leadTicks;
    if (cycle + rebasedCycles >= 0 && tick <= this.maxTick) return tick;
    throw state.badState("its time is before power-on, or too far on to count exactly");
  }

  restore(saved: ClockState): void {
    this.cycle = saved.cycle;
    this.rebasedCycles = saved.rebasedCycles;
    this.leadTicks = saved.leadTicks;
  }

  private tooFar(cycle: number): BitslipError {
    const limit = `2^${Math.log2(this.maxTick)} of the device's ticks`;
    return new BitslipError("bad-argument", `cycle ${cycle} is too far on to count exactly: it is past ${limit}`);
  }
}
