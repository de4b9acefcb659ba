/** Protections of Apple's 3.5 GCR disks. */
import { cellsAt } from "../disk/cells.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { survey } from "../disk/survey.js";
import type { CellTrack, Track } from "../disk/track.js";
import { SIX_BITS_OF_NIBBLE } from "../encodings/apple2/nibbles.js";
import { nibblesOf } from "../encodings/apple2/track.js";
import type { Field, Sector } from "../encodings/encoding.js";
import { MAC_GCR } from "../encodings/mac/decode.js";
import { CYLINDERS, sectorsOn } from "../encodings/mac/zones.js";
import type { Sign, TrackSigns } from "./finding.js";
import { recordedShare } from "./measure.js";
import { changedPrologue, e7Signs, longSyncSigns } from "./nibbles.js";
import { badSectorSigns, oddMarks, strayNumbers, UNFORMATTED } from "./sectors.js";
import { slidingSigns, weakSigns } from "./signal.js";
import { MIN_RECORDED_SHARE } from "./streams.js";
import { nameSectors } from "./words.js";

const MARK_CELLS = 24;

export function examineMac(disk: Disk): TrackSigns[] {
  const sectors = MAC_GCR.sectors(disk);
  const isWholeDisk = disk.positions().length >= 0.75 * CYLINDERS;
  const lastFormatted = sectors.findLast(({ status }) => status === "good")?.track ?? 0;
  // Only the sides that belong to the disk have a sector 0.
  return sectors
    .filter(({ sector }) => sector === 0)
    .map(({ track, head }) => {
      const source = disk.track(track, head);
      const own = sectors.filter((each) => each.track === track && each.head === head);
      const isMissing = isWholeDisk && track < lastFormatted && !disk.fault(track, head);
      return { track, head, signs: (source && examine(source, track, own)) ?? (isMissing ? [UNFORMATTED] : []) };
    });
}

/** Undefined if the track is blank. */
function examine(source: Track, cylinder: number, sectors: readonly Sector[]): Sign[] | undefined {
  const whole = sectors.every(({ status }) => status === "good");
  const cells = whole ? asCells(source) : survey(source);
  const fields = MAC_GCR.fields(cells);
  const numbers = fields.flatMap(({ kind, good, sector }) => (kind === "header" && good ? (sector ?? []) : []));
  if (numbers.length === 0 && recordedShare(source, cells, "gcr") < MIN_RECORDED_SHARE) return undefined;

  const nibbles = nibblesOf(cells);
  const prologue = whole ? undefined : changedPrologue(nibbles);
  const phrases = [...(prologue ? [prologue] : []), ...strayNumbers(numbers, sectorsOn(cylinder))];
  if (numbers.length === 0) phrases.push("data with no standard fields");
  const renumbered = fields.filter((field) => field.kind === "data" && numberOfData(cells, field) !== field.sector);
  if (renumbered.length > 0 && numbers.length > 0) {
    phrases.push(
      `another sector's number in the data field of ${nameSectors(renumbered.flatMap(({ sector }) => sector ?? []))}`,
    );
  }
  return [
    ...(whole ? [] : slidingSigns(source)),
    ...oddMarks(phrases),
    ...(numbers.length > 0 ? badSectorSigns(sectors, cells, fields) : []),
    ...e7Signs(cells, nibbles),
    ...longSyncSigns(cells, nibbles),
    ...weakSigns(cells, fields, "gcr"),
  ];
}

/** A data field repeats its sector's number, in the first nibble after the mark. */
function numberOfData(cells: CellTrack, { firstCell }: Field): number {
  const zeros = Math.clz32(cellsAt(cells, firstCell + MARK_CELLS, 16)) - 16;
  return SIX_BITS_OF_NIBBLE[cellsAt(cells, firstCell + MARK_CELLS + zeros, 8)];
}
