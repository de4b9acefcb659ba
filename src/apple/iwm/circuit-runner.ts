/** Runs whichever of a controller's circuits is reading or writing, between the timers of its port and drives. */
import type { EventQueue } from "../../device/event-queue.js";
import type { Register } from "../../drive/registers.js";
import type { Scheduler } from "../../time/scheduler.js";
import type { Circuit } from "./read-ahead.js";

/** The registers that are in charge of the port: the IWM's, or in a SWIM perhaps the ISM's. */
export interface RegisterSet {
  /** The one that they now ask for. */
  readonly circuit: Circuit | undefined;
  drivePort(tick: number, sel: boolean): void;
  /** What a read would give, with no side effects. */
  peek(tick: number, register: number): number;
  registers(): Register[];
}

export class CircuitRunner {
  /** The latest that has been reached. */
  tick = 0;
  /** Nothing that a CPU can see happens before this. */
  dueTick = 0;
  /** The host's SEL line. */
  sel = false;
  private circuit: Circuit | undefined = undefined;

  constructor(
    private readonly timers: Scheduler,
    private readonly events: EventQueue,
    private readonly inCharge: () => RegisterSet,
  ) {}

  /** Does all that a CPU could see by `tick`. Returns the tick reached, which is earlier if an event was raised. */
  run(tick: number): number {
    this.tick = tick;
    if (tick >= this.dueTick) this.catchUp(tick);
    return this.tick;
  }

  /** Brings the whole circuit to `tick`. Call it before any change. */
  settle(): void {
    this.dueTick = this.tick;
    this.circuit?.settle(this.tick);
  }

  /** Makes the port and the circuits follow the registers. */
  drivePins(): void {
    const registers = this.inCharge();
    registers.drivePort(this.tick, this.sel);
    const { circuit } = registers;
    if (circuit === this.circuit) return;
    this.circuit?.stop(this.tick);
    this.circuit = circuit;
    circuit?.start(this.tick);
  }

  /** Takes up the registers and circuits as a state has just left them. */
  resume(tick: number, sel: boolean): void {
    this.tick = this.dueTick = tick;
    this.sel = sel;
    this.circuit = this.inCharge().circuit;
  }

  private catchUp(toTick: number): void {
    const { timers, circuit } = this;
    // Compared here, since a call that returned Infinity would allocate for each byte that is read.
    if (timers.dueTick <= toTick || (circuit !== undefined && circuit.writeTick <= toTick)) this.stopOnTheWay(toTick);
    else this.dueTick = circuit ? Math.min(timers.dueTick, circuit.advance(toTick)) : timers.dueTick;
  }

  /** Goes from one tick at which an event may be raised to the next, and stays at one that raises any. */
  private stopOnTheWay(toTick: number): void {
    const { timers } = this;
    for (;;) {
      this.tick = Math.min(timers.dueTick, this.circuit ? this.circuit.writeTick : Infinity, toTick);
      this.settle();
      if (timers.dueTick === this.tick) {
        timers.fire();
        this.drivePins();
      } else if (this.tick === toTick) break;
      if (this.events.raised) return;
    }
    this.catchUp(toTick);
  }
}
