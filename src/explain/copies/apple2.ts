/** How copies of an Apple II track fall short. */
import { zerosAfter } from "../../analyze/nibbles.js";
import { CellWriter } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";
import { ADDRESS_NIBBLES, DEFAULT_VOLUME } from "../../encodings/apple2/fields.js";
import { FIVE_AND_THREE, SECTOR_BYTES, SIX_AND_TWO } from "../../encodings/apple2/schemes.js";
import { STANDARD_TRACKS } from "../../encodings/apple2/tally.js";
import { CELL_NS, layTrack, type Nibbles, nibblesOf } from "../../encodings/apple2/track.js";
import { sectorsOf } from "../../encodings/one-track.js";
import { noise } from "../../time/noise.js";
import {
  type Alteration,
  BAD_SECTORS,
  type Family,
  SILENT_CELLS,
  TURN_ROUND,
  WEAK_BITS,
  weakRanges,
} from "./alteration.js";
import {
  framedOf,
  hasSectors,
  isPlainlyFormatted,
  timedLike,
  withAllSectors,
  withPlainGaps,
} from "./apple2-sectors.js";

/** Disk IIs were often this far off their speed. */
const SLOW_SHARE = 0.025;
const MIN_SYNC_NIBBLES = 3;
/** With these set, no nibble has three zeros in a row. */
const NOISE_BITS = 0x24;
/** More than lies between a sector's two fields. */
const LONG_GAP_NIBBLES = 40;

function formatted(track: number): CellTrack {
  const sectors = SIX_AND_TWO.sectorOrder.map(() => new Uint8Array(SECTOR_BYTES));
  return { ...layTrack(SIX_AND_TWO, DEFAULT_VOLUME, Math.round(track), sectors), cellNs: CELL_NS };
}

const isBlank = (cells: CellTrack): boolean => nibblesOf(cells).values.length === 0;

/** For each nibble, how many there are in the run of sync that it is in: of one value, with the same zeros after each. */
function syncRuns(nibbles: Nibbles): Int32Array {
  const { values } = nibbles;
  const runs = new Int32Array(values.length);
  for (let from = 0, to = 0; from < values.length; from = to) {
    const zeros = zerosAfter(nibbles, from);
    while (values[to] === values[from] && zerosAfter(nibbles, to) === zeros) to++;
    if (zeros > 0 && to - from >= MIN_SYNC_NIBBLES) runs.fill(to - from, from, to);
  }
  return runs;
}

/** Under any marks, an address is eight nibbles with every other bit set. Its data field has to follow closely. */
function followsAddress(values: Uint8Array, index: number): boolean {
  const before = values.subarray(Math.max(index - LONG_GAP_NIBBLES, 0), index);
  const isAddress = (nibbles: Uint8Array): boolean =>
    nibbles.every((each) => (each & 0xaa) === 0xaa) && new Set(nibbles).size > 1;
  return before.some(
    (_, i) => i + ADDRESS_NIBBLES <= before.length && isAddress(before.subarray(i, i + ADDRESS_NIBBLES)),
  );
}

/** It keeps the framing, since a 1 in the wrong place of a splice could cost the next sector its mark for good. */
export const FREEZE: Alteration = {
  ...WEAK_BITS,
  apply(cells) {
    if (weakRanges(cells).length === 0) return cells;
    const nibbles = nibblesOf(cells);
    const writer = new CellWriter();
    for (let i = nibbles.first; i < nibbles.end; i++) {
      const isSilent = /0000/.test(nibbles.values[i].toString(2));
      let value = nibbles.values[i] | (isSilent ? NOISE_BITS : 0);
      let zeros = zerosAfter(nibbles, i);
      for (; zeros >= 8; zeros -= 8) {
        writer.put(value, 8);
        value = 0x81 | NOISE_BITS | (noise(i, zeros) & 0xff);
      }
      const ownZeros = 31 - Math.clz32(value & -value);
      writer.put(value, 8).zeros(Math.min(zeros, SILENT_CELLS - 1 - ownZeros));
    }
    return timedLike(cells, writer.finish());
  },
};

