/**
 * Where each data field begins, whatever its marks. A field has a fixed length, so only at its true place are the
 * nibbles on both sides the same in every sector while those just inside vary. The checksum is no guide here: a window
 * that is out of place passes it whenever the nibbles that it loses and gains cancel out, as runs of zeros do.
 */
import { commonest } from "../../../base/commonest.js";
import { crc32 } from "../../../base/crc32.js";
import { groupBy } from "../../../base/group-by.js";
import { ADDRESS_NIBBLES, CHECKED_EPILOGUE, DATA_MARK, MAX_GAP_NIBBLES, SYNC } from "../fields.js";
import { NO_VALUE } from "../nibbles.js";
import { FIVE_AND_THREE, SCHEMES, type Scheme, SIX_AND_TWO } from "../schemes.js";
import {
  type Header,
  headersIn,
  MIN_ALIKE,
  PROLOGUE_NIBBLES,
  prologueBefore,
  sectorsAmong,
  standardPrologue,
} from "./headers.js";

export const DATA_PROLOGUE = standardPrologue(DATA_MARK);
/** No data has this nibble, so nearly all prologues do. */
const RESERVED = 0xd5;
/** Of the fields that differ, no more than this begin with one and the same nibble, or end with one. */
const MAX_CONSTANT_SHARE = 0.9;

export interface Frame {
  readonly header: Header;
  /** The index of the body's first nibble. */
  readonly at: number;
  readonly prologue: number;
  /** With the checksum. */
  readonly body: Uint8Array;
  /** The two nibbles after the checksum. */
  readonly epilogue: number;
  /** A nibble between prologue and body seeds the checksum. `body` is then as it would be with no seed. */
  readonly isSeeded?: boolean;
}

export interface Framed {
  readonly nibbles: Uint8Array;
  readonly scheme: Scheme;
  readonly headers: readonly Header[];
  readonly frames: readonly Frame[];
}

export function frameTracks(streams: readonly Uint8Array[]): Framed[] {
  const tracks = streams.map((nibbles) => {
    const headers = headersIn(nibbles);
    const marked = SCHEMES.find(({ addressMark }) =>
      headers.every(({ prologue }) => (prologue & 0xff) === addressMark),
    );
    // Most tracks are settled by their marks, with no search.
    const quick = marked && standardFrames(nibbles, marked, headers);
    const { scheme, windows } = quick ? { scheme: marked, windows: [] } : likeliestScheme(nibbles, headers);
    const standard = quick ?? standardFrames(nibbles, scheme, headers);
    const usable = standard ? [] : windows.filter((each) => !isUnwritten(each.body) && !mayRunOn(scheme, each));
    return { nibbles, headers, scheme, standard, framings: groupBy(usable, signatureOf) };
  });
  const everywhere = groupBy(
    tracks.flatMap(({ framings }) => [...framings.values()].flat()),
    signatureOf,
  );
  const evidence = new Map<number, number>();
  const evidenceFor = (signature: number): number => {
    if (!evidence.has(signature)) evidence.set(signature, evidenceIn(everywhere.get(signature) ?? []));
    return evidence.get(signature) as number;
  };

  return tracks.map(({ nibbles, headers, scheme, standard, framings }) => {
    if (standard) return { nibbles, scheme, headers, frames: standard };
    const chosen = choose(framings, evidenceFor);
    const prologues = prologuesOf({ nibbles, scheme, headers }, [...chosen.values()]);
    const frames = headers.flatMap((header) => chosen.get(header) ?? frameBy(nibbles, scheme, header, prologues) ?? []);
    const changed = frames.filter(({ prologue }) => prologue !== DATA_PROLOGUE);
    const isFormat = sectorsOf(changed) >= MIN_ALIKE || changed.length === frames.length;
    return { nibbles, scheme, headers, frames: isFormat ? frames : frames.filter((each) => !changed.includes(each)) };
  });
}

