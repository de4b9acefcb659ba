/** One voice's part in a container's song: its time stream says when to read its pitch and volume streams. */
import { badFile } from "../base/error.js";
import { latchByte, NOISE_VOICE, VOICES } from "./registers.js";
import type { Score, Write } from "./song.js";
import { CONTAINER, Stream, type Warn } from "./stream.js";

/** The bits of a time byte. A byte of 0 ends the part. */
export const NEW_PITCH = 0x80;
export const NEW_VOLUME = 0x40;
export const MAX_WAIT = 0x3f;

/** The time bytes from here to 0x7F each stand for several of a plain one. */
export const FIRST_MAGIC = 0x7a;
export const MAGIC: readonly { readonly plain: number; readonly count: number }[] = [
  { plain: 0x43, count: 2 },
  { plain: 0x42, count: 2 },
  { plain: 0x42, count: 3 },
  { plain: 0x41, count: 2 },
  { plain: 0x41, count: 3 },
  { plain: 0x41, count: 4 },
];

export class Part {
  live = false;
  /** The pitch, volume and time streams. */
  readonly streams: readonly Stream[];
  private readonly score: Score;
  private readonly voice: number;
  private readonly warn: Warn | undefined;
  private wait = 0;
  private repeated = 0;
  private repeatsLeft = 0;

  constructor(score: Score, voice: number, warn?: Warn) {
    this.score = score;
    this.voice = voice;
    this.warn = warn;
    this.streams = [0, 1, 2].map((kind) => {
      const start = score.offsets[kind * VOICES + voice];
      return new Stream(score.bytes, start, score.earlyDialect ? 0 : start, warn);
    });
    this.rewind();
  }

  rewind(): void {
    for (const stream of this.streams) stream.rewind();
    this.live = this.score.offsets[2 * VOICES + this.voice] !== 0;
    this.wait = this.repeatsLeft = 0;
  }

  frame(write: Write): void {
    if (this.live && --this.wait <= 0) this.wait = this.step(write);
  }

  /** Obeys the next time byte. Returns how many frames to wait, or 0 at the end. */
  step(write: Write): number {
    const time = this.nextTimeByte();
    if (time === 0) {
      this.live = false;
      return 0;
    }
    if (time & NEW_PITCH) {
      if (this.voice === NOISE_VOICE) this.writeNibble(0, write);
      else this.writePeriod(write);
    }
    if (time & NEW_VOLUME) this.writeNibble(1, write);
    if ((time & MAX_WAIT) === 0) this.warn?.(this.streams[2].next, "a wait of 0 frames stalls the TI player's voice");
    return time & MAX_WAIT || 1;
  }

  private nextTimeByte(): number {
    if (this.repeatsLeft === 0) {
      const time = this.streams[2].read();
      if (time < FIRST_MAGIC || time >= NEW_PITCH) return time;
      this.repeated = MAGIC[time - FIRST_MAGIC].plain;
      this.repeatsLeft = MAGIC[time - FIRST_MAGIC].count;
    }
    this.repeatsLeft--;
    return this.repeated;
  }

  private writeNibble(kind: number, write: Write): void {
    const value = this.streams[kind].read();
    if (value > 15) this.warn?.(this.streams[kind].next, "a volume or noise byte is over 15");
    write(latchByte(2 * this.voice + kind, value));
  }

  private writePeriod(write: Write): void {
    const { bytes, frequencyTable } = this.score;
    const index = this.streams[0].read();
    const at = frequencyTable + 2 * index;
    if (at + 2 > bytes.length) {
      throw badFile(CONTAINER, at, `voice ${this.voice} plays frequency ${index}, which is past the end of the file`);
    }
    if (bytes[at] > 15) this.warn?.(at, "the first byte of a frequency is over 15");
    write(latchByte(2 * this.voice, bytes[at]));
    write(bytes[at + 1]);
  }
}
