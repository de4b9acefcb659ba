import { commonest } from "../base/commonest.js";

/** A capture whose head lost its place is off by no more than this. */
const MAX_MISSTEP = 2;

/**
 * Whether tracks that bear other numbers than their own may simply have been captured from the wrong place. `offsets`
 * are each one's number less its position.
 */
export function mayBeMisstep(offsets: readonly number[]): boolean {
  return 2 * commonest(offsets.filter((offset) => Math.abs(offset) <= MAX_MISSTEP)).count > offsets.length;
}
