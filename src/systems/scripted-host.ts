import * as state from "../base/state.js";
import type { Runner, TestPoints } from "../chips/test-points.js";
import { INNER_STATE, type SavedState } from "../device/saved-state.js";
import type { Controller } from "../drive/controller.js";

/** A scripted host counts microseconds. */
export const SCRIPT_HZ = 1_000_000;

/** Its states never leave the debugger, so they have no versions to migrate. */
const STATE = state.record({ memory: state.fields, controller: INNER_STATE });

/** Stands in for a CPU that we do not have. Its script runs at every cycle, and keeps all it knows in `memory`. */
export class ScriptedHost<Memory extends Record<string, number>> implements Runner {
  constructor(
    private readonly controller: Controller,
    public memory: Memory,
    private readonly script: (cycle: number, memory: Memory) => void,
  ) {}

  get cycle(): number {
    return this.controller.cycle;
  }

  get testPoints(): TestPoints {
    return { controller: this.controller, cycleHz: SCRIPT_HZ, runner: this };
  }

  runTo(cycle: number): void {
    const { controller } = this;
    for (let next = controller.cycle + 1; next <= cycle; next++) {
      controller.runTo(next);
      this.script(next, this.memory);
    }
  }

  save(): SavedState & { memory: Memory; controller: SavedState } {
    return { device: "scripted host", version: 1, memory: { ...this.memory }, controller: this.controller.save() };
  }

  restore(saved: SavedState): void {
    const { memory, controller } = STATE(saved);
    this.controller.restore(controller);
    Object.assign(this.memory, memory);
  }
}
