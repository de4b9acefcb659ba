import type { FormatChange } from "../../encoding.js";
import type { Frame } from "./frames.js";

/** How the data fields of one track are turned into bytes. */
export interface Code {
  decode(frame: Frame): { data: Uint8Array; good: boolean };
  readonly change?: FormatChange;
  /** The change is seen, but no rule was found that undoes it. */
  readonly isUnsolved?: boolean;
}

/** What the checksum is off by. A nibble that stands for nothing counts as `NO_VALUE`. */
export function residueOf(table: Uint8Array, { body }: Frame): number {
  let sum = 0;
  for (let i = 0; i < body.length; i++) sum ^= table[body[i]];
  return sum;
}

export function failing(table: Uint8Array, frames: readonly Frame[]): Frame[] {
  return frames.filter((frame) => residueOf(table, frame) !== 0);
}
