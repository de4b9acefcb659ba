import type { CpuId, HeadEvent } from "./events.js";

/** Why and where a move ended. */
export interface Stop {
  /** "cycles": the time ran out. "start": there is no earlier history. */
  readonly reason: "breakpoint" | "step" | "cycles" | "jam" | "start";
  readonly cycle: number;
  readonly breakpoint?: number;
  /** What set the breakpoint off. */
  readonly event?: HeadEvent;
  /** Which of two CPUs has jammed. */
  readonly cpu?: CpuId;
  /** If a drive has jammed for want of its maker's ROM: a sentence that says so. */
  readonly needsRom?: string;
}
