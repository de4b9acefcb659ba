/** The turn of a capture that a format of one turn is given. */

import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { compareTurns, silenced, survey, timedCells } from "../disk/survey.js";
import { type CellTrack, type Track, turnCount } from "../disk/track.js";
import type { Encoding } from "../encodings/encoding.js";
import { nameTracks } from "./format.js";

export interface OneTurn {
  readonly turn: number;
  readonly cells: CellTrack;
}

/**
 * The most typical turn, unless another has more good fields. `noise` is how the format holds what differs from turn
 * to turn: as weak cells, or as a stretch with no flux.
 */
export function oneTurn(track: Track, encoding: Encoding, noise: "weak" | "silent"): OneTurn {
  if (track.kind === "cells" || turnCount(track) === 1) return { turn: 0, cells: timedCells(track) };
  const compared = compareTurns(track);
  const typical = { turn: compared.turn, cells: noise === "weak" ? survey(track) : silenced(compared) };
  const score = (cells: CellTrack): number =>
    encoding.fields(cells).filter(({ kind, good }) => kind === "data" && good).length;
  const scores = track.turns.map((_, turn) => score(asCells(track, turn)));
  const turn = scores.indexOf(Math.max(...scores));
  return scores[turn] > score(typical.cells) ? { turn, cells: timedCells(track, turn) } : typical;
}

/** For a format that holds one turn of each track. */
export function turnWarnings(disk: Disk): string[] {
  const tracks = disk.positions().flatMap(({ track, head }) => {
    const content = disk.track(track, head);
    return content && turnCount(content) > 1 && track % 0.5 === 0 ? track : [];
  });
  return tracks.length > 0 ? [`more than one of the captured turns of ${nameTracks(tracks)}`] : [];
}
