/**
 * How a disk's data fields are coded, where that is not the standard way: nibbles swapped in the table, or a checksum
 * with another seed or end. A checksum of six bits proves little, so each rule is tried on the whole disk.
 */
import { hex } from "../../../base/bytes.js";
import { commonest } from "../../../base/commonest.js";
import { groupBy } from "../../../base/group-by.js";
import type { FormatChange } from "../../encoding.js";
import { NO_VALUE } from "../nibbles.js";
import type { Scheme } from "../schemes.js";
import { type Code, type Decoded, decodeFrame, failing } from "./code.js";
import { contentsAmong, type Frame, type Framed, residueOf } from "./frames.js";
import { MIN_ALIKE, sectorsAmong } from "./headers.js";
import { swappedTable } from "./table.js";

const MIN_SEEDED_CONTENTS = 8;
const MIN_SEEDED_TRACKS = 2;
/** In real files one value in five or more is 0, and in random bytes one in 64. */
const MIN_ZERO_SHARE = 0.06;
/** Wear does not spoil a quarter of the sectors on this many tracks, and leave every nibble whole. */
const MIN_GARBLED_TRACKS = 10;

/** Gives a code for each of the tracks, which all have `scheme`. */
export function codesOf(scheme: Scheme, tracks: readonly Framed[]): Code[] {
  const standard: Code = { decode: (frame) => decodeFrame(scheme, frame) };
  const seeded = changedChecksums(scheme, tracks);
  const rest = tracks.filter((track) => !seeded.has(track));
  const swapped = swappedTable(scheme, rest);
  const garbled = rest.filter((track) => !swapped.has(track) && isGarbled(track));
  const change: FormatChange = {
    kind: "nibble-table",
    detail: "whole data fields that fail their checksums, by a code that could not be worked out",
  };
  const unsolved: Code = garbled.length >= MIN_GARBLED_TRACKS ? { ...standard, change, isUnsolved: true } : standard;
  return tracks.map((each) => swapped.get(each) ?? seeded.get(each) ?? (garbled.includes(each) ? unsolved : standard));
}

/** Damage makes nibbles that stand for nothing, or slips the epilogue out of its place. */
function intactFrames({ scheme, frames }: Framed): Frame[] {
  return [...groupBy(frames, ({ epilogue }) => epilogue).values()]
    .filter(({ length }) => length >= MIN_ALIKE)
    .flat()
    .filter(({ body }) => body.every((nibble) => scheme.valueOfNibble[nibble] !== NO_VALUE));
}

function isGarbled(track: Framed): boolean {
  const { scheme, frames } = track;
  const isOften = (bad: readonly Frame[]): boolean => bad.length >= MIN_ALIKE && 4 * bad.length >= frames.length;
  return isOften(failing(scheme.valueOfNibble, frames)) && isOften(failing(scheme.valueOfNibble, intactFrames(track)));
}

/**
 * Checksums that are all off by one amount. Either the running XOR begins with that amount, which changes every byte,
 * or only the checksum is changed. Both pass, so the bytes must decide: real data is full of zeros.
 */
function changedChecksums(scheme: Scheme, tracks: readonly Framed[]): Map<Framed, Code> {
  const table = scheme.valueOfNibble;
  const offs = tracks.flatMap((track) => {
    const bad = failing(table, track.frames);
    const { value, count } = commonest(bad.map((frame) => residueOf(table, frame)));
    if (count < MIN_ALIKE || 4 * count < 3 * bad.length) return [];
    const frames = intactFrames(track).filter((frame) => residueOf(table, frame) === value);
    const isFormat = sectorsAmong(frames.map(({ header }) => header)) >= MIN_ALIKE;
    return isFormat ? [{ track, frames, residue: value, isPure: 4 * count >= 3 * track.frames.length }] : [];
  });
  const codes = new Map<Framed, Code>();
  if (offs.filter(({ isPure }) => isPure).length < MIN_SEEDED_TRACKS) return codes;
  for (const [residue, group] of groupBy(offs, (each) => each.residue)) {
    // Under a changed table, half the sectors are off by one amount too. Only a boot track is allowed to be mixed.
    const own = group.filter(({ track, isPure }) => isPure || track === tracks[0]);
    const frames = own.flatMap((each) => each.frames);
    const mixed = group.filter((each) => !own.includes(each)).flatMap((each) => each.frames);
    const pure = own.filter(({ isPure }) => isPure).flatMap((each) => each.frames);
    if (contentsAmong(pure) < MIN_SEEDED_CONTENTS + 4 * contentsAmong(mixed)) continue;
    const [plain, seeded] = [0, residue].map((seed) => zeroShare(table, frames, seed));
    const isUnsolved = Math.max(plain, seeded) < Math.max(MIN_ZERO_SHARE, 2 * Math.min(plain, seeded));
    const [seed, end] = isUnsolved ? [0, 0] : seeded > plain ? [residue, 0] : [0, residue];
    const doubt = isUnsolved ? ", where the bytes do not tell a seed from a changed end" : "";
    const detail = `data checksums that are ${seed > 0 ? "seeded with" : "off by"} ${hex(residue)}${doubt}`;
    const decode = (frame: Frame): Decoded =>
      residueOf(table, frame) === 0 && frame.header.track === 0
        ? decodeFrame(scheme, frame)
        : decodeFrame(scheme, frame, seed, end);
    for (const { track } of own) codes.set(track, { decode, change: { kind: "checksums", detail }, isUnsolved });
  }
  return codes;
}

function zeroShare(table: Uint8Array, frames: readonly Frame[], seed: number): number {
  let zeros = 0;
  for (const { body } of frames) {
    for (let i = 0, sum = seed; i < body.length; i++) {
      sum ^= table[body[i]];
      if (sum === 0) zeros++;
    }
  }
  return zeros / (frames.length * frames[0].body.length);
}
