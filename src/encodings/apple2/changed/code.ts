import type { FormatChange } from "../../encoding.js";
import { type Frame, residueOf } from "./frames.js";

/** How the data fields of one track are turned into bytes. */
export interface Code {
  decode(frame: Frame): { data: Uint8Array; good: boolean };
  readonly change?: FormatChange;
  /** The change is seen, but no rule was found that undoes it. */
  readonly isUnsolved?: boolean;
}

export function failing(table: Uint8Array, frames: readonly Frame[]): Frame[] {
  return frames.filter((frame) => residueOf(table, frame) !== 0);
}
