import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { type CellTrack, type Track, turnCount } from "../../disk/track.js";
import type { Encoding, Field, Sector } from "../encoding.js";
import { SYNC } from "./fields.js";
import { SCHEMES, type Scheme } from "./schemes.js";
import { MAX_TRACKS, TrackTally } from "./tally.js";
import { fieldsOf, type Nibbles, nibblesOf } from "./track.js";

/** Fewer sync nibbles than this do not bring every framing into step. */
const MIN_SYNCS = 4;

function syncRuns({ values, cells, first, end }: Nibbles): Field[] {
  const isSync = (i: number): boolean =>
    values[i] === SYNC && cells[i + 1] - cells[i] > 8 && cells[i + 1] - cells[i] <= 10;
  const runs: Field[] = [];
  for (let i = first; i < end; i++) {
    const from = i;
    while (i < end && isSync(i)) i++;
    if (i - from >= MIN_SYNCS)
      runs.push({ kind: "sync", firstCell: cells[from], cellCount: cells[i] - cells[from], good: true });
  }
  return runs;
}

function fields(scheme: Scheme, track: CellTrack): Field[] {
  const nibbles = nibblesOf(track);
  const found = fieldsOf(scheme, nibbles).map((field): Field => {
    const firstCell = nibbles.cells[field.firstNibble];
    const cellCount = Math.min(nibbles.cells[field.endNibble - 1] + 8 - firstCell, track.cellCount);
    const sector = field.kind === "header" ? field.sector : field.address?.sector;
    return { kind: field.kind, firstCell, cellCount, good: field.good, ...(sector !== undefined && { sector }) };
  });
  return [...found, ...syncRuns(nibbles)].sort((a, b) => a.firstCell - b.firstCell);
}

/** From any of the turns that the track holds. */
function trackSectors(scheme: Scheme, content: Track | undefined, track: number): Sector[] {
  const tally = new TrackTally(scheme, track);
  for (let turn = 0; content && turn < turnCount(content) && !tally.complete; turn++) {
    for (const field of fieldsOf(scheme, nibblesOf(asCells(content, turn)))) tally.add(field);
  }
  return tally.counts ? tally.sectors : [];
}

/** Every sector that the disk should have. */
export function apple2Sectors(scheme: Scheme, disk: Disk): Sector[] {
  return Array.from({ length: MAX_TRACKS }, (_, track) => trackSectors(scheme, disk.track(track), track)).flat();
}

export const APPLE2_ENCODINGS: readonly Encoding[] = SCHEMES.map((scheme) => ({
  name: scheme.name,
  media: ["apple-5.25"],
  imageExtension: scheme.sectorOrder.length === 13 ? "d13" : "do",
  fields: (track) => fields(scheme, track),
  sectors: (disk) => apple2Sectors(scheme, disk),
  sectorsOn: (content, { track }) => trackSectors(scheme, content, track),
}));
