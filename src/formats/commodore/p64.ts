/** P64: each half track's pulses, by position in 16 MHz ticks and by strength, range-coded in a chunk. */
import { FileView, hasText } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { checkTrackCells } from "../../base/limits.js";
import { Disk } from "../../disk/disk.js";
import { type FluxTrack, TURN } from "../../disk/track.js";
import { Certainty, type Format } from "../format.js";

const SIGNATURE = "P64-1541";
const HEADER_BYTES = 24;
const CHUNK_HEADER_BYTES = 12;
const TICKS_PER_TURN = 3_200_000;
/** Strength is the chance that a pulse is seen, out of 2^32. Tracks know only sure, even and never. */
const SURE_STRENGTH = 0.9 * 2 ** 32;
const WEAK_STRENGTH = 0.1 * 2 ** 32;

export const P64: Format = {
  id: "p64",
  name: "P64",
  extensions: ["p64"],
  media: ["commodore"],
  sniff: (bytes) => (hasText(bytes, 0, SIGNATURE) ? Certainty.magic : Certainty.none),
  read(bytes) {
    const file = new FileView("P64", bytes, "little-endian");
    if (!hasText(bytes, 0, SIGNATURE)) file.fail(0, `expected the signature ${SIGNATURE}`);
    if (file.u32(8, "version") !== 0) file.fail(8, "expected version 0");
    const disk = new Disk({ medium: "commodore", writeProtected: (file.u32(12, "flags") & 1) === 1 });
    const chunks = file.slice(HEADER_BYTES, file.u32(16, "size"), "chunks");
    if (crc32(chunks) !== file.u32(20, "CRC")) file.fail(20, "the CRC does not match the chunks");
    for (let offset = HEADER_BYTES; offset < HEADER_BYTES + chunks.length && !hasText(bytes, offset, "DONE"); ) {
      const start = offset + CHUNK_HEADER_BYTES;
      const { length } = file.slice(start, file.u32(offset + 4, "chunk size"), "chunk");
      if (hasText(bytes, offset, "HTP") && file.u32(start, "pulse count") > 0) {
        const place = bytes[offset + 3];
        disk.load((place & 0x7f) / 2, place >> 7, () => trackAt(file, start));
      }
      offset = start + length;
    }
    return disk;
  },
};

function trackAt(file: FileView, offset: number): FluxTrack {
  const count = file.u32(offset, "pulse count");
  checkTrackCells("a P64 track", count);
  const decoder = new RangeDecoder(file.slice(offset + 8, file.u32(offset + 4, "coded size"), "coded pulses"));
  const steps = new Model(decoder);
  const strengthChanges = new Model(decoder);
  const sure: number[] = [];
  const weak: number[] = [];
  for (let i = 0, position = 0, step = 0, strength = 0; i < count; i++) {
    step = steps.next() ?? step;
    position += step;
    strength = (strength + (strengthChanges.next() ?? 0)) >>> 0;
    if (position >= TICKS_PER_TURN || (step === 0 && i > 0))
      file.fail(offset, `pulse ${i} is not after the last and within the turn`);
    if (strength >= WEAK_STRENGTH) (strength >= SURE_STRENGTH ? sure : weak).push(position * (TURN / TICKS_PER_TURN));
  }
  return { kind: "flux", turns: [Int32Array.from(sure)], ...(weak.length > 0 && { weak: Int32Array.from(weak) }) };
}

/** A flag, and if it is set a 32-bit value. Each part is predicted from what it was last time. */
class Model {
  private readonly flagChances = new Uint16Array(2).fill(2048);
  private readonly bitChances = new Uint16Array(4 << 16).fill(2048);
  private readonly lastBytes = [0, 0, 0, 0];
  private lastFlag = 0;
  private readonly decoder: RangeDecoder;

  constructor(decoder: RangeDecoder) {
    this.decoder = decoder;
  }

  next(): number | undefined {
    this.lastFlag = this.decoder.bit(this.flagChances, this.lastFlag);
    if (this.lastFlag === 0) return undefined;
    let value = 0;
    for (let i = 0; i < 4; i++) {
      let bits = 1;
      while (bits < 0x100)
        bits = (bits << 1) | this.decoder.bit(this.bitChances, (i << 16) | (this.lastBytes[i] << 8) | bits);
      this.lastBytes[i] = bits & 0xff;
      value |= (bits & 0xff) << (8 * i);
    }
    return value >>> 0;
  }
}

/** A binary arithmetic decoder with adaptive 12-bit chances. */
class RangeDecoder {
  private low = 0;
  private high = 0xffffffff;
  private code = 0;
  private offset = 0;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    for (let i = 0; i < 4; i++) this.takeByte();
  }

  bit(chances: Uint16Array, index: number): number {
    const middle = this.low + ((this.high - this.low) >>> 12) * chances[index];
    const bit = this.code <= middle ? 1 : 0;
    if (bit) this.high = middle;
    else this.low = middle + 1;
    chances[index] += bit ? (0xfff - chances[index]) >> 4 : -(chances[index] >> 4);
    while ((this.low ^ this.high) >>> 24 === 0) {
      this.low = (this.low << 8) >>> 0;
      this.high = ((this.high << 8) | 0xff) >>> 0;
      this.takeByte();
    }
    return bit;
  }

  private takeByte(): void {
    this.code = ((this.code << 8) | (this.bytes[this.offset++] ?? 0)) >>> 0;
  }
}
