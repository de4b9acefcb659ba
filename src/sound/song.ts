import { BitslipError } from "../base/error.js";
import type { Model } from "./models.js";

/** Songs are timed in VGM's samples, whatever the rate of the output. */
export const SONG_HZ = 44_100;
/** A sixtieth of a second. */
export const TICK_SAMPLES = 735;

export type FrameRate = 60 | 30;

/** Takes a byte for the chip. `chip` is 1 for the second chip of a VGM. */
export type Write = (value: number, chip?: number) => void;

export interface Song {
  /** Its length in frames, played once. A VGM is counted at 60 Hz. */
  readonly frames: number;
  readonly seconds: number;
  /** Where a repeat begins: at a VGM's loop point, or else at 0. */
  readonly loopSeconds: number;
  /** @internal */
  readonly source: ContainerSong | VgmLog;
}

export interface VgmLog {
  readonly format: "vgm";
  /** Whole commands only, with no end mark. */
  readonly commands: Uint8Array;
  /** Such as 0x150 for 1.50. */
  readonly version: number;
  readonly model: Model;
  readonly chipCount: number;
  readonly samples: number;
  readonly loop?: { readonly offset: number; readonly sample: number };
  /** How many commands one repeat runs. */
  readonly repeatCommands: number;
}

/** Where a song lies in its container. */
export interface Score {
  readonly bytes: Uint8Array;
  /** Of the four pitch streams, the four volume streams and the four time streams. */
  readonly offsets: readonly number[];
  readonly frequencyTable: number;
  /** Until April 2014, short references counted from the start of the file. */
  readonly earlyDialect: boolean;
}

export interface ContainerSong extends Score {
  readonly format: "spf";
  readonly rate: FrameRate;
  /** How many bytes of each stream the song reads. */
  readonly streamBytes: readonly number[];
}

export interface SongFile {
  readonly format: "spf" | "vgm";
  readonly songs: readonly Song[];
  /** A VGM's tags: title, game, system, author, date, ripper and notes, where it has them. */
  readonly metadata: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

/** A song being turned into writes. */
export interface Cursor {
  /** The song's next writes, if any, are this many samples of SONG_HZ from its start. */
  readonly time: number;
  /** Makes the writes that are due, and moves `time` on. Returns false, and leaves `time`, if the song ends there. */
  step(): boolean;
  /** Goes back to where a repeat begins. */
  repeat(): void;
}

export function checkFrameRate(rate: FrameRate = 60): FrameRate {
  if (rate === 60 || rate === 30) return rate;
  throw new BitslipError("bad-argument", `rate must be 60 or 30, not ${String(rate)}`);
}
