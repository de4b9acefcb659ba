/**
 * Works out a changed format from the nibbles of a whole disk, whether those come from its cells or from a controller,
 * and gives the fields that a standard disk would have had.
 */
import { hex } from "../../../base/bytes.js";
import { commonest } from "../../../base/commonest.js";
import { crc32 } from "../../../base/crc32.js";
import { groupBy } from "../../../base/group-by.js";
import type { FormatChange } from "../../encoding.js";
import { mayBeMisstep } from "../../numbering.js";
import { ADDRESS_NIBBLES, type AddressField, CHECKED_EPILOGUE, type DataField, EPILOGUE } from "../fields.js";
import { FIVE_AND_THREE, SCHEMES, type Scheme } from "../schemes.js";
import { TrackTally } from "../tally.js";
import type { Code } from "./code.js";
import { codesOf } from "./codes.js";
import { DATA_PROLOGUE, type Framed, frameTracks } from "./frames.js";
import { checksumRule, MIN_ALIKE, PROLOGUE_NIBBLES, sectorsAmong, standardPrologue } from "./headers.js";

/** One track in a strange numbering may be a key or a fault. */
const MIN_RENUMBERED_TRACKS = 2;
/** Longer than any gap, so that no field is made of two passes. */
const PASS_BREAK_NIBBLES = 128;

const OWN_SEEDS: FormatChange = { kind: "checksums", detail: "data checksums seeded by a nibble after the prologue" };

export interface TrackNibbles {
  readonly track: number;
  /** Each is a stretch that was read without a break, of over a turn. Fields are placed as if in the first. */
  readonly passes: readonly Uint8Array[];
}

export interface ChangedTrack {
  readonly track: number;
  readonly scheme: Scheme;
  readonly fields: (AddressField | DataField)[];
  /** `count` is of the sectors that have it, where that may be only some. */
  readonly changes: (FormatChange & { readonly count?: number })[];
  /** Its data fields fail by a rule that is not known, and so even those that pass are in doubt. */
  readonly isUnsolved: boolean;
}

/** For each of `tracks`, which ascend: its fields if it is in a changed format. Epilogues alone do not count. */
export function changedTracks(tracks: readonly TrackNibbles[]): (ChangedTrack | undefined)[] {
  const framed = frameTracks(tracks.map(({ passes }) => joined(passes)));
  const codes = new Map<Framed, Code>();
  for (const scheme of SCHEMES) {
    const own = framed.filter((each) => each.scheme === scheme);
    for (const [i, code] of codesOf(scheme, own).entries()) codes.set(own[i], code);
  }
  const decoded = framed.map((each, i) => decode(tracks[i].track, each, codes.get(each) as Code));
  const usable = decoded.filter(isBorneOut);
  renumberTracks(usable);
  renumberSectors(usable);
  for (const each of usable) doubtTwins(each);
  return decoded.map((each) => (usable.includes(each) && each.changes.length > 0 ? each : undefined));
}

export function tallyOf({ scheme, track, fields }: ChangedTrack): TrackTally {
  const tally = new TrackTally(scheme, track);
  for (const field of fields) tally.add(field);
  return tally;
}

function joined(passes: readonly Uint8Array[]): Uint8Array {
  if (passes.length === 1) return passes[0];
  const nibbles = new Uint8Array(passes.reduce((sum, { length }) => sum + length + PASS_BREAK_NIBBLES, 0));
  let at = 0;
  for (const pass of passes) {
    nibbles.set(pass, at);
    at += pass.length + PASS_BREAK_NIBBLES;
  }
  return nibbles;
}

function decode(track: number, { nibbles, scheme, headers, frames }: Framed, code: Code): ChangedTrack {
  const checksums = checksumRule(headers);
  const extent = (at: number, nibbleCount: number): Pick<AddressField, "firstNibble" | "endNibble" | "closed"> => ({
    firstNibble: at - PROLOGUE_NIBBLES,
    endNibble: at + nibbleCount + CHECKED_EPILOGUE,
    closed: nibbles[at + nibbleCount] === EPILOGUE[0] && nibbles[at + nibbleCount + 1] === EPILOGUE[1],
  });
  const fields = headers.flatMap((header): (AddressField | DataField)[] => {
    const { at, volume, track, sector } = header;
    const good = checksums.holds(header);
    const address: AddressField = { kind: "header", good, volume, track, sector, ...extent(at, ADDRESS_NIBBLES) };
    const frame = frames.find((each) => each.header === header);
    if (!frame) return [address];
    const { data, good: passes } = code.decode(frame);
    return [address, { kind: "data", address, data, good: passes, ...extent(frame.at, scheme.nibbleCount) }];
  });
  const marked = frames.map(({ header, prologue }) => ({ sector: header.sector, prologue }));
  const changes: ChangedTrack["changes"] = [
    ...prologueChange("address", headers, standardPrologue(scheme.addressMark)),
    ...prologueChange("data", marked, DATA_PROLOGUE),
    ...(checksums.detail ? [{ kind: "checksums" as const, detail: checksums.detail }] : []),
    ...(frames.some(({ isSeeded }) => isSeeded) ? [OWN_SEEDS] : []),
    ...(code.change ? [code.change] : []),
  ];
  return { track, scheme, fields, changes, isUnsolved: code.isUnsolved === true };
}

