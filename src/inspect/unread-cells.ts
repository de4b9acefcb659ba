/**
 * An Apple controller that is switched away from reading reports no cells, though the disk turns on. This finds the
 * cells that it missed, on the disk itself, between the last pulse that it used and the next.
 */
import { cellAt } from "../disk/cells.js";
import { angleOfCell } from "../disk/flux.js";
import { asCells } from "../disk/recover.js";
import { type CellTrack, type Track, TURN } from "../disk/track.js";
import type { HeadEvent, Place } from "./events.js";

/** A longer pause is no slip: the program has turned to other work. */
const MAX_UNREAD_CELLS = 64;

export class UnreadCells {
  private pulse: Place | undefined;
  /** The pulse of the last 1 that was read, and the zeros that were read after it. */
  private used: Place | undefined;
  private zeros = 0;
  private paused = false;
  /** How many of those zeros came before the pause. */
  private zerosBefore = 0;
  private readonly trackAt: (place: Place) => Track | undefined;

  constructor(trackAt: (place: Place) => Track | undefined) {
    this.trackAt = trackAt;
  }

  /** The controller has just stopped reading. */
  pause(): void {
    this.paused = true;
    this.zerosBefore = this.zeros;
  }

  /** Once reading has begun again, returns the cells that were missed. */
  add(event: HeadEvent): string | undefined {
    if (event.kind === "cell" && event.written) return undefined;
    if (event.kind === "pulse") this.pulse = event;
    else if (event.kind === "step" || event.kind === "write") this.paused = false;
    else if (event.kind === "cell" && event.bit === 0) this.zeros++;
    if (event.kind !== "cell" || event.bit === 0 || event.phantom) return undefined;
    const unread = this.paused && this.used && this.pulse ? this.between(this.used, this.pulse) : undefined;
    this.paused = false;
    this.used = this.pulse;
    this.zeros = 0;
    return unread;
  }

  private between(from: Place, to: Place): string | undefined {
    const track = this.trackAt(to);
    if (!track) return undefined;
    const cells = asCells(track);
    const [first, last] = [from, to].map(({ angle, turn }) => turn * cells.cellCount + cellOfAngle(cells, angle));
    const count = last - first - 1 - this.zeros;
    if (count <= 0 || count > MAX_UNREAD_CELLS) return undefined;
    const firstUnread = (first + 1 + this.zerosBefore) % cells.cellCount;
    return Array.from({ length: count }, (_, i) => cellAt(cells, firstUnread + i)).join("");
  }
}

function cellOfAngle(track: CellTrack, degrees: number): number {
  let low = 0;
  for (let high = track.cellCount - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (angleOfCell(track, middle) <= (degrees * TURN) / 360) low = middle;
    else high = middle - 1;
  }
  return low;
}
