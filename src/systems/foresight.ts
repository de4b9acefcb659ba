/** How the bridge learns what a register is going to show, so that one reply can answer many polls. */

/** Hears that the register shows `value` from `tick` on. */
export type Show = (tick: number, value: number) => void;

export interface Foresight {
  /**
   * If above 0, reading clears a value whose top bit is set: the register shows 0 from this many ticks after the first
   * read that sees it. Otherwise the reads that are foreseen change nothing.
   */
  readonly holdTicks: number;
  /**
   * Runs the device on from a read at `fromTick`, which gave `value`, and shows each change. Returns the tick before which
   * all is known. That is `toTick`, or an earlier one at which a read would have an effect.
   */
  run(fromTick: number, value: number, toTick: number, show: Show): number;
}

interface Readable {
  read(tick: number, register: number): number;
  /** After a read: the tick before which the next would give the same, or 0 if that is unknown. */
  readonly steadyUntilCycle?: number;
}

/** For a register that reading leaves as it is. `limitOf` may end the stretch sooner. */
export function sampled(device: Readable, register: number, limitOf = (toTick: number): number => toTick): Foresight {
  return {
    holdTicks: 0,
    run(fromTick, value, toTick, show) {
      const endTick = limitOf(toTick);
      let shown = value;
      for (let tick = fromTick + 1; tick < endTick; tick = Math.max(tick + 1, device.steadyUntilCycle ?? 0)) {
        const next = device.read(tick, register);
        if (next !== shown) show(tick, next);
        shown = next;
      }
      return endTick;
    },
  };
}

/** For a register that stays as it is until the tick that `untilOf` finds. */
export function steady(untilOf: (toTick: number) => number): Foresight {
  return { holdTicks: 0, run: (_fromTick, _value, toTick) => untilOf(toTick) };
}
