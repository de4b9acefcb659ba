/** Protections of Apple's 5.25 disks. */
import { commonest } from "../base/commonest.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import type { CellTrack, Track } from "../disk/track.js";
import { changedTracks } from "../encodings/apple2/changed/recover.js";
import { type ChangedTrack, tallyOf } from "../encodings/apple2/changed/track.js";
import { type AddressField, type DataField, SYNC } from "../encodings/apple2/fields.js";
import { FIVE_AND_THREE, type Scheme, SIX_AND_TWO } from "../encodings/apple2/schemes.js";
import { STANDARD_TRACKS, TrackTally } from "../encodings/apple2/tally.js";
import { CELL_NS, fieldsOf, type Nibbles, nibblesOf, TURN_CELLS } from "../encodings/apple2/track.js";
import type { Field, SectorStatus } from "../encodings/encoding.js";
import { EA_DATA_PROLOGUE, markShortSpirals, nameElectronicArts, nameSpiralLoader } from "./apple2-schemes.js";
import type { Sign, TrackSigns } from "./finding.js";
import {
  changedPrologue,
  e7SeamSigns,
  e7Signs,
  epilogueBitSigns,
  longSyncSigns,
  timingBitSigns,
  zerosAfter,
} from "./nibbles.js";
import { badSectorSigns, formatChanges, oddMarks, strayNumbers, UNFORMATTED } from "./sectors.js";
import { densitySigns, slidingSigns, weakSigns } from "./signal.js";
import { isBlank, MIN_WHOLE_DISK_TRACKS, type Stream, streamsOf, type TrackFacts } from "./streams.js";
import { counted, figure, hexBytes, percentOff } from "./words.js";

/** Disk IIs were often some way off their speed. */
const LENGTH_TOLERANCE = 0.06;
/** How far off a file may put an ordinary disk's cell time. */
const CELL_TOLERANCE = 0.07;
/** Of what is written on a track. */
const MIN_ERASED_SHARE = 0.9;
const MAX_LOST_LAST_TRACKS = 1;
const UNFORMATTED_END: Sign = {
  kind: "bad-sector",
  detail: `unformatted, though a disk has ${STANDARD_TRACKS} tracks`,
};

interface Decoded extends TrackFacts {
  readonly nibbles: Nibbles;
  readonly scheme: Scheme;
  readonly fields: (AddressField | DataField)[];
  /** The good ones. */
  readonly headers: AddressField[];
}

export function examineApple2(disk: Disk): TrackSigns[] {
  const recorded = recordedStreams(disk);
  const spirals = markShortSpirals(disk, recorded);
  const changed = changedFormats(recorded);
  const found = recorded.map((stream): TrackSigns => {
    const own = stream.isPart ? [] : [...examine(stream, changed.get(stream)), ...lengthSigns(stream.cells)];
    return { track: stream.track, head: 0, signs: [...stream.signs, ...own] };
  });
  const unformatted = unformattedTracks(disk, recorded).filter(
    (each) => !spirals.some(({ track }) => track === each.track),
  );
  const changes = [...changed.values()].flatMap((each) => each?.changes ?? []);
  const hasEaPrologue = changes.some(({ detail }) => detail.endsWith(EA_DATA_PROLOGUE));
  const named = spirals.length > 0 ? [...spirals, ...found] : nameSpiralLoader(disk, found);
  return nameElectronicArts(disk, [...named, ...unformatted], hasEaPrologue);
}

/** The recordings from which a changed format is worked out. There are none if the disk is plainly standard. */
export function formatWitnesses(disk: Disk): { readonly track: number; readonly source: Track }[] {
  const recorded = recordedStreams(disk);
  markShortSpirals(disk, recorded);
  return recorded.every(isStandard) ? [] : recorded;
}

function recordedStreams(disk: Disk): Stream<Decoded>[] {
  return streamsOf(disk, 0, decode).filter((stream) => !isBlank(stream) && !isErased(stream));
}

function unformattedTracks(disk: Disk, recorded: readonly Stream<Decoded>[]): TrackSigns[] {
  if (recorded.length < MIN_WHOLE_DISK_TRACKS) return [];
  const last = recorded[recorded.length - 1].track;
  const isUsed = (at: number): boolean =>
    recorded.some(({ track, positions, signs }) => {
      // A fat track needs the room beside it.
      const reach = signs.some(({ kind }) => kind === "fat-track") ? 0.75 : 0.25;
      return Math.abs(track - at) <= 0.5 || positions.some((each) => Math.abs(each - at) <= reach);
    });
  // A disk that stops well short was mastered so, to save time.
  const end = last >= STANDARD_TRACKS - 1 - MAX_LOST_LAST_TRACKS ? STANDARD_TRACKS : last;
  return Array.from({ length: Math.ceil(end) }, (_, track) => track)
    .filter((track) => !isUsed(track) && !disk.fault(track))
    .map((track) => ({ track, head: 0, signs: [track < last ? UNFORMATTED : UNFORMATTED_END] }));
}

