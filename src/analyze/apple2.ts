/** Protections of Apple's 5.25 disks. */
import { commonest } from "../base/commonest.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import type { CellTrack } from "../disk/track.js";
import type { AddressField, DataField } from "../encodings/apple2/fields.js";
import { FIVE_AND_THREE, SCHEMES, type Scheme } from "../encodings/apple2/schemes.js";
import { STANDARD_TRACKS, TrackTally } from "../encodings/apple2/tally.js";
import { CELL_NS, fieldsOf, type Nibbles, nibblesOf, TURN_CELLS } from "../encodings/apple2/track.js";
import type { Field } from "../encodings/encoding.js";
import type { Sign, TrackSigns } from "./finding.js";
import { changedPrologue, e7Signs, longSyncSigns, timingBitSigns } from "./nibbles.js";
import { badSectorSigns, oddMarks, strayNumbers, UNFORMATTED } from "./sectors.js";
import { densitySigns, slidingSigns, weakSigns } from "./signal.js";
import { isBlank, MIN_WHOLE_DISK_TRACKS, type Stream, streamsOf, type TrackFacts } from "./streams.js";
import { counted, figure, hexBytes, percentOff } from "./words.js";

/** Disk IIs were often some way off their speed. */
const LENGTH_TOLERANCE = 0.06;
/** How far off a file may put an ordinary disk's cell time. */
const CELL_TOLERANCE = 0.07;

interface Decoded extends TrackFacts {
  readonly nibbles: Nibbles;
  readonly scheme: Scheme;
  readonly fields: (AddressField | DataField)[];
  /** The good ones. */
  readonly headers: AddressField[];
}

export function examineApple2(disk: Disk): TrackSigns[] {
  const recorded = streamsOf(disk, 0, decode).filter((stream) => !isBlank(stream));
  const found = recorded.map((stream): TrackSigns => {
    const own = stream.isPart ? [] : [...examine(stream), ...lengthSigns(stream.cells)];
    return { track: stream.track, head: 0, signs: [...stream.signs, ...own] };
  });
  const last = recorded.length >= MIN_WHOLE_DISK_TRACKS ? recorded[recorded.length - 1].track : 0;
  for (let track = 0; track < Math.min(last, STANDARD_TRACKS); track++) {
    const isUsed = recorded.some(({ positions }) => positions.some((position) => Math.abs(position - track) <= 0.5));
    if (!isUsed && !disk.fault(track)) found.push({ track, head: 0, signs: [UNFORMATTED] });
  }
  return found;
}

function decode(cells: CellTrack): Decoded {
  const nibbles = nibblesOf(cells);
  const readings = SCHEMES.map((scheme): Decoded => {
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
  });
  return readings.reduce((best, each) => (each.goodFields > best.goodFields ? each : best));
}

function examine(stream: Stream<Decoded>): Sign[] {
  const { cells, source, reading } = stream;
  const { nibbles, fields, whole } = reading;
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
    ...layoutSigns(stream, placed),
    ...[...e7Signs(cells, nibbles), ...hidden].slice(0, 1),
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
  for (const kind of ["header", "data"]) {
    const open = fields.filter((field) => field.kind === kind && field.good && !field.closed);
    const { value, count } = commonest(
      open.map(({ endNibble }) => (nibbles.values[endNibble - 2] << 8) | nibbles.values[endNibble - 1]),
    );
    if (2 * count < sectorCount) continue;
    phrases.push(`the ${kind === "data" ? "data" : "address"} epilogue ${hexBytes(value, 2)}, ${count} times`);
  }

  const tally = new TrackTally(scheme, number);
  for (const field of fields) tally.add(field);
  for (let turn = 0; source.kind === "flux" && turn < source.turns.length && !tally.complete; turn++) {
    for (const field of fieldsOf(scheme, nibblesOf(asCells(source, turn)))) tally.add(field);
  }
  // DOS 3.2 formats a disk with no data fields.
  const sectors = tally.sectors.filter(
    ({ status }) => status !== "no-data" || !(hasOwnDataMark || scheme === FIVE_AND_THREE),
  );
  return [...oddMarks(phrases), ...badSectorSigns(sectors, cells, placed)];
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
