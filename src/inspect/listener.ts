/** What becomes of each signal while everything is watched: it is logged, told to watchers, and tried on breakpoints. */
import { clockOf, type TestPoints } from "../chips/test-points.js";
import type { Trigger } from "./breakpoints.js";
import { BusLog } from "./bus/bus-log.js";
import { CpuTap } from "./cpu-tap.js";
import type { CommandDetails, HeadEvent, Order, Place } from "./events.js";
import { EVERY_KIND, eventOf, KIND_NAMES, Kind, placeOf, type Signal } from "./signal.js";
import { SignalLog } from "./signal-log.js";
import { type Sink, Tap } from "./tap.js";

/** A breakpoint that has fired. */
export interface Hit extends Place {
  /** What `breakOn` returned. */
  readonly breakpoint: number;
  /** What set it off, except for an angle, a sync's length or a weak zone. */
  readonly event?: HeadEvent;
}

/** @internal */
export type NumberedTrigger = Trigger & { readonly id: number };

/** @internal */
export type Handler = (event: never) => void;

/** @internal Where the handlers of hits are, after those of each Kind. */
export const BREAK = KIND_NAMES.length;
/** @internal No report comes later than this after its tick. */
export const LATE_CYCLES = 100;

/** @internal */
export class Listener implements Sink {
  readonly kinds = EVERY_KIND;
  readonly placedKinds = EVERY_KIND;
  readonly tap: Tap;
  /** That of the CPU which works the controller, and then a C64's. */
  readonly cpuTaps: readonly CpuTap[];
  readonly busLog = new BusLog();
  readonly log = new SignalLog();
  readonly ticksPerCycle: number;
  /** A bit for each Kind that has come since this was cleared. */
  seenKinds = 0;
  /** Keeps watchers from hearing what is only a replay. */
  quiet = false;
  /** Whether a watcher is running, in the midst of the device's work. */
  isTelling = false;
  lastTick = 0;
  /** A list is replaced, never changed, so a handler may remove itself. */
  readonly handlers: (readonly Handler[])[] = Array.from({ length: BREAK + 1 }, () => []);
  /** It is replaced, never changed. */
  triggers: readonly NumberedTrigger[] = [];
  onHit = (hit: Hit): void => this.tell(BREAK, hit);
  private triggerKinds = 0;

  constructor(readonly target: TestPoints) {
    const { controller, bench, host, serial, cycleHz } = target;
    this.ticksPerCycle = controller.clockHz / cycleHz;
    this.tap = new Tap(target, this);
    const clock = clockOf(target);
    const tick = (): number => Math.floor((clock?.cycle ?? 0) * this.ticksPerCycle);
    this.cpuTaps = [
      ...(bench ? [new CpuTap(serial ? "drive" : "host", bench, false, this.tap, tick)] : []),
      ...(host ? [new CpuTap("host", host, true, this.tap, tick)] : []),
    ];
  }

  /** Whether any kind of event is watched. */
  get hasWatchers(): boolean {
    for (let kind = 0; kind < BREAK; kind++) if (this.handlers[kind].length > 0) return true;
    return false;
  }

  connect(on: boolean): void {
    for (const tap of [this.tap, ...this.cpuTaps]) tap.connect(on);
  }

  setTriggers(triggers: readonly NumberedTrigger[]): void {
    this.triggers = triggers;
    this.triggerKinds = kindsOf(triggers);
  }

  take(signal: Signal): void {
    const { kind } = signal;
    this.seenKinds |= 1 << kind;
    // Further back than any late report: the device was restored.
    if (signal.tick < this.lastTick - LATE_CYCLES * this.ticksPerCycle) this.log.clear();
    this.lastTick = signal.tick;
    if (kind < Kind.Instruction) this.log.add(signal);
    else if (kind >= Kind.Bus && kind <= Kind.Result) this.busLog.add(this.orderOf(signal));
    if (kind < Kind.Turning && this.handlers[kind].length > 0 && !this.quiet) this.tellWatchers(signal);
    if (this.triggerKinds & (1 << kind)) this.tryTriggers(signal);
  }

  /** A result is given what its command asked for, in the signal too. */
  orderOf(signal: Signal): Order {
    if (signal.kind === Kind.Result) {
      const result = signal.details as CommandDetails;
      const { toTrack, sector } = this.busLog.mark.polls.commandOf(result.name) ?? {};
      signal.details = {
        ...result,
        ...(toTrack !== undefined && { toTrack }),
        ...(sector !== undefined && { sector }),
      };
    }
    return eventOf(signal, this.target) as Order;
  }

  tell(index: number, event: Hit | HeadEvent): void {
    for (const handler of this.handlers[index]) handler(event as never);
  }

  private tellWatchers(signal: Signal): void {
    this.isTelling = true;
    try {
      this.tell(signal.kind, eventOf(signal, this.target));
    } finally {
      this.isTelling = false;
    }
  }

  private tryTriggers(signal: Signal): void {
    const { target } = this;
    for (const trigger of this.triggers) {
      if ((trigger.kinds & (1 << signal.kind)) === 0 || !trigger.fires(signal, this.tap.passage)) continue;
      const event = signal.kind < Kind.Turning && { event: eventOf(signal, target) };
      this.onHit({ ...placeOf(signal, target), breakpoint: trigger.id, ...event });
    }
  }
}

/** @internal A bit for each Kind that any of them waits for. */
export function kindsOf(triggers: readonly Trigger[]): number {
  return triggers.reduce((mask, { kinds }) => mask | kinds, 0);
}
