/** NIB, from mnib and nibtools: 8 KiB as a drive read it from each track, which is more than one turn. */
import { concatBytes, FileView, hasText } from "../../base/bytes.js";
import { cellsAt, cellTrack } from "../../disk/cells.js";
import { Disk } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { bytesPerTurn } from "../../encodings/commodore/layout.js";
import { Certainty, type Format } from "../format.js";

const SIGNATURE = "MNIB-1541-RAW";
const TABLE_OFFSET = 0x10;
const TRACKS_OFFSET = 0x100;
const TRACK_BYTES = 0x2000;
const KILLER = 0x80;
/** How far a turn's length may be from its density's: the speeds of both drives, and long mastered tracks. */
const LENGTH_TOLERANCE = 0.05;
/** A header's bytes, less its filler. */
const TELLING_BYTES = 8;

export const NIB: Format = {
  id: "mnib",
  name: "NIB (Commodore)",
  extensions: ["nib"],
  media: ["commodore"],
  sniff: (bytes) => (hasText(bytes, 0, SIGNATURE) ? Certainty.magic : Certainty.none),
  read(bytes) {
    const file = new FileView("NIB", bytes, "little-endian");
    if (!hasText(bytes, 0, SIGNATURE))
      file.fail(0, `expected the signature ${SIGNATURE}, or the 232960 bytes of an Apple NIB`);
    const table = file.slice(TABLE_OFFSET, TRACKS_OFFSET - TABLE_OFFSET, "track table");
    const disk = new Disk({ medium: "commodore" });
    for (let i = 0; table[2 * i]; i++) {
      const [track, density] = [table[2 * i] / 2, table[2 * i + 1]];
      const raw = file.slice(TRACKS_OFFSET + i * TRACK_BYTES, TRACK_BYTES, `track ${track}`);
      const nominalBytes = bytesPerTurn(density & 3);
      disk.load(track, 0, () =>
        density & KILLER ? cellTrack(new Uint8Array(nominalBytes).fill(0xff)) : oneTurn(raw, nominalBytes),
      );
    }
    return disk;
  },
};

function oneTurn(raw: Uint8Array, nominalBytes: number): CellTrack {
  return (
    turnBetweenSyncs(raw, nominalBytes) ?? turnOfRepeatingCells(raw, nominalBytes) ?? cellTrack(raw, nominalBytes * 8)
  );
}

/** Sync lengths and splices read differently each time, so turns are matched by how their blocks begin. */
function turnBetweenSyncs(raw: Uint8Array, nominalBytes: number): CellTrack | undefined {
  const starts: number[] = [];
  for (let i = 1; i + TELLING_BYTES <= raw.length; i++) {
    const afterTenOnes = raw[i - 1] === 0xff && (i === 1 || (raw[i - 2] & 3) === 3 || raw[i] < 0x80);
    if (afterTenOnes && raw[i] !== 0xff) starts.push(i);
  }
  const alike = (a: number, b: number): boolean =>
    raw.subarray(a, a + TELLING_BYTES).every((byte, i) => byte === raw[b + i]);

  let best: { from: number; to: number; score: number } | undefined;
  for (const [first, from] of starts.slice(0, 8).entries()) {
    for (const [second, to] of starts.entries()) {
      const offBy = Math.abs((to - from) / nominalBytes - 1);
      if (offBy > LENGTH_TOLERANCE || !alike(from, to)) continue;
      // Blank data blocks are all alike, so a block that differs counts for more than one that matches.
      let score = -offBy;
      for (let i = 0; second + i < starts.length; i++) score += alike(starts[first + i], starts[second + i]) ? 1 : -2;
      if (score > (best?.score ?? 0)) best = { from, to, score };
    }
  }
  if (!best) return undefined;
  // Begin with the sync, so that it does not straddle the track's end.
  let syncStart = best.to;
  while (raw[syncStart - 1] === 0xff) syncStart--;
  return cellTrack(concatBytes([raw.subarray(syncStart, best.to), raw.subarray(best.from, syncStart)]));
}

/** With no sync the drive never reframes, so the second turn repeats the first at any bit offset. */
function turnOfRepeatingCells(raw: Uint8Array, nominalBytes: number): CellTrack | undefined {
  const cells = cellTrack(raw);
  const repeatsAfter = (length: number): boolean => {
    let cell = 0;
    while (length + cell + 16 <= cells.cellCount && cellsAt(cells, cell, 16) === cellsAt(cells, length + cell, 16))
      cell += 16;
    return cell >= 256 && length + cell + 16 > cells.cellCount;
  };
  for (let offBy = 0; offBy <= nominalBytes * 8 * LENGTH_TOLERANCE; offBy++) {
    const length = [nominalBytes * 8 + offBy, nominalBytes * 8 - offBy].find(repeatsAfter);
    if (length) return cellTrack(raw, length);
  }
  return undefined;
}