/** Data fields that the DOS can read, for the most part, are left as it reads them. */
function standardFrames(nibbles: Uint8Array, scheme: Scheme, headers: readonly Header[]): Frame[] | undefined {
  const frames = headers.flatMap((header) => frameBy(nibbles, scheme, header, []) ?? []);
  const passing = frames.filter((frame) => residueOf(scheme.valueOfNibble, frame) === 0);
  return 4 * passing.length >= 3 * headers.length ? frames : undefined;
}

/** What the checksum is off by. A nibble that stands for nothing counts as `NO_VALUE`. */
export function residueOf(table: Uint8Array, { body }: Pick<Frame, "body">): number {
  let sum = 0;
  for (let i = 0; i < body.length; i++) sum ^= table[body[i]];
  return sum;
}

/** How many of them differ from each other. */
export function contentsAmong(frames: readonly Pick<Frame, "body">[]): number {
  return new Set(frames.map(({ body }) => crc32(body))).size;
}

/** A field of 5-and-3 also holds windows of 6-and-2, but not the other way round. */
function likeliestScheme(nibbles: Uint8Array, headers: readonly Header[]): { scheme: Scheme; windows: Frame[] } {
  const [old, usual] = [FIVE_AND_THREE, SIX_AND_TWO].map((scheme) => {
    const windows = headers.flatMap((header) => windowsAfter(nibbles, scheme, header));
    const marked = headers.filter(({ prologue }) => prologue === standardPrologue(scheme.addressMark));
    return { scheme, windows, score: new Set(windows.map(({ header }) => header)).size + marked.length / 4 };
  });
  return 2 * old.score > usual.score ? old : usual;
}

/** The first and last index at which the body of a header's data field may begin. */
function reachOf(nibbles: Uint8Array, scheme: Scheme, { at }: Header): [number, number] {
  const first = at + ADDRESS_NIBBLES + CHECKED_EPILOGUE + PROLOGUE_NIBBLES;
  return [first, Math.min(first + MAX_GAP_NIBBLES, nibbles.length - scheme.nibbleCount - CHECKED_EPILOGUE)];
}

function frameAt(nibbles: Uint8Array, { nibbleCount }: Scheme, header: Header, at: number): Frame {
  const end = at + nibbleCount;
  const epilogue = (nibbles[end] << 8) | nibbles[end + 1];
  return { header, at, prologue: prologueBefore(nibbles, at), body: nibbles.subarray(at, end), epilogue };
}

/** The possible frames: those all of whose nibbles stand for something. */
function windowsAfter(nibbles: Uint8Array, scheme: Scheme, header: Header): Frame[] {
  const { nibbleCount, valueOfNibble, nibbleOfValue } = scheme;
  const [first, last] = reachOf(nibbles, scheme, header);
  const windows: Frame[] = [];
  for (let end = first, valid = 0; end < last + nibbleCount; end++) {
    valid = valueOfNibble[nibbles[end]] === NO_VALUE ? 0 : valid + 1;
    if (valid === 0 && end >= last) break;
    if (valid < nibbleCount) continue;
    const at = end + 1 - nibbleCount;
    const frame = frameAt(nibbles, scheme, header, at);
    windows.push(frame);
    if (valid === nibbleCount || nibbles[at - PROLOGUE_NIBBLES - 1] !== RESERVED) continue;
    const body = frame.body.with(0, nibbleOfValue[valueOfNibble[nibbles[at]] ^ valueOfNibble[nibbles[at - 1]]]);
    if (residueOf(valueOfNibble, { body }) !== 0) continue;
    windows.push({
      header,
      at,
      prologue: prologueBefore(nibbles, at - 1),
      body,
      epilogue: frame.epilogue,
      isSeeded: true,
    });
  }
  return windows;
}

/** DOS 3.2 formats a disk with FFs where its data fields will go. */
function isUnwritten(body: Uint8Array): boolean {
  for (let i = MAX_GAP_NIBBLES; i < body.length - MAX_GAP_NIBBLES; i++) if (body[i] !== SYNC) return false;
  return true;
}

/** Whether what follows may be more of the data: a longer field that ends in a 0 has a window that passes. */
function mayRunOn({ nibbleOfValue }: Scheme, { prologue, epilogue }: Frame): boolean {
  return prologue !== DATA_PROLOGUE && epilogue >> 8 === nibbleOfValue[0];
}

