import { BitslipError } from "./error.js";

export const MAX_FILE_BYTES = 0x2000_0000;
export const MAX_TRACK_CELLS = 2_000_000;

export function checkFileSize(what: string, byteCount: number): void {
  if (byteCount > MAX_FILE_BYTES) throw new BitslipError("too-large", `${what} is over the limit of 512 MiB`);
}

/** Call before allocating a track whose length comes from a file. */
export function checkTrackCells(what: string, cellCount: number): void {
  if (cellCount <= MAX_TRACK_CELLS) return;
  throw new BitslipError("too-large", `${what} has ${cellCount} cells, over the limit of ${MAX_TRACK_CELLS} a track`);
}
