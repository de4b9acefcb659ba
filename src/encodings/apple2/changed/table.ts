/** A nibble table with a few nibbles swapped, or with new ones in place of some. */
import { hex, sameBytes } from "../../../base/bytes.js";
import { groupBy } from "../../../base/group-by.js";
import type { FormatChange } from "../../encoding.js";
import { NO_VALUE } from "../nibbles.js";
import { dataOfNibbles, type Scheme } from "../schemes.js";
import { type Code, type Decoded, decodeFrame, failing } from "./code.js";
import { contentsAmong, type Frame, type Framed, residueOf } from "./frames.js";
import { MIN_ALIKE } from "./headers.js";

const MAX_SWAPS = 3;
/** A wrong swap mends a bad sector about once in 128 tries, and spoils half of the good ones. */
const MIN_MENDED = 8;
const MIN_PASSING_SHARE = 0.9;
/** What may be booted from track 0: nothing, one sector, the ten of DOS 3.2, those of DOS 3.3, or all. */
const BOOT_SECTORS: readonly ((sector: number) => boolean)[] = [
  () => false,
  (sector) => sector === 0,
  (sector) => sector < 10,
  (sector) => [0, 13, 11, 9, 7, 5, 3, 1, 14, 12].includes(sector),
  () => true,
];

/** Whether something speaks for the standard table, and for the changed one. */
interface Verdict {
  readonly old: boolean;
  readonly now: boolean;
}

/** Gives a code for each track that uses the changed table, if one is found. */
export function swappedTable(scheme: Scheme, tracks: readonly Framed[]): Map<Framed, Code> {
  const table = scheme.valueOfNibble.slice();
  const names: string[] = [];
  let users = tracks;
  while (names.length < MAX_SWAPS) {
    const swap = bestSwap(table, users);
    if (!swap) break;
    const [a, b] = swap.pair;
    const isNew = table[a] === NO_VALUE;
    names.push(isNew ? `${hex(a)} in place of ${hex(b)}` : `${hex(b)} and ${hex(a)} swapped`);
    [table[a], table[b]] = [table[b], table[a]];
    if (names.length === 1) users = swap.possible;
  }
  const codes = new Map<Framed, Code>();
  if (names.length === 0) return codes;
  const changed = { ...scheme, valueOfNibble: table };
  // A sector with an even count of the swapped nibbles passes by both tables, so its track has to say which is right.
  const verdicts = tracks.map(({ frames }) => verdictOn(frames, scheme, changed));
  const sure = tracks.filter((_, i) => verdicts[i].now && !verdicts[i].old).flatMap(({ frames }) => frames);
  if (sure.length === 0 || failing(table, sure).length > (1 - MIN_PASSING_SHARE) * sure.length) return codes;

  const change: FormatChange = { kind: "nibble-table", detail: `a nibble table with ${names.join(", and ")}` };
  const decided = ({ old, now }: Verdict): boolean => old || now;
  for (const [i, track] of tracks.entries()) {
    // A track that does not say goes with its neighbours.
    const sides = [verdicts.slice(0, i).findLast(decided), verdicts.slice(i).find(decided)];
    const witnesses = decided(verdicts[i]) ? [verdicts[i]] : sides.flatMap((side) => side ?? []);
    const uses = { old: witnesses.some(({ old }) => old), now: witnesses.some(({ now }) => now) };
    const isBootTrack = i === 0 && track.headers[0]?.track === 0;
    if (!uses.now && !isBootTrack) continue;
    const mayUse = isBootTrack ? bootTrackTables(track, changed) : () => uses;
    const decode = (frame: Frame): Decoded => {
      const [old, now] = [scheme, changed].map((each) => decodeFrame(each, frame));
      const tables = mayUse(frame.header.sector);
      if (!tables.old || !tables.now) return tables.old ? old : now;
      if (!old.good || !now.good) return old.good ? old : now;
      // Nothing says which of two readings that both pass is the right one.
      return { ...old, good: sameBytes(old.data, now.data) };
    };
    if (isBootTrack && track.frames.every(({ header }) => !mayUse(header.sector).now)) continue;
    codes.set(track, { decode, change });
  }
  return codes;
}

function verdictOn(frames: readonly Frame[], scheme: Scheme, changed: Scheme): Verdict {
  const passes = frames.map(({ body }) => [scheme, changed].map((each) => dataOfNibbles(each, body).good));
  return { old: passes.some(([old, now]) => old && !now), now: passes.some(([old, now]) => now && !old) };
}

/** The boot ROM knows one table, so the sectors that it loads keep that. Gives the tables that a sector may have. */
function bootTrackTables({ frames, scheme }: Framed, changed: Scheme): (sector: number) => Verdict {
  const fits = BOOT_SECTORS.filter((isBoot) => {
    const [boot, rest] = [true, false].map((side) =>
      verdictOn(
        frames.filter(({ header }) => isBoot(header.sector) === side),
        scheme,
        changed,
      ),
    );
    return !boot.now && !rest.old;
  });
  return (sector) => ({
    old: fits.length === 0 || fits.some((isBoot) => isBoot(sector)),
    now: fits.length === 0 || fits.some((isBoot) => !isBoot(sector)),
  });
}

/**
 * Swapping two nibbles changes a checksum by the XOR of their values, where the two together occur an odd number of
 * times. `possible` are the tracks that it does not make worse.
 */
function bestSwap(table: Uint8Array, tracks: readonly Framed[]): { pair: number[]; possible: Framed[] } | undefined {
  const bad = tracks.flatMap(({ frames }) => failing(table, frames));
  const errors = [...groupBy(bad, (frame) => residueOf(table, frame))].filter(
    ([, frames]) => frames.length >= MIN_MENDED && contentsAmong(frames) >= MIN_MENDED,
  );
  if (errors.length === 0) return undefined;
  const sums = tracks.map(({ frames }) =>
    frames.map((frame) => {
      const odd = new Uint8Array(256);
      for (const nibble of frame.body) odd[nibble] ^= 1;
      return { odd, residue: residueOf(table, frame) };
    }),
  );
  const swaps = errors.flatMap(([error]) =>
    pairsApart(table, error).map(([a, b]) => {
      const touched = sums.map((frames) => frames.filter(({ odd }) => odd[a] !== odd[b]));
      const gains = touched.map((frames) =>
        frames.reduce((gain, { residue }) => gain + Number(residue === error) - Number(residue === 0), 0),
      );
      return { pair: [a, b], gains, total: gains.reduce((sum, gain) => sum + Math.max(gain, 0), 0) };
    }),
  );
  swaps.sort((x, y) => y.total - x.total);
  const [best] = swaps;
  const errorOf = ({ pair: [a, b] }: typeof best): number => table[a] ^ table[b];
  const rival = swaps.find((each) => each !== best && errorOf(each) === errorOf(best));
  if (!best || best.total < MIN_MENDED || best.total < (rival?.total ?? 0) + MIN_ALIKE) return undefined;
  return { pair: best.pair, possible: tracks.filter((_, i) => best.gains[i] >= 0) };
}

/** The pairs of nibbles whose values differ by `error`. If one stands for nothing, it comes first. */
function pairsApart(table: Uint8Array, error: number): [number, number][] {
  const pairs: [number, number][] = [];
  for (let a = 0x80; a <= 0xff; a++) {
    for (let b = 0x80; b < a; b++)
      if ((table[a] ^ table[b]) === error) pairs.push(table[b] === NO_VALUE ? [b, a] : [a, b]);
  }
  return pairs;
}
