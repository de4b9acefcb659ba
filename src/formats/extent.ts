/** How a file with no header stands to the size that its format expects. Real ones are often a little off. */
import { Certainty } from "./format.js";

/** A file with less of the disk than this is taken for a fragment, and refused. */
const LEAST_SHARE = 0.75;
/** What transfers such as XMODEM's add or drop. */
const SLACK_BYTES = 1024;

export interface Sizes {
  /** The bytes of the first so many tracks. */
  bytesOf(trackCount: number): number;
  /** The counts that files usually have. The first is that of the standard disk. */
  readonly usual: readonly number[];
  readonly most: number;
  /** What the messages call them, if not "tracks". */
  readonly unit?: string;
}

export interface Extent {
  readonly trackCount: number;
  /** Just those tracks, with zeros for what the last one lacks. */
  data(): Uint8Array;
  /** How far the size alone speaks for the format. */
  readonly certainty: Certainty;
  readonly warnings: string[];
}

export function cutShort(missingBytes: number): string {
  return `the file ends ${missingBytes} bytes short of its last sector, and zeros stand for them`;
}

/** Undefined if the file is too short or too long to be such an image. */
export function extentOf(bytes: Uint8Array, { bytesOf, usual, most, unit = "tracks" }: Sizes): Extent | undefined {
  const { length } = bytes;
  if (length < LEAST_SHARE * bytesOf(usual[0]) || length >= bytesOf(most + 1)) return undefined;
  let whole = 0;
  while (bytesOf(whole + 1) <= length) whole++;
  const rest = bytes.subarray(bytesOf(whole));
  const isPlain = rest.every((byte) => byte === rest[0]);
  const isMostOfTrack = 2 * rest.length > bytesOf(whole + 1) - bytesOf(whole);
  const isCut = rest.length > 0 && (whole < usual[0] || (whole < most && isMostOfTrack && !isPlain));
  const trackCount = whole + Number(isCut);
  const size = bytesOf(trackCount);

  const warnings: string[] = [];
  if (isCut) warnings.push(cutShort(size - length));
  else if (length > size) warnings.push(`${length - size} bytes of padding after the last sector are ignored`);
  const isUsual = usual.includes(trackCount);
  if (!isUsual) warnings.push(`the file has ${trackCount} ${unit}, where such an image usually has ${usual[0]}`);

  const isClose = Math.abs(length - size) <= (isUsual ? SLACK_BYTES : 0) && trackCount >= usual[0] - 2;
  const offSize = isClose ? Certainty.near : Certainty.possible;
  const data = (): Uint8Array => {
    if (!isCut) return bytes.subarray(0, size);
    const filled = new Uint8Array(size);
    filled.set(bytes);
    return filled;
  };
  return { trackCount, data, certainty: isUsual && !isCut && isPlain ? Certainty.size : offSize, warnings };
}
