/** Unpacks deflated data within an allowance, so that a small file cannot take all the time and memory. */
import { Gunzip, Inflate, inflateSync } from "fflate";
import { concatBytes } from "./bytes.js";
import { crc32 } from "./crc32.js";
import { BitslipError } from "./error.js";
import { checkFileSize } from "./limits.js";

const MAX_EXPANSION = 1032;
/** Deflate expands only so far, so a piece this size cannot far overshoot the allowance. */
const PIECE_BYTES = 4096;
/** Blank disks shrink a thousandfold, but are small. Captures are large, and real ones shrink about fivefold. */
const FREE_BYTES = 48 * 1024 * 1024;
const MAX_RATIO = 50;

/** What may still be unpacked from one file, counting all its entries and all that is nested in them. */
export class Allowance {
  private leftBytes = FREE_BYTES;
  private spentBytes = 0;

  /** Throws, and takes nothing, if that many bytes may not come from so few. */
  spend(byteCount: number, packedBytes: number): void {
    checkFileSize("the unpacked content", this.spentBytes + byteCount);
    const leftBytes = this.leftBytes + MAX_RATIO * packedBytes - byteCount;
    if (leftBytes < 0) {
      const problem = `it unpacks to over 48 MiB and over ${MAX_RATIO} times its size, as a compressed bomb does`;
      throw new BitslipError("too-large", `${problem}; if it is a real image, unpack it first`);
    }
    this.leftBytes = Math.min(leftBytes, FREE_BYTES);
    this.spentBytes += byteCount;
  }

  /** For work that came to nothing, of which a hostile zip could otherwise ask for any amount. */
  forfeit(byteCount: number): void {
    this.leftBytes -= byteCount;
  }
}

export function damaged(kind: "gzip" | "zip", cause: string): BitslipError {
  return new BitslipError("bad-file", `${kind}: the archive is damaged or cut off (${cause})`);
}

/** A zip entry's data, which is to give `byteCount` bytes. */
export function inflate(packed: Uint8Array, byteCount: number, allowance: Allowance): Uint8Array {
  const bytes = new Uint8Array(byteCount + 1);
  let done = 0;
  const count = ({ length }: Uint8Array): void => {
    done += length;
    if (done > byteCount) throw damaged("zip", "an entry is longer than it says");
  };
  try {
    // A stream takes large buffers, which would be most of the work in a zip of many small files.
    if (packed.length <= PIECE_BYTES) count(inflateSync(packed, { out: bytes }));
    else {
      const stream = new Inflate((piece) => {
        count(piece);
        bytes.set(piece, done - piece.length);
      });
      for (let at = 0; at < packed.length; at += PIECE_BYTES) push(stream, packed, at);
    }
  } catch (error) {
    allowance.forfeit(MAX_EXPANSION * Math.min(packed.length, PIECE_BYTES));
    throw error instanceof BitslipError ? error : damaged("zip", (error as Error).message);
  }
  return bytes.subarray(0, done);
}

export function gunzip(packed: Uint8Array, allowance: Allowance): Uint8Array {
  const pieces: Uint8Array[] = [];
  let member = { crc: 0, byteCount: 0 };
  const stream = new Gunzip((piece) => {
    allowance.spend(piece.length, 0);
    member = { crc: crc32(piece, member.crc), byteCount: member.byteCount + piece.length };
    pieces.push(piece);
  });
  stream.onmember = (offset) => {
    checkTrailer(packed.subarray(0, offset), member.crc, member.byteCount);
    member = { crc: 0, byteCount: 0 };
  };
  try {
    for (let at = 0; at < packed.length; at += PIECE_BYTES) {
      allowance.spend(0, PIECE_BYTES);
      push(stream, packed, at);
    }
  } catch (error) {
    if (error instanceof BitslipError) throw error;
    // Padding after the last member fails here too; its CRC tells the two apart.
    if (!pieces.some(({ length }) => length > 0)) throw damaged("gzip", (error as Error).message);
  }
  checkTrailer(packed, member.crc, member.byteCount);
  return concatBytes(pieces);
}

function push(stream: Gunzip | Inflate, packed: Uint8Array, at: number): void {
  stream.push(packed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= packed.length);
}

/** fflate neither checks a member's CRC nor says where the member ends, so look for its trailer from the end back. */
function checkTrailer(packed: Uint8Array, crc: number, byteCount: number): void {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  for (let at = packed.length - 8; at >= 0; at--)
    if (view.getUint32(at, true) === crc && view.getUint32(at + 4, true) === byteCount) return;
  throw damaged("gzip", "its CRC does not match");
}
