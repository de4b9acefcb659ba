/** The container of Tursi's vgmcomp (version 1): a header, compressed streams, a song table and a frequency table. */
import { FileView } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { Part } from "./part.js";
import { VOICES } from "./registers.js";
import type { FrameRate, Score, Song, SongFile } from "./song.js";
import { CONTAINER, type Warn } from "./stream.js";

export const HEADER_BYTES = 4;
export const STREAMS_PER_SONG = 3 * VOICES;
export const SONG_ENTRY_BYTES = 2 * STREAMS_PER_SONG;
export const MAX_CONTAINER_BYTES = 0xffff;
export const MAX_FREQUENCIES = 256;
/** Twice what 64 KiB can hold unless songs share streams. It bounds the time that opening takes. */
const MAX_TIME_BYTES = 2 ** 24;

/** Whether the header is near enough to a container's for a fault in the file to be worth reporting. */
export function resemblesContainer(bytes: Uint8Array): boolean {
  const word = (offset: number): number => (bytes[offset] << 8) | bytes[offset + 1];
  const [songTable, frequencyTable] = [word(0), word(2)];
  if (songTable <= HEADER_BYTES || frequencyTable <= songTable || frequencyTable > bytes.length) return false;
  const offsets = Array.from({ length: STREAMS_PER_SONG }, (_, stream) => word(songTable + 2 * stream));
  const wholeSongs = (frequencyTable - songTable) % SONG_ENTRY_BYTES === 0;
  return offsets[0] === HEADER_BYTES || (wholeSongs && offsets.every((offset) => offset < songTable));
}

/** The format has no magic number, so every song is decoded before the file is believed. */
export function readContainer(file: Uint8Array, rate: FrameRate): SongFile {
  // A copy, since songs are decoded as they play. What no offset reaches is padding.
  const bytes = new Uint8Array(file.subarray(0, MAX_CONTAINER_BYTES + 2 * MAX_FREQUENCIES));
  try {
    return readSongs(bytes, rate, false);
  } catch (error) {
    const early = readEarlyDialect(bytes, rate);
    if (early) return early;
    throw error;
  }
}

function readEarlyDialect(bytes: Uint8Array, rate: FrameRate): SongFile | undefined {
  try {
    const file = readSongs(bytes, rate, true);
    if (file.warnings.length > 0) return undefined;
    return { ...file, warnings: ["it decodes only in the dialect of before April 2014, which later players misread"] };
  } catch (error) {
    if (error instanceof BitslipError) return undefined;
    throw error;
  }
}

function readSongs(bytes: Uint8Array, rate: FrameRate, earlyDialect: boolean): SongFile {
  const view = new FileView(CONTAINER, bytes, "big-endian");
  const songTable = view.u16(0, "the song table's offset");
  const frequencyTable = view.u16(2, "the frequency table's offset");
  checkTables(view, songTable, frequencyTable);

  const problems = new Map<string, number>();
  const warn: Warn = (offset, problem) => problems.has(problem) || problems.set(problem, offset);
  if (songTable % 2 !== 0) warn(0, "the tables are at odd offsets, which the TI player cannot read");
  const budget = { timeBytes: MAX_TIME_BYTES };
  const songs: Song[] = [];
  for (let entry = songTable; entry < frequencyTable; entry += SONG_ENTRY_BYTES) {
    const offsets = Array.from({ length: STREAMS_PER_SONG }, (_, stream) => {
      const at = entry + 2 * stream;
      const offset = view.u16(at, "a stream's offset");
      if (offset >= bytes.length) {
        view.fail(at, `song ${songs.length} has a stream at ${offset}, outside the file of ${bytes.length} bytes`);
      }
      if (offset === 0) warn(at, "a stream's offset is 0, which only one player takes for an absent voice");
      return offset;
    });
    const score = { bytes, offsets, frequencyTable, earlyDialect };
    const { frames, streamBytes } = measure(score, warn, budget);
    offsets.forEach((offset, stream) => {
      if (offset < songTable && offset + streamBytes[stream] > songTable) warn(offset, "a stream runs into the tables");
    });
    const source = { ...score, format: "spf", rate, streamBytes } as const;
    songs.push({ frames, seconds: frames / rate, loopSeconds: 0, source });
  }
  const warnings = [...problems].map(([problem, offset]) => `near offset ${offset}, ${problem}`);
  return { format: "spf", songs, metadata: {}, warnings };
}

function checkTables(view: FileView, songTable: number, frequencyTable: number): void {
  const outside = `outside the file of ${view.bytes.length} bytes`;
  const tableBytes = frequencyTable - songTable;
  if (songTable < HEADER_BYTES) view.fail(0, `the song table is at ${songTable}, inside the header`);
  if (songTable > view.bytes.length) view.fail(0, `the song table is at ${songTable}, ${outside}`);
  if (frequencyTable > view.bytes.length) view.fail(2, `the frequency table is at ${frequencyTable}, ${outside}`);
  if (tableBytes <= 0) view.fail(2, `the frequency table, at ${frequencyTable}, leaves no room for a song table`);
  if (tableBytes % SONG_ENTRY_BYTES !== 0) {
    // vgmcomp2 has the same header, and nine streams to a song.
    const hint = tableBytes % 18 === 0 ? "; it may be a vgmcomp2 file, which is another format" : "";
    view.fail(songTable, `the song table has ${tableBytes} bytes, not a multiple of ${SONG_ENTRY_BYTES}${hint}`);
  }
}

function measure(score: Score, warn: Warn, budget: { timeBytes: number }): { frames: number; streamBytes: number[] } {
  const streamBytes = score.offsets.map(() => 0);
  const ignore = (): void => {};
  let frames = 0;
  for (let voice = 0; voice < VOICES; voice++) {
    const part = new Part(score, voice, warn);
    let partFrames = 0;
    while (part.live) {
      partFrames += part.step(ignore);
      if (--budget.timeBytes < 0) {
        throw new BitslipError("too-large", `${CONTAINER}: its songs have over ${MAX_TIME_BYTES} events, the limit`);
      }
    }
    frames = Math.max(frames, partFrames);
    part.streams.forEach(({ next }, kind) => {
      streamBytes[kind * VOICES + voice] = next - score.offsets[kind * VOICES + voice];
    });
  }
  return { frames, streamBytes };
}
