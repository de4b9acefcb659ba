/** The sensor that sees a disk's index hole, which passes for 1% of each turn. */
import { TURN } from "../disk/track.js";
import type { Mechanism } from "./mechanism.js";

const INDEX_ANGLE = TURN / 100;

export function indexAt({ spindle, disk }: Mechanism, tick: number): boolean {
  return spindle.angleAt(tick) < INDEX_ANGLE && disk !== undefined && spindle.spanAngle > 0;
}

/** When the index line next rises, after `tick` and by the end of its slice; or else Infinity. */
export function nextIndexTick({ spindle, disk }: Mechanism, tick: number): number {
  spindle.runTo(tick);
  const { startAngle, spanAngle, sliceTicks } = spindle;
  if (!disk || startAngle + spanAngle < TURN) return Infinity;
  const indexTick = spindle.startTick + Math.ceil(((TURN - startAngle) * sliceTicks) / spanAngle);
  return indexTick > tick ? indexTick : Infinity;
}

/** Whether that may be by the end of the next slice. */
export function nearsIndex({ spindle }: Mechanism, tick: number): boolean {
  spindle.runTo(tick);
  return spindle.startAngle + 3 * spindle.spanAngle >= TURN;
}
