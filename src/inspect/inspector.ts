import { BitslipError, checkRange } from "../base/error.js";
import { clockOf, type TestPoints, testPointsOf } from "../chips/test-points.js";
import type { Device } from "../device/device.js";
import { type Breakpoint, type Trigger, triggerOf } from "./breakpoints.js";
import { BusLog } from "./bus/bus-log.js";
import { CpuTap } from "./cpu-tap.js";
import type { BusEvent, CommandDetails, CommandEvent, CpuId, EventKind, HeadEvent, Order, Place } from "./events.js";
import { ReadMarks } from "./read-marks.js";
import { eventOf, KIND_NAMES, Kind, NO_PC, placeOf, type Signal } from "./signal.js";
import { SignalLog } from "./signal-log.js";
import { Tap } from "./tap.js";

/** A breakpoint that has fired. */
export interface Hit extends Place {
  /** What `breakOn` returned. */
  readonly breakpoint: number;
  /** What set it off, except for an angle, a sync's length or a weak zone. */
  readonly event?: HeadEvent;
}

const LATE_CYCLES = 100;

type Handler = (event: never) => void;

/**
 * Watches a device that you drive. It changes nothing that the device does, and costs nothing once detached.
 * Handlers run inside the call that advances the device, and must not advance it.
 */
export class Inspector {
  /** @internal */
  protected readonly target: TestPoints;
  /** @internal */
  protected readonly tap: Tap;
  /** @internal That of the CPU which works the controller, and then a C64's. */
  protected readonly cpuTaps: readonly CpuTap[];
  /** @internal */
  readonly busLog = new BusLog();
  /** @internal */
  protected readonly log = new SignalLog();
  /** @internal */
  protected readonly ticksPerCycle: number;
  /** @internal A bit for each Kind that has come since this was cleared. */
  protected seenKinds = 0;
  /** @internal Keeps watchers from hearing what is only a replay. */
  protected quiet = false;
  /** @internal */
  protected lastTick = 0;
  /** By Kind, and then those of "break". A list is replaced, never changed, so a handler may remove itself. */
  private readonly handlers: (readonly Handler[])[] = [...KIND_NAMES, "break"].map(() => []);
  private triggers: readonly (Trigger & { readonly id: number })[] = [];
  /** @internal A bit for each Kind that a breakpoint waits for. */
  protected triggerKinds = 0;
  private lastId = 0;

  constructor(device: Pick<Device, "save" | "restore">) {
    this.target = testPointsOf(device);
    const { controller, bench, host, serial, cycleHz } = this.target;
    if (controller.probe) throw new BitslipError("bad-argument", "this device is being watched already: detach first");
    this.ticksPerCycle = controller.clockHz / cycleHz;
    this.tap = new Tap(this.target, this);
    const clock = clockOf(this.target);
    const tick = (): number => Math.floor((clock?.cycle ?? 0) * this.ticksPerCycle);
    this.cpuTaps = [
      ...(bench ? [new CpuTap(serial ? "drive" : "host", bench, false, this.tap, tick)] : []),
      ...(host ? [new CpuTap("host", host, true, this.tap, tick)] : []),
    ];
    for (const tap of [this.tap, ...this.cpuTaps]) tap.connect(true);
  }

  /** Calls `handler` for each event of a kind, or for each hit. Returns the function that ends this. */
  watch<Name extends EventKind>(kind: Name, handler: (event: HeadEvent<Name>) => void): () => void;
  watch(kind: "break", handler: (hit: Hit) => void): () => void;
  watch(kind: EventKind | "break", handler: Handler): () => void {
    const { handlers } = this;
    const index = kind === "break" ? KIND_NAMES.length : KIND_NAMES.indexOf(kind);
    if (index < 0 || typeof handler !== "function")
      throw new BitslipError("bad-argument", `watch takes one of ${KIND_NAMES.join(", ")} or break, and a function`);
    handlers[index] = [...handlers[index], handler];
    return () => {
      handlers[index] = handlers[index].filter((other) => other !== handler);
    };
  }

  /** Sets a breakpoint, and returns its number. */
  breakOn(breakpoint: Breakpoint): number {
    this.setTriggers([
      ...this.triggers,
      { ...triggerOf(breakpoint, this.target, (id) => this.cpuTapOf(id)), id: this.lastId + 1 },
    ]);
    return ++this.lastId;
  }

