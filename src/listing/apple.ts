/** The fields in a stream of nibbles, on Apple's 5.25 and 3.5 disks. */
import type { CellTrack } from "../disk/track.js";
import { type AddressField, type DataField, SYNC } from "../encodings/apple2/fields.js";
import { NO_VALUE, SIX_BITS_OF_NIBBLE } from "../encodings/apple2/nibbles.js";
import { SCHEMES, type Scheme } from "../encodings/apple2/schemes.js";
import { fieldsOf, type Nibbles, nibblesOf } from "../encodings/apple2/track.js";
import * as mac from "../encodings/mac/fields.js";
import { sectorsOn } from "../encodings/mac/zones.js";
import { type FoundField, type FoundTrack, isOwnTrack, numbersBelow, otherField } from "./field.js";
import { counted, hexList } from "./words.js";

const MARK_NIBBLES = 3;
const EPILOGUE = "DE AA";
/** The third nibble of a 5.25 epilogue, which is often cut short. */
const EPILOGUE_END = 0xeb;
/** Fewer sync nibbles than this do not bring every framing into step. */
const MIN_SYNCS = 4;
/** Fewer nibbles than this between two syncs are a splice. */
const MIN_OTHER_NIBBLES = 8;
const SHOWN_NIBBLES = 12;

type Extent = Pick<FoundField, "firstCell" | "cellCount" | "syncCells" | "mark" | "epilogue">;

export function apple2Fields(cells: CellTrack, track: number): FoundTrack {
  const nibbles = nibblesOf(cells);
  const goodCount = (fields: readonly FoundField[]): number => fields.filter(({ good }) => good).length;
  const [usual, rare] = SCHEMES.map((scheme) => ({ scheme, fields: schemeFields(nibbles, scheme, track) })).sort(
    (a, b) => goodCount(b.fields) - goodCount(a.fields),
  );
  // A track that boots under both ROMs has fields of both kinds, and their data marks are the same.
  const guests = rare.fields.filter(({ kind, header }) => kind === "header" || header);
  const fields = [
    ...usual.fields.filter(({ firstCell }) => !guests.some((guest) => guest.firstCell === firstCell)),
    ...guests.map((guest) => Object.assign(guest, { notes: [...guest.notes, rare.scheme.name] })),
  ];
  return {
    encoding: fields.length > 0 ? usual.scheme.name : undefined,
    fields: [...fields, ...othersAmong(cells, fields)],
    usualSectors: numbersBelow(usual.scheme.sectorOrder.length),
  };
}

function schemeFields(nibbles: Nibbles, scheme: Scheme, track: number): FoundField[] {
  const found = fieldsOf(scheme, nibbles);
  const headers = new Map<number, FoundField>();
  const turnNibbles = nibbles.end - nibbles.first;
  for (const field of found) {
    if (field.kind !== "header") continue;
    const header = addressOf(nibbles, field, track);
    // The data field just after the index belongs to a header of the turn before.
    headers.set(field.firstNibble, header).set(field.firstNibble - turnNibbles, header);
  }
  return found.map((field) =>
    field.kind === "header"
      ? (headers.get(field.firstNibble) as FoundField)
      : { ...dataOf(nibbles, scheme, field), header: field.address && headers.get(field.address.firstNibble) },
  );
}

function addressOf(nibbles: Nibbles, field: AddressField, own: number): FoundField {
  const { volume, track, sector, good, firstNibble } = field;
  const pairs = nibbles.values.subarray(firstNibble + MARK_NIBBLES, firstNibble + MARK_NIBBLES + 8);
  const [odd, even] = pairs.subarray(6);
  return {
    kind: "header",
    ...apple2Extent(nibbles, field),
    values: { volume, track, sector },
    foreign: !isOwnTrack(track, own),
    checksum: { stored: ((odd << 1) | 1) & even, computed: volume ^ track ^ sector, bits: 8 },
    good,
    // Half of each nibble's bits are clocks, which decoding passes over.
    exact: good && pairs.every((nibble) => (nibble & 0xaa) === 0xaa),
    notes: endingNotes(nibbles, firstNibble, field.endNibble, 10),
  };
}

function dataOf(nibbles: Nibbles, { nibbleCount, valueOfNibble }: Scheme, field: DataField): FoundField {
  const { firstNibble, endNibble, good, data } = field;
  const body = firstNibble + MARK_NIBBLES;
  const values = nibbles.values.subarray(body, Math.min(body + nibbleCount, endNibble)).map((n) => valueOfNibble[n]);
  const stored = values[nibbleCount - 1] ?? NO_VALUE;
  const computed = values.subarray(0, -1).reduce((sum, value) => (value === NO_VALUE ? sum : sum ^ value), 0);
  return {
    kind: "data",
    ...apple2Extent(nibbles, field),
    ...(stored !== NO_VALUE && { checksum: { stored, computed, bits: 6 } }),
    good,
    exact: good,
    bytes: data,
    notes: [...strayNotes(values), ...endingNotes(nibbles, firstNibble, endNibble, nibbleCount + 2)],
  };
}

function apple2Extent(nibbles: Nibbles, { firstNibble, endNibble, closed }: AddressField | DataField): Extent {
  const end = endNibble + Number(closed && nibbles.values[endNibble] === EPILOGUE_END);
  return {
    ...extentOf(nibbles, firstNibble, end),
    epilogue: hexList(nibbles.values.subarray(endNibble - 2, endNibble)),
  };
}

