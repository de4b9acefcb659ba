/** Songs for tests, made without the product's packer. */
import { writesOf } from "../../src/sound/write-log.js";

export const FRAME = 0x62;
export const write = (...values: number[]) => values.flatMap((value) => [0x50, value]);
export const wait = (samples: number) => [0x61, samples & 0xff, samples >> 8];
export const period = (voice: number, ticks: number) => [0x80 | (voice << 5) | (ticks & 15), ticks >> 4];
export const volume = (voice: number, attenuation: number) => 0x90 | (voice << 5) | attenuation;

/** A VGM 1.51 for a TI chip at 3,579,545 Hz. `fields` overrides 32-bit words of the header, by offset. */
export function vgm(commands: number[], fields: Record<number, number> = {}, tail: number[] = [0x66]) {
  const bytes = new Uint8Array(0x100 + commands.length + tail.length);
  const header = { 0: 0x206d6756, 4: bytes.length - 4, 8: 0x151, 12: 3_579_545, 40: 0x010f0003, 52: 0xcc, ...fields };
  for (const [offset, value] of Object.entries(header)) new DataView(bytes.buffer).setUint32(+offset, value, true);
  bytes.set(commands, 0x100);
  bytes.set(tail, 0x100 + commands.length);
  return bytes;
}

/** The header field for a loop that begins `offset` bytes into the commands. */
export const loopAt = (offset: number) => ({ 28: 0x100 + offset - 28 });

/** Each song maps a stream's number (0-3 pitch, 4-7 volume, 8-11 time) to its stored bytes. */
export function container(songs: Record<number, number[]>[], periods: number[] = []) {
  const bytes = [0, 0, 0, 0];
  const offsets = songs.flatMap((song) =>
    Array.from({ length: 12 }, (_, i) => {
      const offset = bytes.length;
      bytes.push(...(song[i] ?? [0]));
      return offset;
    }),
  );
  if (bytes.length % 2) bytes.push(0);
  const word = (value: number) => [value >> 8, value & 0xff];
  bytes.splice(0, 4, ...word(bytes.length), ...word(bytes.length + 24 * songs.length));
  return Uint8Array.from([...bytes, ...offsets.flatMap(word), ...periods.flatMap((ticks) => [ticks & 15, ticks >> 4])]);
}

export const literal = (...bytes: number[]) => [bytes.length, ...bytes];

/** Such as "0:9f 2:e5". */
export const logOf = (song, order?) =>
  [...writesOf(song, order)].map(([frame, value]) => `${frame}:${value.toString(16).padStart(2, "0")}`).join(" ");

/** The eight registers after each frame, and whether the frame restarted the noise. */
export function registersByFrame(song) {
  const registers = [1, 15, 1, 15, 1, 15, 1, 15];
  const writes = [...writesOf(song)];
  let [next, latched] = [0, 0];
  return Array.from({ length: song.frames }, (_, frame) => {
    let restarted = false;
    for (; writes[next]?.[0] === frame; next++) {
      const value = writes[next][1];
      if (value & 0x80) latched = (value >> 4) & 7;
      if (value & 0x80 || latched % 2 || latched === 6) registers[latched] = (registers[latched] & ~15) | (value & 15);
      else registers[latched] = (registers[latched] & 15) | ((value & 63) << 4);
      restarted ||= latched === 6;
    }
    return `${registers} ${restarted}`;
  });
}
