import { due, list, type Shape } from "../base/state.js";

/**
 * A fixed set of named timers, so that its state is plain data. Ties go to the name given first.
 * The owner runs its circuit up to `dueTick`, calls `fire`, and goes on.
 */
export class Scheduler<Name extends string> {
  /** When the next timer fires; Infinity if none is set. */
  dueTick = Infinity;
  private readonly names: Name[];
  private readonly handlers: Record<Name, (tick: number) => void>;
  private ticks: number[];

  constructor(handlers: Record<Name, (tick: number) => void>) {
    this.handlers = handlers;
    this.names = Object.keys(handlers) as Name[];
    this.ticks = this.names.map(() => Infinity);
  }

  static shape(timerCount: number): Shape<number[]> {
    return list(due, timerCount, timerCount);
  }

  set(name: Name, tick: number): void {
    this.ticks[this.names.indexOf(name)] = tick;
    this.dueTick = Math.min(...this.ticks);
  }

  cancel(name: Name): void {
    this.set(name, Infinity);
  }

  isSet(name: Name): boolean {
    return this.ticks[this.names.indexOf(name)] !== Infinity;
  }

  /** Fires the timer that is due first. */
  fire(): void {
    const tick = this.dueTick;
    const name = this.names[this.ticks.indexOf(tick)];
    this.cancel(name);
    this.handlers[name](tick);
  }

  save(): number[] {
    return [...this.ticks];
  }

  restore(ticks: readonly number[]): void {
    this.ticks = [...ticks];
    this.dueTick = Math.min(...ticks);
  }
}