export function macFields(cells: CellTrack, track: number): FoundTrack {
  const nibbles = nibblesOf(cells);
  const { values, first, end } = nibbles;
  const marks = numbersBelow(end - first)
    .filter((i) => values[first + i] === mac.ADDRESS_MARK >> 16)
    .map((i) => ({
      at: first + i,
      mark: (values[first + i] << 16) | (values[first + i + 1] << 8) | values[first + i + 2],
    }))
    .filter(({ mark }) => mark === mac.ADDRESS_MARK || mark === mac.DATA_MARK);
  const headers = marks.map(({ at, mark }) => (mark === mac.ADDRESS_MARK ? macAddress(nibbles, at, track) : undefined));
  const fields = marks.map(({ at }, i) => {
    const since = at - marks[(i || marks.length) - 1].at + (i === 0 ? end - first : 0);
    const follows = since <= MARK_NIBBLES + mac.ADDRESS_NIBBLES + mac.DATA_MARK_WITHIN;
    return headers[i] ?? macData(nibbles, at, follows ? headers.at(i - 1) : undefined);
  });
  return {
    encoding: fields.length > 0 ? "Mac GCR" : undefined,
    fields: [...fields, ...othersAmong(cells, fields)],
    usualSectors: numbersBelow(sectorsOn(Math.floor(track))),
  };
}

function macAddress(nibbles: Nibbles, at: number, own: number): FoundField {
  const { body, sixes, extent, notes } = macField(nibbles, at, mac.ADDRESS_NIBBLES);
  const { cylinder, head, sector, format, good } = mac.decodeAddress(body);
  return {
    kind: "header",
    ...extent,
    values: { track: cylinder, sector, head, format },
    foreign: !isOwnTrack(cylinder, own),
    checksum: { stored: sixes[4], computed: sixes[0] ^ sixes[1] ^ sixes[2] ^ sixes[3], bits: 6 },
    good,
    exact: good,
    notes,
  };
}

function macData(nibbles: Nibbles, at: number, header: FoundField | undefined): FoundField {
  const { body, sixes, extent, notes } = macField(nibbles, at, mac.DATA_NIBBLES);
  const { tags, data, good } = mac.decodeData(body);
  const [stored, computed] = [body, mac.encodeData(0, { tags, data })].map((field) => {
    // The last four nibbles before the epilogue: the top bits of the three sums, and then the rest of each.
    const [tops, ...lows] = field.subarray(-6, -2).map((nibble) => SIX_BITS_OF_NIBBLE[nibble] & 0x3f);
    return lows.reduce((sum, low, i) => (sum << 8) | ((tops << (2 * i + 2)) & 0xc0) | low, 0);
  });
  if (sixes[0] !== header?.values?.sector && sixes[0] !== NO_VALUE) notes.push(`it calls itself sector ${sixes[0]}`);
  const checksum = { stored, computed, bits: 24 };
  return { kind: "data", ...extent, checksum, good, exact: good, bytes: data, tags, header, notes };
}

/** `count` is the nibbles after the mark, with the epilogue. */
function macField(
  nibbles: Nibbles,
  at: number,
  count: number,
): { body: Uint8Array; sixes: Uint8Array; extent: Extent; notes: string[] } {
  const end = Math.min(at + MARK_NIBBLES + count, nibbles.values.length);
  const body = new Uint8Array(count);
  body.set(nibbles.values.subarray(at + MARK_NIBBLES, end));
  const sixes = body.subarray(0, -2).map((nibble) => SIX_BITS_OF_NIBBLE[nibble]);
  const notes = [...strayNotes(sixes), ...endingNotes(nibbles, at, end, count)];
  return { body, sixes, extent: extentOf(nibbles, at, end), notes };
}

function extentOf({ values, cells }: Nibbles, from: number, to: number): Extent {
  let sync = from;
  while (sync > 0 && values[sync - 1] === SYNC) sync--;
  return {
    firstCell: cells[from],
    cellCount: cells[to - 1] + 8 - cells[from],
    syncCells: cells[from] - cells[sync],
    mark: hexList(values.subarray(from, from + MARK_NIBBLES)),
  };
}

function strayNotes(values: Uint8Array): string[] {
  const count = values.filter((value) => value === NO_VALUE).length;
  return count > 0 ? [`${counted(count, "nibble")} not in the table`] : [];
}

function endingNotes({ values }: Nibbles, from: number, to: number, wanted: number): string[] {
  const held = to - from - MARK_NIBBLES;
  if (held < wanted) return [`cut short after ${counted(held, "nibble")}`];
  const ending = hexList(values.subarray(to - 2, to));
  return ending === EPILOGUE ? [] : [`ends in ${ending}`];
}

/** What follows each sync that is neither inside one of the fields nor before one. */
function othersAmong(track: CellTrack, fields: readonly FoundField[]): FoundField[] {
  const nibbles = nibblesOf(track);
  const { values, cells, first, end } = nibbles;
  const isSync = (from: number): boolean =>
    from >= 0 && numbersBelow(MIN_SYNCS).every((i) => values[from + i] === SYNC);
  const isInField = (cell: number): boolean =>
    fields.some(({ firstCell, cellCount }) => (cell - firstCell + track.cellCount) % track.cellCount < cellCount);
  const others: FoundField[] = [];
  for (let i = first; i < end; i++) {
    if (values[i] === SYNC || values[i - 1] !== SYNC || !isSync(i - MIN_SYNCS) || isInField(cells[i])) continue;
    if (numbersBelow(MIN_OTHER_NIBBLES).some((on) => isSync(i + on) || isInField(cells[i + on]))) continue;
    const { syncCells } = extentOf(nibbles, i, i + 1);
    others.push(otherField(cells[i], syncCells, hexList(values.subarray(i, i + SHOWN_NIBBLES))));
  }
  return others;
}
