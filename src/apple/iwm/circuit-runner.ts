/** Runs whichever of a controller's circuits is reading or writing, between the timers of its port and drives. */
import type { Controller } from "../../drive/controller.js";
import type { Register } from "../../drive/registers.js";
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
    private readonly controller: Pick<Controller, "timers" | "events">,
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
    const { timers, events } = this.controller;
    for (let tick = this.nextStop(); tick <= toTick; tick = this.nextStop()) {
      this.tick = tick;
      this.settle();
      if (timers.dueTick === tick) {
        timers.fire();
        this.drivePins();
      }
      if (events.raised) return;
    }
    this.tick = toTick;
    this.dueTick = Math.min(timers.dueTick, this.circuit ? this.circuit.advance(toTick) : Infinity);
  }

  /** The next tick at which an event may be raised. */
  private nextStop(): number {
    return Math.min(this.controller.timers.dueTick, this.circuit ? this.circuit.writeTick : Infinity);
  }
}
