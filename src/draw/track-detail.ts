/** One track in full, as plain data. */
import { cellAt } from "../disk/cells.js";
import type { Disk, Position } from "../disk/disk.js";
import { fluxOf } from "../disk/flux.js";
import { survey } from "../disk/survey.js";
import type { CellTrack } from "../disk/track.js";
import type { Encoding } from "../encodings/encoding.js";
import { cellAngles, mapTrack, type Span, turnMicroseconds } from "./track-map.js";

export interface TrackDetail extends Position {
  readonly turnMicroseconds: number;
  readonly spans: readonly Span[];
  /** The angle of each flux reversal. */
  readonly reversals: Int32Array;
  /** Undefined where the surface is blank. */
  readonly cells?: CellTrack;
  /** The angle at which each cell begins, and last a whole turn. */
  readonly cellAngles: Int32Array;
}

const BLANK: Span = { kind: "blank", fromTurn: 0, toTurn: 1, density: 0 };

export function trackDetail(disk: Disk, { track, head }: Position, encoding: Encoding): TrackDetail {
  const common = { track, head, turnMicroseconds: turnMicroseconds(disk, track) };
  const content = disk.track(track, head);
  if (!content) return { ...common, spans: [BLANK], reversals: new Int32Array(), cellAngles: new Int32Array() };
  const cells = survey(content);
  const reversals = fluxOf(content).turns[0];
  return { ...common, spans: mapTrack(content, encoding).spans, reversals, cells, cellAngles: cellAngles(cells) };
}

/**
 * The same with each reversal in the middle of its cell. A capture's cells are placed by their count, so its own
 * reversals drift against them by more than a close-up can show.
 */
export function withIdealFlux(detail: TrackDetail): TrackDetail {
  const { cells, cellAngles: angles } = detail;
  if (!cells) return detail;
  const middles = angles.subarray(1).map((end, cell) => (angles[cell] + end) / 2);
  return { ...detail, reversals: middles.filter((_, cell) => cellAt(cells, cell) === 1) };
}