const LENGTHEN: Alteration = {
  words: "whose track holds a few more nibbles",
  kinds: ["long-sync", "long-track", "short-track"],
  need: "cells",
  apply(cells, { track }) {
    const { values, cells: starts, first, end } = nibblesOf(cells);
    const runs = syncRuns(nibblesOf(cells));
    const gaps = [...runs.keys()].filter((i) => i >= first && i < end && runs[i] > 0 && runs[i - 1] !== runs[i]);
    const [at] = gaps
      .filter((i) => runs[i] > LONG_GAP_NIBBLES || !followsAddress(values, i))
      .sort((a, b) => runs[b] - runs[a]);
    if (at === undefined) return cells;
    const size = starts[at + 1] - starts[at];
    const writer = new CellWriter().copy(cells, 0, starts[at]);
    // No drive is steady, so two tracks that were equally long are so no more.
    const added = (SLOW_SHARE * (1 + (track % 3) / 3) * cells.cellCount) / size;
    for (let i = 0; i < added; i++) writer.copy(cells, starts[at], size);
    return timedLike(cells, writer.copy(cells, starts[at], cells.cellCount - starts[at]).finish());
  },
};

const DROP_ZEROS: Alteration = {
  words: "without the extra zeros between its nibbles",
  kind: "bit-slip",
  kinds: [],
  need: "cells",
  apply(cells) {
    const nibbles = nibblesOf(cells);
    const { values, cells: starts, first, end } = nibbles;
    const runs = syncRuns(nibbles);
    const writer = new CellWriter();
    let isChanged = false;
    for (let i = first; i < end; i++) {
      const zeros = zerosAfter(nibbles, i);
      isChanged ||= zeros > 0 && runs[i] === 0;
      // Sync stays, and makes up for what was dropped, since a read routine may need all of a gap's time.
      do writer.put(values[i], 8).zeros(runs[i] > 0 ? zeros : 0);
      while (runs[i] > 0 && writer.cellCount + 4 < starts[i + 1] - starts[first]);
    }
    return isChanged ? timedLike(cells, writer.finish()) : cells;
  },
};

const CLEAR_GAPS: Alteration = {
  words: "with the same sectors, and only ordinary sync between them",
  kinds: ["long-sync", "bit-slip", "odd-marks", "long-track", "short-track"],
  need: "bytes",
  isCoarse: true,
  apply: (cells) => (hasSectors(cells) ? withPlainGaps(cells) : cells),
};

const MEND: Alteration = {
  ...BAD_SECTORS,
  apply(cells, { track, findings }) {
    if (isBlank(cells)) return track < STANDARD_TRACKS ? formatted(track) : cells;
    // Only the whole disk shows whether a checksum that fails is a fault, or the format's own.
    const isBad = findings.some(({ kind }) => kind === "bad-sector");
    return isBad && isPlainlyFormatted(cells) ? withAllSectors(cells, Math.round(track)) : cells;
  },
};

const MAKE_ORDINARY: Alteration = {
  words: "on which that is an ordinary track",
  kinds: ["long-sync", "odd-marks", "bad-sector", "weak-bits", "bit-slip", "long-track", "short-track"],
  need: "bytes",
  showsToDos: true,
  isCoarse: true,
  apply(cells, { track, amongSectors, findings }) {
    const isOdd =
      !hasSectors(cells) || (findings.some(({ kind }) => kind === "bad-sector") && !isPlainlyFormatted(cells));
    if (!amongSectors || isBlank(cells) || !isOdd || findings.some(({ kind }) => kind === "spiral")) return cells;
    return framedOf(cells).frames.length > 0 ? withAllSectors(cells, Math.round(track)) : formatted(track);
  },
};

export const APPLE2: Family = {
  alterations: [FREEZE, LENGTHEN, DROP_ZEROS, CLEAR_GAPS, MEND, MAKE_ORDINARY, TURN_ROUND],
  hasSectors,
  numberOf: (cells) => framedOf(cells).headers[0]?.track,
  formatted,
  bootAddress: 0xc600,
  bootAdvice: (disk) =>
    sectorsOf(disk, 0).length === FIVE_AND_THREE.sectorOrder.length
      ? "track 0 has 13 sectors, which only the older card ROM (341-0009) boots"
      : undefined,
  images: [
    { name: "DSK", extension: "dsk", holds: [] },
    { name: "NIB", extension: "nib", holds: ["errors", "bytes"] },
    { name: "WOZ", extension: "woz", holds: ["errors", "bytes", "cells"] },
  ],
};
