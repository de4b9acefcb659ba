/** The fields of a track of Apple's 5.25 disks, in the standard format or a changed one. */
import type { CellTrack } from "../disk/track.js";
import type { ChangedAddress, ChangedData, ChangedTrack } from "../encodings/apple2/changed/track.js";
import {
  ADDRESS_NIBBLES,
  type AddressField,
  addressAt,
  CHECKED_EPILOGUE,
  type DataField,
  EPILOGUE,
  PROLOGUE,
} from "../encodings/apple2/fields.js";
import { NO_VALUE } from "../encodings/apple2/nibbles.js";
import { SCHEMES, type Scheme } from "../encodings/apple2/schemes.js";
import { fieldsOf, type Nibbles, nibblesOf } from "../encodings/apple2/track.js";
import { type FoundField, type FoundTrack, isOwnTrack, numbersBelow, overlap, rangeOf } from "./field.js";
import { type Extent, endingNotes, extentOf, MARK_NIBBLES, othersAmong, strayNotes } from "./nibbles.js";
import { hexList } from "./words.js";

/** A changed prologue may have this many nibbles more than the usual three. The number is a guess. */
const MAX_EXTRA_MARK_NIBBLES = 5;

type Address = AddressField & Partial<ChangedAddress>;
type Data = DataField & Partial<Omit<ChangedData, "address">>;

interface SchemeFields {
  readonly scheme: Scheme;
  readonly fields: readonly FoundField[];
}

/** `changed` is the track's format if that is not the standard one, and `turn` is which of its passes `cells` are. */
export function apple2Fields(cells: CellTrack, track: number, changed?: ChangedTrack, turn = 0): FoundTrack {
  const nibbles = nibblesOf(cells);
  const standard = SCHEMES.map((scheme) => ({
    scheme,
    fields: foundFields(nibbles, scheme, fieldsOf(scheme, nibbles), track),
  }));
  const { scheme, fields } = changed
    ? withStandard(cells, changedFields(nibbles, changed, turn, track), standard)
    : likeliest(standard);
  return {
    encoding: fields.length > 0 ? scheme.name : undefined,
    fields: [...fields, ...othersAmong(cells, fields)],
    usualSectors: numbersBelow(scheme.sectorOrder.length),
    changes: changed?.changes.map(({ kind, detail }) => ({ kind, detail })),
  };
}

function likeliest(readings: readonly SchemeFields[]): SchemeFields {
  const goodCount = ({ fields }: SchemeFields): number => fields.filter(({ good }) => good).length;
  const [usual, rare] = readings.toSorted((a, b) => goodCount(b) - goodCount(a));
  // A track that boots under both ROMs has fields of both kinds, and their data marks are the same.
  const guests = rare.fields.filter(({ kind, header }) => kind === "header" || header);
  const own = usual.fields.filter(({ firstCell }) => !guests.some((guest) => guest.firstCell === firstCell));
  return { scheme: usual.scheme, fields: [...own, ...addNote(guests, rare.scheme.name)] };
}

/** The fields are changed in place, since each data field refers to its header. */
function addNote(fields: readonly FoundField[], note: string): FoundField[] {
  return fields.map((field) => Object.assign(field, { notes: [...field.notes, note] }));
}

function changedFields(nibbles: Nibbles, changed: ChangedTrack, turn: number, track: number): SchemeFields {
  const { scheme, fields, passStarts } = changed;
  const moved = <T extends Address | Data>(field: T): T => ({
    ...field,
    firstNibble: field.firstNibble - passStarts[turn],
    endNibble: field.endNibble - passStarts[turn],
  });
  const inTurn = fields
    .map((field) => (field.kind === "data" ? { ...moved(field), address: moved(field.address) } : moved(field)))
    .filter(({ firstNibble }) => firstNibble >= nibbles.first && firstNibble < nibbles.end);
  const found = foundFields(nibbles, scheme, inTurn, track);
  const doubted = changed.isUnsolved ? found.filter(({ kind, good }) => kind === "data" && good) : [];
  addNote(doubted, "it may pass by chance, with the wrong bytes");
  return { scheme, fields: found };
}

