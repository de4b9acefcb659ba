/**
 * A device's events, from where they happen to where the device is whole. A part posts one in the middle of its work.
 * The device then stops at the next host cycle, stamps the event with that cycle, and only then calls its handlers.
 */
import type { EventSource } from "../base/events.js";

/** What a part says of an event. The cycle is added for it. */
export type Post<Events> = <Name extends keyof Events>(name: Name, details: Omit<Events[Name], "cycle">) => void;

interface Waiting {
  /** NaN until it is stamped. */
  cycle: number;
  readonly tell: (cycle: number) => void;
}

export class EventQueue {
  /** Set by each event that has a handler. A run that finds it set returns early. */
  raised = false;
  /** Whether `finish` has anything to do. */
  unfinished = false;
  /** For a debugger's run that may be undone. It is called in place of each event that has a handler. */
  intercept: (() => true) | undefined = undefined;
  private readonly waiting: Waiting[] = [];
  /** Above 0 inside a handler, and while a larger machine that the device is part of is not whole. */
  private holds = 0;
  private failure: { readonly error: unknown } | undefined = undefined;

  constructor(private readonly clock: { readonly cycle: number }) {}

  post<Events extends Record<string, unknown>, Name extends keyof Events>(
    source: EventSource<Events>,
    name: Name,
    details: object,
  ): void {
    if (source.hears(name) && !this.intercept?.())
      this.add((cycle) => source.emit(name, { ...details, cycle } as Events[Name]));
  }

  add(tell: Waiting["tell"]): void {
    this.waiting.push({ cycle: Number.NaN, tell });
    this.raised = this.unfinished = true;
  }

  /** Says when the events that have been posted since the last stamp happened. */
  stamp(cycle: number): void {
    const { waiting } = this;
    for (let i = waiting.length - 1; i >= 0 && Number.isNaN(waiting[i].cycle); i--) waiting[i].cycle = cycle;
    this.raised = false;
  }

  /** Calls the handlers, at the latest cycle. What one of them sets off waits until it has returned. */
  deliver(): void {
    if (this.holds === 0) this.deliverNow();
    else this.stamp(this.clock.cycle);
  }

  /** The same, but even inside a handler. */
  deliverNow(): void {
    this.stamp(this.clock.cycle);
    this.holds++;
    for (let event = this.waiting.shift(); event; event = this.waiting.shift()) {
      try {
        event.tell(event.cycle);
      } catch (error) {
        this.failure ??= { error };
      }
    }
    this.holds--;
  }

  /** Ends a call of the host's. If a handler has thrown, the call has still done all its work, and throws that now. */
  finish(): void {
    if (this.unfinished) this.finishCall();
  }

  /** For a larger machine: keeps this part's events back, until the machine's own queue `takes` them. */
  hold(): void {
    this.holds++;
  }

  /** Ends one `hold` on a part, and takes over its events, in the order of their cycles. */
  takeFrom(part: EventQueue): void {
    if (--part.holds > 0 || !part.unfinished) return;
    part.stamp(part.clock.cycle);
    for (const event of part.waiting.splice(0)) this.waiting.push(event);
    this.waiting.sort((a, b) => a.cycle - b.cycle);
    this.failure ??= part.failure;
    this.unfinished = true;
    part.failure = undefined;
    part.unfinished = false;
  }

  /** For a computer: does something to itself and its one part. Handlers wait until both are whole. */
  together(part: EventQueue, action: () => void): void {
    part.hold();
    try {
      action();
    } finally {
      this.takeFrom(part);
    }
    if (this.unfinished) this.deliver();
  }

  private finishCall(): void {
    this.deliver();
    if (this.holds > 0) return;
    const { failure } = this;
    this.failure = undefined;
    this.unfinished = false;
    if (failure) throw failure.error;
  }
}
