/** 16-bit mono WAV, made piece by piece so that its length costs no memory. */
import { concatBytes, latin1Bytes } from "../base/bytes.js";

const PIECE_SAMPLES = 1 << 16;
const UNKNOWN_SIZE = 0xffff_ffff;

function littleEndian(value: number, byteCount: number): Uint8Array {
  return Uint8Array.from({ length: byteCount }, (_, i) => Math.floor(value / 256 ** i) % 256);
}

/** Past 4 GiB it is RF64 (EBU Tech 3306), which has the sizes in a chunk of their own. */
export function wavHeader(sampleCount: number, sampleRate: number): Uint8Array {
  const [u16, u32, u64] = [2, 4, 8].map((byteCount) => (value: number) => littleEndian(value, byteCount));
  const text = latin1Bytes;
  const dataBytes = 2 * sampleCount;
  const format = [text("fmt "), u32(16), u16(1), u16(1), u32(sampleRate), u32(2 * sampleRate), u16(2), u16(16)];
  if (36 + dataBytes < UNKNOWN_SIZE) {
    return concatBytes([text("RIFF"), u32(36 + dataBytes), text("WAVE"), ...format, text("data"), u32(dataBytes)]);
  }
  const sizes = [text("ds64"), u32(28), u64(72 + dataBytes), u64(dataBytes), u64(sampleCount), u32(0)];
  const unknown = u32(UNKNOWN_SIZE);
  return concatBytes([text("RF64"), unknown, text("WAVE"), ...sizes, ...format, text("data"), unknown]);
}

/** The file in pieces. They share one buffer, so use each before asking for the next. */
export function* wavPieces(
  render: (out: Float32Array) => void,
  sampleCount: number,
  sampleRate: number,
): Generator<Uint8Array> {
  yield wavHeader(sampleCount, sampleRate);
  const samples = new Float32Array(PIECE_SAMPLES);
  const piece = new DataView(new ArrayBuffer(2 * PIECE_SAMPLES));
  for (let done = 0; done < sampleCount; done += PIECE_SAMPLES) {
    const count = Math.min(PIECE_SAMPLES, sampleCount - done);
    render(samples.subarray(0, count));
    toIntegers(samples, piece, count);
    yield new Uint8Array(piece.buffer, 0, 2 * count);
  }
}

function toIntegers(samples: Float32Array, piece: DataView, count: number): void {
  for (let i = 0; i < count; i++) {
    // Offset so that truncation rounds.
    const value = ((samples[i] * 32768 + 131072.5) | 0) - 131072;
    piece.setInt16(2 * i, Math.max(-32768, Math.min(32767, value)), true);
  }
}
