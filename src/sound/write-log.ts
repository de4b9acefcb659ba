import { Sequencer, type VoiceOrder } from "./sequencer.js";
import { type Cursor, SONG_HZ, type Song, TICK_SAMPLES, type Write } from "./song.js";
import { VgmCursor } from "./vgm.js";

export function cursorOn(source: Song["source"] | undefined, write: Write, order?: VoiceOrder): Cursor {
  return source?.format === "vgm" ? new VgmCursor(source, write) : new Sequencer(source, write, order);
}

/** Every byte that one playing of the song writes to the (first) chip, with its frame. No mutes are added. */
export function* writesOf({ source }: Song, order?: VoiceOrder): Generator<[frame: number, value: number]> {
  const due: number[] = [];
  const write: Write = (value, chip) => chip || due.push(value);
  const cursor = cursorOn(source, write, order);
  const frameSamples = source.format === "vgm" ? TICK_SAMPLES : SONG_HZ / source.rate;
  for (let going = true; going; due.length = 0) {
    const frame = Math.floor(cursor.time / frameSamples);
    going = cursor.step();
    for (const value of due) yield [frame, value];
  }
}