/** Adds what a changed format does not account for: a boot sector for the other ROM, strays, and fields cut short. */
function withStandard(cells: CellTrack, changed: SchemeFields, standard: readonly SchemeFields[]): SchemeFields {
  const { scheme } = changed;
  const [usual, rare] = standard[0].scheme === scheme ? standard : standard.toReversed();
  const isClearOf = (others: readonly FoundField[]) => (field: FoundField) =>
    !others.some((other) => overlap(cells, rangeOf(other), rangeOf(field)));
  const goodData = changed.fields.filter(({ kind, good }) => kind === "data" && good);
  const guests = rare.fields
    .filter(isClearOf(goodData))
    .flatMap((field) => (field.good && field.header?.good ? [field.header, field] : []));
  const known = [...changed.fields.filter(isClearOf(guests)), ...addNote(guests, rare.scheme.name)];
  const strays = usual.fields.filter(isClearOf(known));
  const all = [...known, ...strays];
  const headerAt = (cell: number | undefined): FoundField | undefined =>
    all.find(({ kind, firstCell }) => kind === "header" && firstCell === cell);
  const fields = all.map((field) => (field.header ? { ...field, header: headerAt(field.header.firstCell) } : field));
  return { scheme, fields };
}

function foundFields(
  nibbles: Nibbles,
  scheme: Scheme,
  found: readonly (Address | Data)[],
  track: number,
): FoundField[] {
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

function addressOf(nibbles: Nibbles, field: Address, own: number): FoundField {
  const { good, firstNibble, endNibble, wantedResidue } = field;
  const at = firstNibble + MARK_NIBBLES;
  const pairs = nibbles.values.subarray(at, at + ADDRESS_NIBBLES);
  const [odd, even] = pairs.subarray(6);
  // A changed format's field has the standard numbers, which need not be those that are recorded.
  const { volume, track, sector } = wantedResidue === undefined ? field : addressAt(nibbles.values, at);
  const isRenumbered = track !== field.track || sector !== field.sector;
  return {
    kind: "header",
    ...apple2Extent(nibbles, field, firstNibble),
    values: { volume, track, sector },
    ...(isRenumbered && { standsFor: { track: field.track, sector: field.sector } }),
    foreign: !isOwnTrack(field.track, own),
    checksum: { stored: ((odd << 1) | 1) & even, computed: volume ^ track ^ sector ^ (wantedResidue ?? 0), bits: 8 },
    good,
    // Half of each nibble's bits are clocks, which decoding passes over.
    exact: good && pairs.every((nibble) => (nibble & 0xaa) === 0xaa),
    notes: endingNotes(nibbles, firstNibble, endNibble, ADDRESS_NIBBLES + CHECKED_EPILOGUE),
  };
}

function dataOf(nibbles: Nibbles, scheme: Scheme, field: Data): FoundField {
  const { nibbleCount } = scheme;
  const { firstNibble, endNibble, good, data, valueOfNibble = scheme.valueOfNibble, wantedResidue = 0 } = field;
  const at = firstNibble + MARK_NIBBLES;
  const { body = nibbles.values.subarray(at, Math.min(at + nibbleCount, endNibble)) } = field;
  const values = body.map((nibble) => valueOfNibble[nibble]);
  const stored = values[nibbleCount - 1] ?? NO_VALUE;
  const computed = values
    .subarray(0, -1)
    .reduce((sum, value) => (value === NO_VALUE ? sum : sum ^ value), wantedResidue);
  const notes = strayNotes(values);
  if (!good && notes.length === 0 && stored === computed) notes.push("it passes, but so does another reading of it");
  return {
    kind: "data",
    ...apple2Extent(nibbles, field, field.body ? prologueStart(nibbles, field) : firstNibble),
    ...(stored !== NO_VALUE && { checksum: { stored, computed, bits: 6 } }),
    good,
    exact: good,
    bytes: data,
    notes: [...notes, ...endingNotes(nibbles, firstNibble, endNibble, nibbleCount + CHECKED_EPILOGUE)],
  };
}

/** A changed data field is known by the three nibbles before its body. A longer prologue begins at its D5. */
function prologueStart({ values }: Nibbles, { firstNibble, address }: Data): number {
  const from = Math.max(firstNibble - MAX_EXTRA_MARK_NIBBLES, address?.endNibble ?? 0);
  const found = values.subarray(from, firstNibble + MARK_NIBBLES).lastIndexOf(PROLOGUE[0]);
  return found < 0 ? firstNibble : Math.min(from + found, firstNibble);
}

function apple2Extent(nibbles: Nibbles, { firstNibble, endNibble, closed }: Address | Data, from: number): Extent {
  const { values } = nibbles;
  const end = endNibble + Number(closed && values[endNibble] === EPILOGUE[CHECKED_EPILOGUE]);
  return {
    ...extentOf(nibbles, from, end),
    mark: hexList(values.subarray(from, firstNibble + MARK_NIBBLES)),
    epilogue: hexList(values.subarray(endNibble - CHECKED_EPILOGUE, endNibble)),
  };
}