/** Duplicators wipe the track after the last with reversals in every cell. */
function isErased({ track, share, cells, reading: { nibbles, fields } }: Stream<Decoded>): boolean {
  if (track < STANDARD_TRACKS || fields.length > 0) return false;
  let ones = 0;
  for (let i = nibbles.first; i < nibbles.end; i++)
    if (nibbles.values[i] === SYNC && zerosAfter(nibbles, i) === 0) ones += 8;
  return ones >= MIN_ERASED_SHARE * share * cells.cellCount;
}

function isStandard({ track, isPart, signs, reading: { whole, number, scheme, headers } }: Stream<Decoded>): boolean {
  if (isPart) return true;
  const isInPlace = number === track || signs.length > 0;
  return whole && isInPlace && headers.every(({ sector }) => sector < scheme.sectorOrder.length);
}

/** Every track is a witness to a changed nibble table, so all are looked at if any is not plainly standard. */
function changedFormats(streams: readonly Stream<Decoded>[]): Map<Stream<Decoded>, ChangedTrack | undefined> {
  if (streams.every(isStandard)) return new Map();
  const tracks = streams.map(({ track, source, reading }) => {
    const turns = source.kind === "flux" && !reading.whole ? source.turns : [];
    return {
      track,
      passes: [reading.nibbles.values, ...turns.map((_, turn) => nibblesOf(asCells(source, turn)).values)],
    };
  });
  return new Map(changedTracks(tracks).map((each, i) => [streams[i], each]));
}

function decode(cells: CellTrack): Decoded {
  const nibbles = nibblesOf(cells);
  const readAs = (scheme: Scheme): Decoded => {
    const fields = fieldsOf(scheme, nibbles);
    const headers = fields.filter((field): field is AddressField => field.kind === "header" && field.good);
    const goodFields = fields.filter(({ good }) => good).length;
    const number = headers.length > 0 && { number: commonest(headers.map(({ track }) => track)).value };
    return {
      nibbles,
      scheme,
      fields,
      headers,
      goodFields,
      contents: () => fields.flatMap((field) => (field.kind === "data" ? [field.data] : [])),
      whole: goodFields >= 2 * scheme.sectorOrder.length,
      ...number,
    };
  };
  const usual = readAs(SIX_AND_TWO);
  const old = usual.whole ? usual : readAs(FIVE_AND_THREE);
  return old.goodFields > usual.goodFields ? old : usual;
}

function examine(stream: Stream<Decoded>, changed: ChangedTrack | undefined): Sign[] {
  const { cells, source, reading } = stream;
  const { nibbles, whole } = reading;
  const fields =
    changed?.fields.filter(({ firstNibble }) => firstNibble >= nibbles.first && firstNibble < nibbles.end) ??
    reading.fields;
  const placed = fields.map((field): Field => {
    const firstCell = nibbles.cells[field.firstNibble];
    const sector = field.kind === "header" ? field.sector : field.address?.sector;
    return {
      kind: field.kind,
      good: field.good,
      sector,
      firstCell,
      cellCount: nibbles.cells[field.endNibble - 1] - firstCell,
    };
  });
  // Formatters leave a spare zero or two after a prologue, and before an epilogue.
  const hidden = fields
    .filter(({ kind, good }) => kind === "data" && good)
    .flatMap(({ firstNibble, endNibble }) => timingBitSigns(cells, nibbles, firstNibble + 4, endNibble - 4));
  return [
    ...(changed ? changedSigns(stream, changed, fields, placed) : layoutSigns(stream, placed)),
    ...[
      ...e7Signs(cells, nibbles),
      ...e7SeamSigns(cells, nibbles),
      ...hidden,
      ...epilogueBitSigns(nibbles, fields),
    ].slice(0, 1),
    ...longSyncSigns(cells, nibbles),
    ...weakSigns(cells, placed, "gcr"),
    ...densitySigns(cells),
    ...(whole ? [] : slidingSigns(source)),
  ];
}