  /** Removes a breakpoint, or all of them. */
  clear(breakpoint?: number): void {
    this.setTriggers(this.triggers.filter(({ id }) => id !== (breakpoint ?? id)));
  }

  /** The events of the last `cycles`, oldest first, but for CPUs', buses' and commands. The last 131,072 are kept. */
  recent(cycles: number): HeadEvent[] {
    const fromTick = this.presentTick() - checkRange("cycles", cycles, 0, Infinity) * this.ticksPerCycle;
    const events = Array.from(this.log.since(fromTick), (signal) => eventOf(signal, this.target));
    const marks = new ReadMarks();
    for (const event of events) marks.add(event);
    return events.filter(({ kind }) => kind !== "byteRead");
  }

  detach(): void {
    if (this.target.controller.probe !== this.tap) return;
    for (const tap of [this.tap, ...this.cpuTaps]) tap.connect(false);
  }

  /** The "bus" and "job" events so far, oldest first. The last 8,192 are kept. */
  recentBus(): BusEvent[] {
    return this.busLog.latest().filter((event) => event.kind === "bus" || event.kind === "job");
  }

  /** The same for "command" and "result" events. A poll that is repeated is there once, with `times`. */
  recentCommands(): CommandEvent[] {
    return this.busLog.latest().filter((event) => event.kind === "command" || event.kind === "result");
  }

  /** @internal */
  take(signal: Signal): void {
    const { kind } = signal;
    this.seenKinds |= 1 << kind;
    // Further back than any late report: the device was restored.
    if (signal.tick < this.lastTick - LATE_CYCLES * this.ticksPerCycle) this.log.clear();
    this.lastTick = signal.tick;
    if (kind < Kind.Instruction) this.log.add(signal);
    else if (kind >= Kind.Bus && kind <= Kind.Result) this.logOrder(signal);
    if (kind < Kind.Turning && this.handlers[kind].length > 0 && !this.quiet)
      this.tell(kind, eventOf(signal, this.target));
    if (this.triggerKinds & (1 << kind)) this.tryTriggers(signal);
  }

  /** @internal By default it is the first. */
  protected cpuTapOf(id?: CpuId): CpuTap {
    const found = this.cpuTaps.find((tap) => tap.id === (id ?? tap.id));
    if (found) return found;
    const has = this.cpuTaps.map((tap) => `"${tap.id}"`).join(" and ");
    const problem = has
      ? `this machine has no "${String(id)}" CPU, only ${has}`
      : "an address needs one of bitslip's CPUs, and this device has none";
    throw new BitslipError("bad-argument", problem);
  }

  /** @internal */
  protected presentTick(): number {
    return this.lastTick;
  }

  /** @internal */
  protected onHit(hit: Hit): void {
    this.tell(KIND_NAMES.length, hit);
  }

  /** A CPU that takes shortcuts does not keep its place up to date, so then the event has none. */
  private logOrder(signal: Signal): void {
    if (this.cpuTaps.some(({ cpu }) => cpu.takesShortcuts)) signal.pc = signal.hostPc = NO_PC;
    if (signal.kind === Kind.Result) signal.details = this.withAskedFor(signal.details as CommandDetails);
    this.busLog.add(eventOf(signal, this.target) as Order);
  }

  private withAskedFor(result: CommandDetails): CommandDetails {
    const { toTrack, sector } = this.busLog.mark.polls.commandOf(result.name) ?? {};
    return { ...result, ...(toTrack !== undefined && { toTrack }), ...(sector !== undefined && { sector }) };
  }

  private tryTriggers(signal: Signal): void {
    const { target } = this;
    for (const trigger of this.triggers) {
      if ((trigger.kinds & (1 << signal.kind)) === 0 || !trigger.fires(signal, this.tap.passage)) continue;
      const event = signal.kind < Kind.Turning && { event: eventOf(signal, target) };
      this.onHit({ ...placeOf(signal, target), breakpoint: trigger.id, ...event });
    }
  }

  private tell(index: number, event: Hit | HeadEvent): void {
    for (const handler of this.handlers[index]) handler(event as never);
  }

  private setTriggers(triggers: Inspector["triggers"]): void {
    this.triggers = triggers;
    this.triggerKinds = triggers.reduce((mask, { kinds }) => mask | kinds, 0);
  }
}
