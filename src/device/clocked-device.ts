import type { Device } from "./device.js";
import { EventQueue } from "./event-queue.js";
import { type ClockState, checkNewCount, type HostClock } from "./host-clock.js";
import {
  bodyOf,
  labelled,
  type SavedState,
  type SaveStateOptions,
  type StateFormat,
  wantsMedia,
} from "./saved-state.js";

/** @internal What a device stores besides its clock. */
export type Parts<State extends ClockState> = Omit<State, keyof ClockState>;

/**
 * A device with a clock of its own. This class catches up with the host, delivers events, saves and restores; a
 * subclass runs its circuit. Each verb of a subclass calls `advance`, does its work, and ends with `events.finish()`.
 */
export abstract class ClockedDevice implements Device {
  readonly hostHz: number;
  /** @internal */
  readonly hostClock: HostClock;
  /** @internal */
  readonly events: EventQueue;
  /** @internal */
  protected abstract readonly format: StateFormat<ClockState>;

  /** @internal */
  constructor(hostClock: HostClock) {
    this.hostHz = hostClock.hostHz;
    this.hostClock = hostClock;
    this.events = new EventQueue(hostClock);
  }

  get cycle(): number {
    return this.hostClock.cycle;
  }

  runTo(cycle: number): void {
    this.advance(cycle);
    this.events.finish();
  }

  reset(cycle = this.cycle): void {
    this.advance(cycle);
    this.pullReset();
    this.events.finish();
  }

  rebase(cycle: number): void {
    checkNewCount(cycle);
    // Ends any shortcut that counts in the host's cycles.
    this.advance(this.cycle);
    this.hostClock.rebase(cycle);
    this.events.finish();
  }

  save(options?: SaveStateOptions): SavedState {
    return labelled(this.format, { ...this.hostClock.save(), ...this.saveParts(wantsMedia(options)) });
  }

  restore(saved: SavedState): void {
    this.prepareRestore(saved)();
    this.events.finish();
  }

  /**
   * @internal Checks a state, and returns the function that restores it, which cannot fail. A state that a twin has just
   * saved needs no check of its shape, and may be given as `body` too.
   */
  prepareRestore(saved: unknown, body = bodyOf(this.format, saved, this.hostHz)): () => void {
    const restoreParts = this.prepareParts(body);
    return () => {
      this.hostClock.restore(body);
      restoreParts();
    };
  }

  /**
   * @internal Runs the circuit towards `tick`, and returns the tick that it reached. Once `events.raised` is set it
   * returns at the first tick at which it can.
   */
  protected abstract run(tick: number): number;

  /** @internal What the reset line does, at the latest cycle. */
  protected abstract pullReset(): void;

  /** @internal */
  protected abstract saveParts(media: boolean): object;

  /** @internal Refuses a state whose parts do not fit together, or returns the function that restores them. */
  protected abstract prepareParts(saved: ClockState): () => void;

  /** @internal Brings the device to a cycle that the host gives. */
  protected advance(cycle: number): void {
    this.arrive(cycle, this.run(this.hostClock.tickAt(cycle)));
  }

  /** @internal Completes a run towards `cycle` that has got as far as `reachedTick`. */
  protected arrive(cycle: number, reachedTick: number): void {
    if (this.events.raised) this.stopAtEvents(cycle, reachedTick);
    else this.hostClock.cycle = cycle;
  }

  /** @internal Runs all the way to `tick`. Events wait. */
  protected runPastEvents(tick: number): void {
    const { events } = this;
    do {
      events.raised = false;
      this.run(tick);
    } while (events.raised);
  }

  /** Cuts the run at each event's cycle, just as the host might have, so that a handler finds the device whole. */
  private stopAtEvents(cycle: number, reachedTick: number): void {
    const { hostClock: clock, events } = this;
    // Counted from power-on, since a handler may rebase.
    const goalCycles = cycle + clock.rebasedCycles;
    const goal = (): number => Math.max(goalCycles - clock.rebasedCycles, clock.cycle);
    for (let tick = reachedTick; events.raised; tick = this.run(clock.tickOf(goal()))) {
      clock.cycle = Math.min(Math.max(clock.cycleOf(tick), clock.cycle), goal());
      this.runPastEvents(clock.tick);
      events.deliver();
    }
    clock.cycle = goal();
  }
}
