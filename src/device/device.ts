import type { SavedState, SaveStateOptions } from "./saved-state.js";

/** What every device has. The host owns time: each call gives the host's cycle count, and the device catches up. */
export interface Device {
  /** The rate of the cycles that the host counts. */
  readonly hostHz: number;
  /** The latest cycle that the host has given. The next may be the same, but not earlier. */
  readonly cycle: number;
  /** Call it now and then, such as once a frame, so that events come on time. */
  runTo(cycle: number): void;
  /** Pulls the reset line, by default at the latest cycle. */
  reset(cycle?: number): void;
  /** Says that the host's counter now reads `cycle`, as after its reset or wrap. Nothing else changes. */
  rebase(cycle: number): void;
  /** The whole state, at the latest cycle. */
  save(options?: SaveStateOptions): SavedState;
  /** Goes on from a state of this or any earlier release, at its cycle. If it refuses the state, nothing changes. */
  restore(saved: SavedState): void;
}
