import type { Bytes } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { MAX_CONTAINER_BYTES, MAX_FREQUENCIES, SONG_ENTRY_BYTES } from "../container.js";
import { checkFrameRate, type FrameRate, type Song } from "../song.js";
import { compress } from "./compress.js";
import { type SampledSong, sampleSong } from "./sample.js";
import { countPeriods, mergePeriods, streamsOf } from "./streams.js";

export interface PackOptions {
  /** Frames a second. The container does not record it, so its player must be told. Default: 60. */
  readonly rate?: FrameRate;
  /** Merges the rarest pitches and cuts the longest songs short, where a container cannot hold them. */
  readonly lossy?: boolean;
}

export interface Packed {
  readonly bytes: Bytes;
  /** What the container does not keep. `song` is absent where it concerns them all. */
  readonly losses: readonly { readonly song?: number; readonly message: string }[];
}

const MAX_SECONDS = 2 * 3600;
/** Bytes of streams to pass over, in all attempts. Three minutes of busy music get sixteen. */
const EFFORT_BYTES = 700_000;

/** Makes a container of `songs`, in that order. */
export function packSongs(songs: readonly Song[], options: PackOptions = {}): Packed {
  const rate = checkFrameRate(options.rate);
  if (songs.length === 0) throw new BitslipError("bad-argument", "a container needs at least one song");
  const seconds = Math.ceil(songs.reduce((sum, song) => sum + song.seconds, 0));
  if (seconds > MAX_SECONDS) {
    throw new BitslipError("too-large", `the songs last ${seconds} s; the packer takes at most ${MAX_SECONDS} s`);
  }
  const losses: Packed["losses"][number][] = [];
  let sampled = songs.map((source, song) => sampleSong(source, rate, (message) => losses.push({ song, message })));
  let bytes = build(sampled, EFFORT_BYTES);
  if (!options.lossy) refuseExcess(countPeriods(sampled).size, bytes.length);
  if (bytes.length > MAX_CONTAINER_BYTES) {
    const limit = mostFramesThatFit(sampled);
    sampled.forEach(({ frames }, song) => {
      if (frames > limit) losses.push({ song, message: `to fit 64 KiB, it is cut from ${frames} frames to ${limit}` });
    });
    sampled = cutShort(sampled, limit);
    bytes = build(sampled, EFFORT_BYTES);
    refuseExcess(0, bytes.length);
  }
  const periodCount = countPeriods(sampled).size;
  if (periodCount > MAX_FREQUENCIES) {
    const merged = periodCount - MAX_FREQUENCIES;
    losses.push({ message: `${merged} of ${periodCount} frequencies are replaced by their neighbours` });
  }
  return { bytes, losses };
}

function refuseExcess(periodCount: number, byteCount: number): void {
  const over = (count: number, limit: number, what: string): string[] =>
    count > limit ? [`${count} ${what}, ${count - limit} over the limit of ${limit}`] : [];
  const needs = [
    ...over(periodCount, MAX_FREQUENCIES, "frequencies"),
    ...over(byteCount, MAX_CONTAINER_BYTES, "bytes"),
  ];
  if (needs.length > 0) throw new BitslipError("lossy", `the container would need ${needs.join(", and ")}`);
}

function cutShort(songs: readonly SampledSong[], limit: number): SampledSong[] {
  return songs.map(({ frames, voices }) => ({
    frames: Math.min(frames, limit),
    voices: voices.map((changes) => changes.filter(({ frame }) => frame < limit)),
  }));
}

/** To within a five-hundredth. */
function mostFramesThatFit(songs: readonly SampledSong[]): number {
  let fits = 0;
  let tooMany = songs.reduce((most, { frames }) => Math.max(most, frames), 0);
  while (tooMany - fits > 1 + fits / 500) {
    const middle = (fits + tooMany) >> 1;
    if (build(cutShort(songs, middle), 0).length <= MAX_CONTAINER_BYTES) fits = middle;
    else tooMany = middle;
  }
  return fits;
}

/** Past 64 KiB, only the result's length means anything. */
function build(songs: readonly SampledSong[], effortBytes: number): Bytes {
  const counts = countPeriods(songs);
  const standIns = mergePeriods(counts, MAX_FREQUENCIES);
  const periods = [...counts.keys()].filter((period) => standIns.get(period) === period);
  const indexes = new Map([...standIns].map(([period, standIn]) => [period, periods.indexOf(standIn)]));
  const streams = songs.flatMap((song) => streamsOf(song, (period) => indexes.get(period) as number));
  const streamBytes = streams.reduce((sum, { length }) => sum + length, 0);
  const { bytes, offsets } = compress(streams, 1 + Math.floor(effortBytes / streamBytes));

  // The TI player reads both tables as words, so they begin at an even offset.
  const songTable = bytes.length + (bytes.length % 2);
  const frequencyTable = songTable + SONG_ENTRY_BYTES * songs.length;
  const file = new Uint8Array(frequencyTable + 2 * periods.length);
  const view = new DataView(file.buffer);
  file.set(bytes);
  view.setUint16(0, songTable);
  view.setUint16(2, frequencyTable);
  for (const [i, offset] of offsets.entries()) view.setUint16(songTable + 2 * i, offset);
  for (const [i, period] of periods.entries()) file.set([period & 15, (period >> 4) & 0x3f], frequencyTable + 2 * i);
  return file;
}
