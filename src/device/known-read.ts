import type { HostClock } from "./host-clock.js";

/** A read whose value is known for a span of the host's cycles, so that a poll costs only a few comparisons. */
export class KnownRead {
  register = 0;
  value = 0;
  fromCycle = 0;
  /** 0 while nothing is known. */
  toCycle = 0;

  constructor(
    private readonly clock: HostClock,
    private readonly maxTick: number,
  ) {}

  /** Says that reading `register` gives `value`, and does nothing, from one tick up to another. */
  remember(register: number, value: number, fromTick: number, toTick: number): void {
    this.register = register;
    this.value = value;
    // `Math.floor` only makes V8 keep them as small integers, for as long as they fit.
    this.fromCycle = Math.floor(this.clock.cycleOf(fromTick));
    this.toCycle = Math.floor(this.clock.cycleOf(Math.min(toTick, this.maxTick)));
  }

  /** It may end a cycle early, which spares a division. */
  holdUntil(toTick: number, cyclesPerTick: number): void {
    const { leadTicks, rebasedCycles } = this.clock;
    this.toCycle = Math.floor((Math.min(toTick, this.maxTick) - leadTicks) * cyclesPerTick) - rebasedCycles;
  }

  forget(): void {
    this.toCycle = 0;
  }
}
