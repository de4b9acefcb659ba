/** One side of an HFE track: cells, lowest bit first, among which version 3 has opcodes. */
import { badFile } from "../../base/error.js";
import { CellWriter, cellsAt, cellTrack } from "../../disk/cells.js";
import { weakMask } from "../../disk/flux.js";
import { type CellTrack, NOMINAL_TIME } from "../../disk/track.js";

/** As they read once a byte is reversed. */
const Opcode = { nop: 0xf0, index: 0xf1, rate: 0xf2, skip: 0xf3, weak: 0xf4 } as const;
/** A rate opcode gives the cell time in ticks of this clock. */
export const RATE_HZ = 36_000_000;

const REVERSED = new Uint8Array(256).map((_, byte) =>
  [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, bit) => sum | (((byte >> bit) & 1) << (7 - bit)), 0),
);
const reversed = (bytes: Uint8Array): Uint8Array => bytes.map((byte) => REVERSED[byte]);

/** Pads a stream without making its track longer. */
export const PADDING = REVERSED[Opcode.nop];

export function decodePlain(stream: Uint8Array): CellTrack {
  return cellTrack(reversed(stream));
}

export function encodePlain({ bits }: CellTrack): Uint8Array {
  return reversed(bits);
}

/** `rate` holds until an opcode sets another. `offset` is the track's, for errors. */
export function decodeOpcodes(stream: Uint8Array, rate: number, offset: number): CellTrack {
  const codes = reversed(stream);
  const pieces: { cells: number; count: number; rate: number }[] = [];
  let indexAt: number | undefined;
  for (let at = 0, now = rate, count = 8; at < codes.length; at++) {
    const code = codes[at];
    if (code < Opcode.nop || code === Opcode.weak || count < 8) {
      pieces.push({ cells: code, count, rate: now });
      count = 8;
    } else if (code === Opcode.index) indexAt ??= pieces.length;
    else if (code === Opcode.rate) now = codes[++at] || now;
    else if (code === Opcode.skip) count = 8 - (codes[++at] & 7);
    else if (code !== Opcode.nop)
      throw badFile("HFE", offset, `byte ${at} of this track is the unknown opcode ${code.toString(16).toUpperCase()}`);
  }

  const cellsAtRate = new Int32Array(256);
  for (const piece of pieces) cellsAtRate[piece.rate] += piece.count;
  const usualRate = cellsAtRate.indexOf(Math.max(...cellsAtRate));
  const writer = new CellWriter();
  for (let i = 0; i < pieces.length; i++) {
    const piece = pieces[(i + (indexAt ?? 0)) % pieces.length];
    writer.time(Math.round((NOMINAL_TIME * piece.rate) / usualRate));
    if (piece.cells === Opcode.weak) writer.weak(piece.count);
    else writer.put(piece.cells, piece.count);
  }
  return writer.finish();
}

interface Encoded {
  readonly stream: Uint8Array;
  /** The most that a cell's time is off, against the rest of the track, as a fraction. */
  readonly timingError: number;
}

/** A version 3 stream that lasts about `turnSeconds`. */
export function encode(track: CellTrack, turnSeconds: number): Encoded {
  const runs = track.timing ?? [[track.cellCount, NOMINAL_TIME]];
  const total = runs.reduce((sum, [count, time]) => sum + count * time, 0);
  const usualTime = runs.reduce((a, b) => (b[0] > a[0] ? b : a))[1];
  const toRate = (rate: number): number => Math.min(Math.max(Math.round(rate), 1), 0xff);
  const usualRate = toRate((turnSeconds * RATE_HZ * usualTime) / total);
  const mask = track.weak && cellTrack(weakMask(track), track.cellCount);

  const codes: number[] = [Opcode.index];
  let timingError = 0;
  let cell = 0;
  for (const [runCells, time] of runs) {
    const rate = toRate((usualRate * time) / usualTime);
    timingError = Math.max(timingError, Math.abs((rate * usualTime) / (usualRate * time) - 1));
    codes.push(Opcode.rate, rate);
    for (const end = cell + runCells; cell < end; ) {
      let count = Math.min(8, end - cell);
      const weakCells = mask ? cellsAt(mask, cell, 8) << 24 : 0;
      count = Math.min(count, Math.clz32(weakCells < 0 ? ~weakCells : weakCells));
      // Four ones would read as an opcode, so they go behind a skipped 0.
      if (count === 8 && cellsAt(track, cell, 8) >= Opcode.nop) count = 7;
      if (count < 8) codes.push(Opcode.skip, 8 - count);
      codes.push(weakCells < 0 ? Opcode.weak : cellsAt(track, cell, count));
      cell += count;
    }
  }
  return { stream: reversed(Uint8Array.from(codes)), timingError };
}
