import type { Position } from "../../disk/disk.js";
import { call } from "./link.js";
import { act, scene } from "./screen.js";
import { frameOnHead } from "./strip-view.js";

/** The head stops this far into a place, so that the strip has what the controller made of its start. */
const CELLS_IN = 48;

/** Takes the head to a place that a list names. */
export function goTo({ track, head, fromTurn = 0 }: Position & { readonly fromTurn?: number }): void {
  const ring = scene().surface.rings.find((each) => each.head === head && track >= each.outer && track <= each.inner);
  const turn = fromTurn + (ring ? CELLS_IN / ring.cellCount : 0);
  frameOnHead();
  act(() => call("seek", { track, head, angle: (turn % 1) * 360 }));
}