function layoutSigns({ track, cells, source, reading, signs }: Stream<Decoded>, placed: readonly Field[]): Sign[] {
  const { nibbles, scheme, fields, headers, number, whole } = reading;
  const sectorCount = scheme.sectorOrder.length;
  const dataCount = fields.filter(({ kind }) => kind === "data").length;
  const prologue = whole ? undefined : changedPrologue(nibbles);
  const changed = prologue ? [prologue] : [];
  if (number === undefined || (2 * headers.length < sectorCount && (prologue || 2 * dataCount > sectorCount))) {
    const standard = `${counted(headers.length, "good address field")} and ${counted(dataCount, "data field")}`;
    return oddMarks([
      ...changed,
      fields.length > 0 ? `${standard} with standard marks` : "data with no standard fields",
    ]);
  }

  const hasOwnDataMark = prologue !== undefined && 2 * dataCount < headers.length;
  const phrases = [
    ...(hasOwnDataMark ? changed : []),
    ...strayNumbers(
      headers.map(({ sector }) => sector),
      sectorCount,
    ),
  ];
  if (number !== track && signs.length === 0) phrases.push(`address fields of track ${number}`);
  const epilogues = epiloguePhrases(nibbles, fields, sectorCount);
  const marks = phrases.length === 0 ? formatChanges(epilogues, ["marks"]) : oddMarks([...phrases, ...epilogues]);

  const tally = new TrackTally(scheme, number);
  for (const field of fields) tally.add(field);
  for (let turn = 0; source.kind === "flux" && turn < source.turns.length && !tally.complete; turn++) {
    for (const field of fieldsOf(scheme, nibblesOf(asCells(source, turn)))) tally.add(field);
  }
  // DOS 3.2 formats a disk with no data fields.
  const sectors = tally.sectors.filter(
    ({ status }) => status !== "no-data" || !(hasOwnDataMark || scheme === FIVE_AND_THREE),
  );
  return [...marks, ...badSectorSigns(sectors, cells, placed)];
}

/** For a track whose format has been worked out. What is still bad by that format is damage, or a key. */
function changedSigns(
  { track, cells, reading: { nibbles }, signs }: Stream<Decoded>,
  changed: ChangedTrack,
  fields: readonly (AddressField | DataField)[],
  placed: readonly Field[],
): Sign[] {
  const { scheme, changes, isUnsolved } = changed;
  const sectorCount = scheme.sectorOrder.length;
  const headers = fields.filter((field): field is AddressField => field.kind === "header" && field.good);
  const number = commonest(headers.map((header) => header.track)).value;
  const epilogues = epiloguePhrases(nibbles, fields, sectorCount);
  const phrases = [
    ...changes.map(({ detail, count }) => (count ? `${detail}, ${counted(count, "time")}` : detail)),
    ...epilogues,
    ...strayNumbers(
      headers.map(({ sector }) => sector),
      sectorCount,
    ),
    ...(number !== track && signs.length === 0 ? [`address fields of track ${number}`] : []),
  ];
  const kinds = [...changes.map(({ kind }) => kind), ...epilogues.map(() => "marks" as const)];
  const excused: SectorStatus[] = [
    ...(scheme === FIVE_AND_THREE ? ["no-data" as const] : []),
    ...(isUnsolved ? ["bad-data" as const] : []),
  ];
  const sectors = tallyOf({ ...changed, track: number }).sectors.filter(({ status }) => !excused.includes(status));
  return [
    ...(isUnsolved ? oddMarks(phrases) : formatChanges(phrases, kinds)),
    ...badSectorSigns(sectors, cells, placed),
  ];
}

function epiloguePhrases(
  { values }: Nibbles,
  fields: readonly (AddressField | DataField)[],
  sectorCount: number,
): string[] {
  return ["header", "data"].flatMap((kind) => {
    const open = fields.filter((field) => field.kind === kind && field.good && !field.closed);
    const { value, count } = commonest(
      open.map(({ endNibble }) => (values[endNibble - 2] << 8) | values[endNibble - 1]),
    );
    if (2 * count < sectorCount) return [];
    return `the ${kind === "data" ? "data" : "address"} epilogue ${hexBytes(value, 2)}, ${count} times`;
  });
}

function lengthSigns({ cellCount, cellNs = CELL_NS }: CellTrack): Sign[] {
  const ratio = cellCount / TURN_CELLS;
  if (Math.abs(cellNs / CELL_NS - 1) > CELL_TOLERANCE) {
    const cellUs = Number(((4 * cellNs) / CELL_NS).toFixed(3));
    return [{ kind: "odd-density", detail: `the image gives cells of ${cellUs} µs, where a Disk II writes 4` }];
  }
  if (Math.abs(ratio - 1) <= LENGTH_TOLERANCE) return [];
  const detail = `${figure(cellCount)} cells, ${percentOff(ratio)} on the ${figure(TURN_CELLS)} that a Disk II writes`;
  return [{ kind: ratio > 1 ? "long-track" : "short-track", detail, mayBeHabit: ratio < 1.1 }];
}
