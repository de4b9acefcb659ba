/**
 * What lies across the tracks of a 1541 or Disk II disk. Their heads are wider than a step, so one recording shows at
 * several positions, and a capture also holds the faint copies at its edges.
 */
import { crc32 } from "../base/crc32.js";
import type { Disk } from "../disk/disk.js";
import { survey, timedCells } from "../disk/survey.js";
import type { CellTrack, Track } from "../disk/track.js";
import type { Sign } from "./finding.js";
import { fingerprint, likeness, recordedShare } from "./measure.js";
import { counted } from "./words.js";

/** What a family's own decoding tells of a track. */
export interface TrackFacts {
  /** The track number that most of its good headers give. */
  readonly number?: number;
  readonly goodFields: number;
  /** Whether every standard sector is good. */
  readonly whole: boolean;
  /** The bytes of its data fields. */
  contents(): Uint8Array[];
}

/** One recording. */
export interface Stream<R extends TrackFacts> {
  readonly positions: number[];
  /** Where it is best read. */
  readonly track: number;
  readonly source: Track;
  readonly cells: CellTrack;
  readonly reading: R;
  /** The share of the turn that is not blank. */
  readonly share: number;
  /** Whether it is a half track, a fat one or part of a spiral. */
  readonly signs: Sign[];
  /** A piece of a spiral, or the side of a fat track, which is not to be judged as a track. */
  isPart?: boolean;
}

/** With less of a turn than this written, a track is blank. */
export const MIN_RECORDED_SHARE = 0.15;
/** An image with fewer tracks than this is a part of a disk, and its blank tracks say nothing. */
export const MIN_WHOLE_DISK_TRACKS = 25;
const NEAR = 0.75;
const MIN_SPIRAL_PIECES = 6;
/** A standard position is taken to be the true one unless another reads this much better. */
const STANDARD_BONUS = 1.34;
/** Past here a head may be on its stop, and see one track at every step. */
const LAST_FREE_TRACK = 40;

const printsOf = new WeakMap<CellTrack, Set<number>>();

function alike(a: CellTrack, b: CellTrack): number {
  for (const cells of [a, b]) if (!printsOf.has(cells)) printsOf.set(cells, fingerprint(cells));
  return likeness(printsOf.get(a) as Set<number>, printsOf.get(b) as Set<number>);
}

export function isBlank({ share, reading }: Stream<TrackFacts>): boolean {
  return share < MIN_RECORDED_SHARE && reading.number === undefined;
}

/** Each recording under one head, once. */
export function streamsOf<R extends TrackFacts>(disk: Disk, head: number, read: (cells: CellTrack) => R): Stream<R>[] {
  const places: { source: Track; positions: number[] }[] = [];
  for (const { track } of disk.positions().filter((position) => position.head === head)) {
    const source = disk.track(track, head);
    const last = places.at(-1);
    if (source && last?.source === source && last.positions.some((each) => track - each <= 0.5))
      last.positions.push(track);
    else if (source) places.push({ source, positions: [track] });
  }
  const all = places.map(({ source, positions }): Stream<R> => {
    // Most of what lies between tracks is noise, which is slow to compare.
    const cells = positions.some(Number.isInteger) ? survey(source) : timedCells(source);
    const reading = read(cells);
    const share = reading.whole ? 1 : recordedShare(source, cells, "gcr");
    return { positions, track: bestPosition(positions, reading.number), source, cells, reading, share, signs: [] };
  });

  markSpirals(all);
  const streams = all.filter((stream) => stream.isPart || !isEdge(stream, all));
  for (const [i, stream] of streams.entries()) {
    if (stream.isPart) continue;
    if (!Number.isInteger(stream.track)) stream.signs.push(halfTrack(stream));
    markTwins(stream, streams[i + 1], all);
  }
  return streams.flatMap(withWidth);
}

function bestPosition(positions: readonly number[], number = Number.NaN): number {
  const middle = (positions[0] + positions[positions.length - 1]) / 2;
  const nearest = (choices: readonly number[]): number | undefined =>
    [...choices].sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle))[0];
  const named = [number, number + 0.5, number - 0.5].find((position) => positions.includes(position));
  return named ?? nearest(positions.filter(Number.isInteger)) ?? (nearest(positions) as number);
}

/** Whether it is only blank surface between tracks, or a poorer copy of a neighbour. */
function isEdge<R extends TrackFacts>(stream: Stream<R>, all: readonly Stream<R>[]): boolean {
  const { track, reading, cells, share } = stream;
  if (isBlank(stream)) return !Number.isInteger(track);
  const quality = (each: Stream<R>): number =>
    (each.reading.goodFields + each.share) * (Number.isInteger(each.track) ? STANDARD_BONUS : 1);
  const better = all.filter(
    (other) =>
      Math.abs(other.track - track) <= NEAR &&
      (quality(other) > quality(stream) || (quality(other) === quality(stream) && other.track < track)),
  );
  if (reading.number !== undefined) {
    return better.some((other) => other.reading.number === reading.number && !differ(reading, other.reading));
  }
  // Midway between two tracks, a head reads scraps of both.
  const between =
    !Number.isInteger(track) &&
    share < 0.9 &&
    better.some((other) => other.track < track) &&
    better.some((other) => other.track > track);
  return between || better.reduce((sum, other) => sum + alike(cells, other.cells), 0) > 0.3;
}

