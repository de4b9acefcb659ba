/** One track in full, as plain data. */
import type { Disk, Position } from "../disk/disk.js";
import { fluxOf } from "../disk/flux.js";
import { asCells } from "../disk/recover.js";
import type { CellTrack } from "../disk/track.js";
import type { Encoding } from "../encodings/encoding.js";
import { cellAngles } from "./cell-angles.js";
import { mapTrack, type Span, turnMicroseconds } from "./track-map.js";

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
  const cells = asCells(content);
  const reversals = fluxOf(content).turns[0];
  return { ...common, spans: mapTrack(content, encoding).spans, reversals, cells, cellAngles: cellAngles(content) };
}
