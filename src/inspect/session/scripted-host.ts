import type { SavedState } from "../../base/state.js";
import type { Controller, Runner } from "../target.js";

/** A scripted host counts microseconds. */
export const HOST_HZ = 1_000_000;

interface HostState<Memory> extends SavedState {
  readonly cycle: number;
  readonly memory: Memory;
  readonly controller: SavedState;
}

/** Stands in for a CPU that we do not have. Its script runs at every cycle, and keeps all it knows in `memory`. */
export class ScriptedHost<Memory extends object> implements Runner {
  cycle = 0;
  memory: Memory;
  readonly controller: Controller;
  private readonly script: (cycle: number, memory: Memory) => void;

  constructor(controller: Controller, memory: Memory, script: (cycle: number, memory: Memory) => void) {
    this.controller = controller;
    this.memory = memory;
    this.script = script;
  }

  runTo(cycle: number): void {
    while (this.cycle < cycle) {
      this.controller.runTo(++this.cycle);
      this.script(this.cycle, this.memory);
    }
  }

  save(): HostState<Memory> {
    const { cycle, memory, controller } = this;
    return { device: "scripted host", version: 1, cycle, memory: { ...memory }, controller: controller.save() };
  }

  /** Takes only its own states, which never leave the debugger. */
  restore(saved: SavedState): void {
    const { cycle, memory, controller } = saved as HostState<Memory>;
    this.controller.restore(controller);
    this.cycle = cycle;
    this.memory = { ...memory };
  }
}
