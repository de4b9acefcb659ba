import type { Disk, Position } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { APPLE2_ENCODINGS } from "./apple2/index.js";
import { commodoreEncoding } from "./commodore/index.js";
import type { Encoding } from "./encoding.js";
import { MAC_ENCODINGS } from "./mac/index.js";
import { MFM_ENCODINGS } from "./mfm/index.js";

const ENCODINGS: readonly Encoding[] = [...APPLE2_ENCODINGS, ...MAC_ENCODINGS, ...MFM_ENCODINGS];
const SAMPLED_TRACKS = 12;

/** The encoding that finds the most good fields on a sample of the positions; else the medium's usual one. */
export function encodingOf(disk: Disk, positions: readonly Position[] = disk.positions()): Encoding {
  const candidates = ENCODINGS.filter(({ media }) => media.includes(disk.medium));
  if (candidates.length === 1) return candidates[0];
  // Odd, so that the sample takes in both heads.
  const stride = Math.floor(positions.length / SAMPLED_TRACKS) | 1;
  if (disk.medium === "commodore")
    return commodoreEncoding(
      disk,
      positions.filter((_, i) => i % stride === 0),
    );
  const scores = candidates.map(() => 0);
  for (const [i, { track, head }] of positions.entries()) {
    const content = (i % stride === 0 || Math.max(...scores) === 0) && disk.track(track, head);
    if (!content) continue;
    for (const [n, encoding] of candidates.entries()) {
      scores[n] += encoding.fields(asCells(content)).filter(({ kind, good }) => kind !== "sync" && good).length;
    }
  }
  return candidates[scores.indexOf(Math.max(...scores))];
}
