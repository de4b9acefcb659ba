import type { HostClock } from "../../device/host-clock.js";
import { KnownRead } from "../../device/known-read.js";
import type { EventList } from "./event-list.js";

/**
 * A known read that goes on from each of a reader's events to the next, while the host does nothing but wait for bytes
 * and take them. It counts in the host's cycles, so a byte needs no timer to be looked at, and often no conversion.
 * A host that calls `runTo` before each poll runs 5 times as fast for it.
 */
export class KnownStream extends KnownRead {
  /** The events are all that happens before this. It is 0 while none are followed. */
  private endCycle = 0;
  /** That of the list's start, if a cycle is a tick. */
  private startCycle = 0;

  constructor(
    private readonly hostClock: HostClock,
    private readonly lastTick: number,
    private readonly isSameClock: boolean,
  ) {
    super(hostClock, lastTick);
  }

  /** Whether the host may have got ahead of the circuit. */
  get holdsAny(): boolean {
    return this.toCycle !== 0 || this.endCycle !== 0;
  }

  override forget(): void {
    super.forget();
    this.endCycle = 0;
  }

  /** Follows `events` from their next one. False if there is no list, or a timer comes before its end. */
  follow(events: EventList, timerTick: number): boolean {
    const { hostClock } = this;
    const endTick = events.startTick + events.endOffset;
    if (endTick < 0 || endTick > timerTick || endTick > this.lastTick) return false;
    // `Math.floor` only makes V8 keep them as small integers, for as long as they fit.
    this.startCycle = Math.floor(hostClock.cycleOf(events.startTick));
    this.endCycle = Math.floor(hostClock.cycleOf(endTick));
    this.holdUntilNext(events);
    return true;
  }

  /** Moves the host's clock to `cycle`, if that is a good one within the list. */
  arrive(cycle: number): boolean {
    const { hostClock } = this;
    if (!(cycle < this.endCycle && cycle >= hostClock.cycle && Number.isInteger(cycle))) return false;
    hostClock.cycle = cycle;
    return true;
  }

  /** Takes the event that is due at `toCycle`, and gives its code. */
  takeNext(events: EventList): number {
    const code = events.next();
    this.holdUntilNext(events);
    return code;
  }

  private holdUntilNext(events: EventList): void {
    if (this.isSameClock === true) this.toCycle = this.startCycle + events.dueOffset;
    else this.toCycle = this.hostClock.cycleOf(events.dueTick);
  }
}