/** Only two faultless readings can show that: a poor one may have a wrong sector whose checksum fits. */
function differ(a: TrackFacts, b: TrackFacts): boolean {
  if (!a.whole || !b.whole) return false;
  const sums = new Set(b.contents().map((bytes) => crc32(bytes)));
  return a.contents().some((bytes) => !sums.has(crc32(bytes)));
}

function halfTrack({ reading: { number, goodFields }, share }: Stream<TrackFacts>): Sign {
  const content =
    number === undefined
      ? `${Math.round(100 * share)}% of a turn of data`
      : `${counted(goodFields, "good field")} of track ${number}`;
  return { kind: "half-track", detail: `${content}, between the usual tracks` };
}

/** One recording over five quarter tracks or more is fat, on each whole track that it covers. */
function withWidth<R extends TrackFacts>(stream: Stream<R>): Stream<R>[] {
  const { positions, track, cells, share, signs } = stream;
  const [first, last] = [positions[0], positions[positions.length - 1]];
  if (last - first < 1 || last > LAST_FREE_TRACK || share < MIN_RECORDED_SHARE || isFiller(cells)) return [stream];
  const fat: Sign = { kind: "fat-track", detail: `one recording from track ${first} to track ${last}` };
  const others = positions.filter((each) => Number.isInteger(each) && each !== track);
  return [
    { ...stream, signs: [...signs, fat] },
    ...others.map((each) => ({ ...stream, track: each, signs: [fat], isPart: true })),
  ];
}

function isFiller(cells: CellTrack): boolean {
  return fingerprint(cells).size < 10;
}

/** A fat track that was imaged as two tracks. */
function markTwins<R extends TrackFacts>(
  stream: Stream<R>,
  next: Stream<R> | undefined,
  all: readonly Stream<R>[],
): void {
  const { track, reading, cells } = stream;
  if (next?.track !== track + 1 || next.reading.number !== reading.number || next.track > LAST_FREE_TRACK) return;
  const midway = all.find((each) => each.positions.includes(track + 0.5));
  const joined = midway !== undefined && alike(cells, midway.cells) > 0.8;
  // Equal tracks with no headers may be mere filler, unless they are joined.
  // Nor does a number say anything if the disk gives it to many tracks.
  const bearers = all.filter((each) => Number.isInteger(each.track) && each.reading.number === reading.number);
  const isRare = bearers.every((each) => Math.abs(each.track - track - 0.5) <= 2.5);
  const named = reading.number !== undefined && isRare && Math.abs(reading.number - track - 0.5) <= 1.5;
  const same = named || joined ? alike(cells, next.cells) : 0;
  if (same < 0.8 || (!named && isFiller(cells))) return;
  const headed = named ? `, both with the headers of track ${reading.number}` : "";
  const half = `track ${track + 0.5} ${joined ? "matches" : midway ? "does not match" : "is not in the image"}`;
  const detail = `tracks ${track} and ${track + 1} are ${Math.floor(100 * same)}% alike${headed}; ${half}`;
  for (const each of [stream, next]) {
    if (!each.signs.some(({ kind }) => kind === "fat-track")) each.signs.push({ kind: "fat-track", detail });
  }
}

/** Runs of neighbouring positions that each hold something of their own, and are each partly blank. */
function markSpirals<R extends TrackFacts>(all: readonly Stream<R>[]): void {
  const runs: Stream<R>[][] = [];
  for (const [i, stream] of all.entries()) {
    const { share, reading, positions, cells } = stream;
    if (share < MIN_RECORDED_SHARE || share > 0.95 || reading.goodFields > 16) continue;
    const before = runs.at(-1)?.at(-1);
    const follows = before && before === all[i - 1] && stream.track - before.track <= 0.5 && positions.length <= 2;
    if (!follows || alike(cells, before.cells) > 0.95) runs.push([]);
    runs[runs.length - 1].push(stream);
  }
  for (const run of runs.filter(({ length }) => length >= MIN_SPIRAL_PIECES)) {
    const span = `from track ${run[0].track} to track ${run[run.length - 1].track}`;
    const detail = `${run.length} different recordings ${span}, each partly blank`;
    for (const stream of run) {
      stream.isPart = true;
      const within = run.filter(({ track }) => Math.floor(track) === Math.floor(stream.track));
      if (stream === within[0])
        stream.signs.push({ kind: "spiral", lastTrack: within[within.length - 1].track, detail });
    }
  }
}
