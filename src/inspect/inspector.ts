import { BitslipError, checkRange } from "../base/error.js";
import { type TestPoints, testPointsOf } from "../chips/test-points.js";
import type { Device } from "../device/device.js";
import { type Breakpoint, triggerOf } from "./breakpoints.js";
import type { BusLog } from "./bus/bus-log.js";
import type { CpuTap } from "./cpu-tap.js";
import type { BusEvent, CommandEvent, CpuId, EventKind, HeadEvent } from "./events.js";
import { BREAK, type Handler, type Hit, Listener } from "./listener.js";
import { ReadMarks } from "./read-marks.js";
import { eventOf, KIND_NAMES, type Signal } from "./signal.js";
import type { Tap } from "./tap.js";

export type { Hit };

/**
 * Watches a device that you drive. It changes nothing that the device does, and costs nothing once detached.
 * Handlers run inside the call that advances the device, and must not advance it.
 */
export class Inspector {
  /** @internal */
  protected readonly target: TestPoints;
  /** @internal */
  protected readonly listener: Listener;
  /** @internal These three are the listener's. */
  protected readonly tap: Tap;
  /** @internal */
  protected readonly cpuTaps: readonly CpuTap[];
  /** @internal */
  readonly busLog: BusLog;
  private lastId = 0;

  constructor(device: Pick<Device, "save" | "restore">) {
    this.target = testPointsOf(device);
    if (this.target.controller.probe)
      throw new BitslipError("bad-argument", "this device is being watched already: detach first");
    this.listener = new Listener(this.target);
    this.tap = this.listener.tap;
    this.cpuTaps = this.listener.cpuTaps;
    this.busLog = this.listener.busLog;
    this.listener.connect(true);
  }

  /** Calls `handler` for each event of a kind, or for each hit. Returns the function that ends this. */
  watch<Name extends EventKind>(kind: Name, handler: (event: HeadEvent<Name>) => void): () => void;
  watch(kind: "break", handler: (hit: Hit) => void): () => void;
  watch(kind: EventKind | "break", handler: Handler): () => void {
    const { handlers } = this.listener;
    const index = kind === "break" ? BREAK : KIND_NAMES.indexOf(kind);
    if (index < 0 || typeof handler !== "function")
      throw new BitslipError("bad-argument", `watch takes one of ${KIND_NAMES.join(", ")} or break, and a function`);
    handlers[index] = [...handlers[index], handler];
    return () => {
      handlers[index] = handlers[index].filter((other) => other !== handler);
    };
  }

  /** Sets a breakpoint, and returns its number. */
  breakOn(breakpoint: Breakpoint): number {
    this.listener.setTriggers([
      ...this.listener.triggers,
      { ...triggerOf(breakpoint, this.target, (id) => this.cpuTapOf(id)), id: this.lastId + 1 },
    ]);
    return ++this.lastId;
  }

  /** Removes a breakpoint, or all of them. */
  clear(breakpoint?: number): void {
    this.listener.setTriggers(this.listener.triggers.filter(({ id }) => id !== (breakpoint ?? id)));
  }

  /** The events of the last `cycles`, oldest first, but for CPUs', buses' and commands. The last 131,072 are kept. */
  recent(cycles: number): HeadEvent[] {
    const fromTick = this.presentTick() - checkRange("cycles", cycles, 0, Infinity) * this.listener.ticksPerCycle;
    const events = Array.from(this.signalsSince(fromTick), (signal) => eventOf(signal, this.target));
    const marks = new ReadMarks();
    for (const event of events) marks.add(event);
    return events.filter(({ kind }) => kind !== "byteRead");
  }

  detach(): void {
    if (this.target.controller.probe === this.tap) this.listener.connect(false);
  }

  /** The "bus" and "job" events so far, oldest first. The last 8,192 are kept. */
  recentBus(): BusEvent[] {
    return this.busLog.latest().filter((event) => event.kind === "bus" || event.kind === "job");
  }

  /** The same for "command" and "result" events. A poll that is repeated is there once, with `times`. */
  recentCommands(): CommandEvent[] {
    return this.busLog.latest().filter((event) => event.kind === "command" || event.kind === "result");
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
    return this.listener.lastTick;
  }

  /** @internal */
  protected signalsSince(tick: number): Iterable<Signal> {
    return this.listener.log.since(tick);
  }
}
