/**
 * Works out a changed format from the nibbles of a whole disk, whether those come from its cells or from a controller,
 * and gives the fields that a standard disk would have had.
 */
import { hex } from "../../../base/bytes.js";
import { commonest } from "../../../base/commonest.js";
import { crc32 } from "../../../base/crc32.js";
import { groupBy } from "../../../base/group-by.js";
import type { FormatChange } from "../../encoding.js";
import { ADDRESS_NIBBLES, type AddressField, CHECKED_EPILOGUE, EPILOGUE } from "../fields.js";
import { FIVE_AND_THREE, SCHEMES } from "../schemes.js";
import type { Code } from "./code.js";
import { codesOf } from "./codes.js";
import { DATA_PROLOGUE, type Framed, frameTracks } from "./frames.js";
import { checksumRule, MIN_ALIKE, PROLOGUE_NIBBLES, sectorsAmong, standardPrologue } from "./headers.js";
import { renumberSectors, renumberTracks } from "./renumber.js";
import { type ChangedAddress, type ChangedTrack, goodData } from "./track.js";

/** Longer than any gap, so that no field is made of two passes. */
const PASS_BREAK_NIBBLES = 128;

const OWN_SEEDS: FormatChange = { kind: "checksums", detail: "data checksums seeded by a nibble after the prologue" };

interface TrackNibbles {
  readonly track: number;
  /** Each is a stretch that was read without a break, of over a turn. */
  readonly passes: readonly Uint8Array[];
}

/** For each of `tracks`, which ascend: its fields if it is in a changed format. Epilogues alone do not count. */
export function changedTracks(tracks: readonly TrackNibbles[]): (ChangedTrack | undefined)[] {
  const framed = frameTracks(tracks.map(({ passes }) => joined(passes)));
  const codes = new Map<Framed, Code>();
  for (const scheme of SCHEMES) {
    const own = framed.filter((each) => each.scheme === scheme);
    for (const [i, code] of codesOf(scheme, own).entries()) codes.set(own[i], code);
  }
  const decoded = framed.map((each, i) => decode(tracks[i], each, codes.get(each) as Code));
  const usable = decoded.filter(isBorneOut);
  renumberTracks(usable);
  renumberSectors(usable);
  for (const each of usable) doubtTwins(each);
  return decoded.map((each) => (usable.includes(each) && each.changes.length > 0 ? each : undefined));
}

function joined(passes: readonly Uint8Array[]): Uint8Array {
  if (passes.length === 1) return passes[0];
  const starts = startsOf(passes);
  const nibbles = new Uint8Array(starts[passes.length]);
  for (const [i, pass] of passes.entries()) nibbles.set(pass, starts[i]);
  return nibbles;
}

/** Where each pass begins once they are joined, and then where the last one's break ends. */
function startsOf(passes: readonly Uint8Array[]): number[] {
  const starts = [0];
  for (const [i, { length }] of passes.entries()) starts.push(starts[i] + length + PASS_BREAK_NIBBLES);
  return starts;
}

function decode(
  { track, passes }: TrackNibbles,
  { nibbles, scheme, headers, frames }: Framed,
  code: Code,
): ChangedTrack {
  const checksums = checksumRule(headers);
  const extent = (at: number, nibbleCount: number): Pick<AddressField, "firstNibble" | "endNibble" | "closed"> => ({
    firstNibble: at - PROLOGUE_NIBBLES,
    endNibble: at + nibbleCount + CHECKED_EPILOGUE,
    closed: nibbles[at + nibbleCount] === EPILOGUE[0] && nibbles[at + nibbleCount + 1] === EPILOGUE[1],
  });
  const fields = headers.flatMap((header): ChangedTrack["fields"] => {
    const { at, volume, track, sector } = header;
    const good = checksums.holds(header);
    const wantedResidue = header.residue === 0 ? 0 : (checksums.wantedResidue ?? 0);
    const address: ChangedAddress = {
      kind: "header",
      good,
      volume,
      track,
      sector,
      wantedResidue,
      ...extent(at, ADDRESS_NIBBLES),
    };
    const frame = frames.find((each) => each.header === header);
    if (!frame) return [address];
    return [
      address,
      { kind: "data", address, body: frame.body, ...code.decode(frame), ...extent(frame.at, scheme.nibbleCount) },
    ];
  });
  const marked = frames.map(({ header, prologue }) => ({ sector: header.sector, prologue }));
  const changes: ChangedTrack["changes"] = [
    ...prologueChange("address", headers, standardPrologue(scheme.addressMark)),
    ...prologueChange("data", marked, DATA_PROLOGUE),
    ...(checksums.detail ? [{ kind: "checksums" as const, detail: checksums.detail }] : []),
    ...(frames.some(({ isSeeded }) => isSeeded) ? [OWN_SEEDS] : []),
    ...(code.change ? [code.change] : []),
  ];
  return { track, scheme, fields, passStarts: startsOf(passes), changes, isUnsolved: code.isUnsolved === true };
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

/** Whether the sectors bear the guess out. If most fail, the few that pass may do so by chance. */
function isBorneOut(track: ChangedTrack): boolean {
  const { fields, scheme, isUnsolved } = track;
  const addresses = fields.flatMap((field) => (field.kind === "data" ? [field.address] : []));
  // DOS 3.2 formats a disk with no data fields.
  if (addresses.length === 0) return scheme === FIVE_AND_THREE && fields.length >= scheme.sectorOrder.length;
  const good = sectorsAmong(goodData(track).map(({ address }) => address));
  return isUnsolved || (2 * good > sectorsAmong(addresses) && (good >= MIN_ALIKE || scheme === FIVE_AND_THREE));
}

/** Where two good fields of one sector differ, a number was misread or one passed by chance. Neither is trusted. */
function doubtTwins(track: ChangedTrack): void {
  for (const fields of groupBy(goodData(track), ({ address }) => address.sector).values()) {
    const { count } = commonest(fields.map(({ data }) => crc32(data)));
    if (count < fields.length) for (const field of fields) Object.assign(field, { good: false });
  }
}