function isMarked({ prologue }: Frame): boolean {
  return prologue >> 16 === RESERVED || prologue >> 8 === (0xaa00 | RESERVED);
}

/** A frame's marks as one number. After D5, the third nibble often varies from sector to sector. */
function signatureOf({ prologue, epilogue, isSeeded }: Frame): number {
  return (
    ((prologue >> 16 === RESERVED ? prologue & ~0xff : prologue) * 0x10000 + epilogue) * 2 + Number(isSeeded === true)
  );
}

function sectorsOf(frames: readonly Frame[]): number {
  return sectorsAmong(frames.map(({ header }) => header));
}

/** How many different fields have a signature; 0 if they all begin or end alike, and so may reach into the marks. */
function evidenceIn(windows: readonly Frame[]): number {
  // Marks that match twice after one header are only a run in the data or the gap.
  if (windows.length < MIN_ALIKE || new Set(windows.map(({ header }) => header)).size < windows.length) return 0;
  const bodies = [...new Map(windows.map(({ body }) => [crc32(body), body])).values()];
  const varies = (index: number): boolean =>
    commonest(bodies.map((body) => body.at(index) as number)).count <= MAX_CONSTANT_SHARE * bodies.length;
  return varies(0) && varies(-1) ? bodies.length : 0;
}

/** The frame of each header that a signature accounts for. A boot track may need two. */
function choose(
  framings: ReadonlyMap<number, Frame[]>,
  evidenceFor: (signature: number) => number,
): Map<Header, Frame> {
  const ranked = [...framings]
    .map(([signature, windows]) => {
      const isPlain = isMarked(windows[0]) && !windows[0].isSeeded;
      return { windows, isPlain, evidence: evidenceFor(signature) };
    })
    // A track of empty sectors, with marks of its own, has only their look to go by.
    .filter(({ windows, isPlain, evidence }) => evidence >= MIN_ALIKE || (isPlain && sectorsOf(windows) >= MIN_ALIKE))
    .sort((a, b) => b.evidence - a.evidence || Number(b.isPlain) - Number(a.isPlain));
  const chosen = new Map<Header, Frame>();
  for (const { windows } of ranked) {
    const isFree = !windows.some(({ header }) => chosen.has(header));
    if (isFree && (chosen.size === 0 || sectorsOf(windows) >= MIN_ALIKE))
      for (const each of windows) chosen.set(each.header, each);
  }
  return chosen;
}

/** The prologues of the track's data fields. If none has a window, as with new nibbles in the table, the commonest mark. */
function prologuesOf({ nibbles, scheme, headers }: Omit<Framed, "frames">, chosen: readonly Frame[]): number[] {
  if (chosen.length > 0) return [...new Set(chosen.flatMap(({ prologue, isSeeded }) => (isSeeded ? [] : prologue)))];
  const marks = headers.flatMap((header) => startsOf(nibbles, scheme, header).map((at) => prologueBefore(nibbles, at)));
  const { value, count } = commonest(marks);
  return 2 * count >= headers.length ? [value] : [];
}

/** Where a body would begin after each prologue in the gap that opens with `lead`. */
function startsOf(nibbles: Uint8Array, scheme: Scheme, header: Header, lead = RESERVED): number[] {
  const [first, last] = reachOf(nibbles, scheme, header);
  const starts: number[] = [];
  for (let at = first; at <= last; at++) if (nibbles[at - PROLOGUE_NIBBLES] === lead) starts.push(at);
  return starts;
}

/** A damaged field has no window, and is known by its prologue alone. */
function frameBy(nibbles: Uint8Array, scheme: Scheme, header: Header, prologues: readonly number[]): Frame | undefined {
  const [at] = [...prologues, DATA_PROLOGUE].flatMap((prologue) =>
    startsOf(nibbles, scheme, header, prologue >> 16).filter((each) => prologueBefore(nibbles, each) === prologue),
  );
  const frame = at === undefined ? undefined : frameAt(nibbles, scheme, header, at);
  return frame && !mayRunOn(scheme, frame) ? frame : undefined;
}
