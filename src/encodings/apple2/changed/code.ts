/** What each rule for data fields has in common: the standard one, a changed checksum, and a changed table. */
import type { FormatChange } from "../../encoding.js";
import { dataOfNibbles, type Scheme } from "../schemes.js";
import { type Frame, residueOf } from "./frames.js";

export interface Decoded {
  readonly data: Uint8Array;
  readonly good: boolean;
  /** The table that it was read by, and what its checksum should be off by. */
  readonly valueOfNibble: Uint8Array;
  readonly wantedResidue: number;
}

/** How the data fields of one track are turned into bytes. */
export interface Code {
  decode(frame: Frame): Decoded;
  readonly change?: FormatChange;
  /** The change is seen, but no rule was found that undoes it. */
  readonly isUnsolved?: boolean;
}

export function decodeFrame(scheme: Scheme, { body }: Frame, seed = 0, end = 0): Decoded {
  const { data, good } = dataOfNibbles(scheme, body, seed, end);
  return { data, good, valueOfNibble: scheme.valueOfNibble, wantedResidue: seed ^ end };
}

export function failing(table: Uint8Array, frames: readonly Frame[]): Frame[] {
  return frames.filter((frame) => residueOf(table, frame) !== 0);
}