function prologueChange(
  field: string,
  all: readonly { sector: number; prologue: number }[],
  standard: number,
): ChangedTrack["changes"] {
  const changed = all.filter(({ prologue }) => prologue !== standard);
  const count = sectorsAmong(changed);
  if (count === 0 || (count < MIN_ALIKE && changed.length < all.length)) return [];
  const nibbles = [16, 8, 0].map((shift) => {
    const { value, count } = commonest(changed.map(({ prologue }) => (prologue >> shift) & 0xff));
    return 8 * count >= 7 * changed.length ? hex(value) : "xx";
  });
  return [{ kind: "marks", detail: `${field} fields with the prologue ${nibbles.join(" ")}`, count }];
}

function goodData({ fields }: ChangedTrack): (DataField & { address: AddressField })[] {
  return fields.filter((field): field is DataField & { address: AddressField } =>
    Boolean(field.kind === "data" && field.good && field.address?.good),
  );
}

/** Whether the sectors bear the guess out. If most fail, the few that pass may do so by chance. */
function isBorneOut(track: ChangedTrack): boolean {
  const { fields, scheme, isUnsolved } = track;
  const addresses = fields.flatMap((field) => (field.kind === "data" && field.address ? [field.address] : []));
  // DOS 3.2 formats a disk with no data fields.
  if (addresses.length === 0) return scheme === FIVE_AND_THREE && fields.length >= scheme.sectorOrder.length;
  const good = sectorsAmong(goodData(track).map(({ address }) => address));
  return isUnsolved || (2 * good > sectorsAmong(addresses) && (good >= MIN_ALIKE || scheme === FIVE_AND_THREE));
}

function numberOf({ fields: [first] }: ChangedTrack): number {
  return (first as AddressField).track;
}

/** The headers are objects of our own making, which their data fields share. */
function readdress({ fields }: ChangedTrack, edit: (address: AddressField) => Partial<AddressField>): void {
  for (const field of fields) if (field.kind === "header") Object.assign(field, edit(field));
}

/** A track that bears another's number is not renumbered if it may be that other, seen from the wrong place. */
function renumberTracks(tracks: readonly ChangedTrack[]): void {
  const sumsOf = (track: ChangedTrack): Map<number, number> =>
    new Map(goodData(track).map(({ address, data }) => [address.sector, crc32(data)]));
  const isCopy = (track: ChangedTrack): boolean => {
    const sums = sumsOf(track);
    // Among empty tracks, or many that bear one number, only the track that owns the number can be the original.
    const bearers = tracks.filter((other) => numberOf(other) === numberOf(track));
    const isCommon = new Set(sums.values()).size <= 1 || bearers.length >= MIN_ALIKE;
    return bearers.some((other) => {
      if (other === track || !Number.isInteger(other.track)) return false;
      if (isCommon && other.track !== numberOf(other)) return false;
      const others = sumsOf(other);
      return [...sums].every(([sector, sum]) => others.get(sector) === sum);
    });
  };
  const distinct = tracks.filter(
    (each) => Number.isInteger(each.track) && numberOf(each) !== each.track && !isCopy(each),
  );
  if (distinct.length < MIN_RENUMBERED_TRACKS || mayBeMisstep(distinct.map((each) => numberOf(each) - each.track)))
    return;
  for (const each of distinct) {
    // The pieces of a spiral are not tracks.
    if (4 * sectorsAmong(each.fields.filter((field) => field.kind === "header")) < 3 * each.scheme.sectorOrder.length)
      continue;
    each.changes.push({ kind: "numbering", detail: `address fields of track ${numberOf(each)}` });
    readdress(each, () => ({ track: each.track }));
  }
}

/** Numbers that go up in even steps, but are not 0, 1, 2 and so on, are taken in their order. */
function renumberSectors(tracks: readonly ChangedTrack[]): void {
  const numbersOf = ({ fields }: ChangedTrack): number[] =>
    [...new Set(fields.flatMap((field) => (field.kind === "header" && field.good ? field.sector : [])))].sort(
      (a, b) => a - b,
    );
  const isSeries = (track: ChangedTrack): boolean => {
    const numbers = numbersOf(track);
    const count = track.scheme.sectorOrder.length;
    const step = numbers[1] - numbers[0];
    return (
      numbers.length === count && numbers[count - 1] >= count && numbers.every((n, i) => n === numbers[0] + i * step)
    );
  };
  for (const own of groupBy(tracks.filter(isSeries), (each) => numbersOf(each).join()).values()) {
    if (own.length < MIN_RENUMBERED_TRACKS) continue;
    const series = numbersOf(own[0]);
    const detail = `sectors numbered ${series[0]}, ${series[1]} and so on to ${series.at(-1)}`;
    // A track that has lost a sector still has the same numbering, if it shows a number beyond the usual.
    const fits = (numbers: number[]): boolean =>
      numbers.every((n) => series.includes(n)) && numbers.some((n) => n >= series.length);
    for (const each of tracks.filter((track) => fits(numbersOf(track)))) {
      each.changes.push({ kind: "numbering", detail });
      readdress(each, ({ sector }) =>
        series.includes(sector) ? { sector: series.indexOf(sector) } : { sector: 0xff },
      );
    }
  }
}

/** Where two good fields of one sector differ, a number was misread or one passed by chance. Neither is trusted. */
function doubtTwins(track: ChangedTrack): void {
  for (const fields of groupBy(goodData(track), ({ address }) => address.sector).values()) {
    const { count } = commonest(fields.map(({ data }) => crc32(data)));
    if (count < fields.length) for (const field of fields) Object.assign(field, { good: false });
  }
}
