import type { NamedFile } from "../base/archive.js";
import type { Disk, Medium } from "../disk/disk.js";
import type { Sector } from "../encodings/encoding.js";

/** How sure a format is that a file is its own. The surest wins, and the extension breaks ties. */
export const Certainty = { none: 0, size: 1, content: 2, magic: 3 } as const;
export type Certainty = (typeof Certainty)[keyof typeof Certainty];

export interface Written {
  readonly bytes: Uint8Array;
  /** What the file does not hold, each as a phrase such as "the weak bits of track 34". */
  readonly losses: readonly string[];
  /** Likewise, for what ordinary disks have too: the user is told, and the save goes ahead. */
  readonly warnings?: readonly string[];
}

/** One kind of image file. Several may share an extension if their media differ. */
export interface Format {
  /** Lower case, and unique. */
  readonly id: string;
  readonly name: string;
  /** Lower case, with no dot; the usual one first. */
  readonly extensions: readonly string[];
  /** The media that it can hold. */
  readonly media: readonly Medium[];
  /** Never throws. */
  sniff(bytes: Uint8Array, extension: string): Certainty;
  /** `bytes` is the format's to keep. Also called for a file that only has the extension, to name its fault. */
  read(bytes: Uint8Array, extension: string): Disk;
  write?(disk: Disk): Written;
  /** For a sector image: the file for sectors that were read from `disk`. Unread sectors are no loss. */
  writeSectors?(sectors: readonly Sector[], disk: Disk): Written;
  /** For a format with a file a track. */
  readonly set?: {
    /** The same for all the files of one disk; undefined for a name of any other kind. */
    keyOf(name: string): string | undefined;
    read(files: readonly NamedFile[]): Disk;
  };
}

/** "track 3", or "tracks 1-4, 9 and 10.5". */
export function nameTracks(tracks: Iterable<number>): string {
  const sorted = [...new Set(tracks)].sort((a, b) => a - b);
  const runs: [number, number][] = [];
  for (const track of sorted) {
    const last = runs.at(-1);
    if (last?.[1] === track - 1) last[1] = track;
    else runs.push([track, track]);
  }
  const names = runs.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  const listed = names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
  return `${sorted.length === 1 ? "track" : "tracks"} ${listed}`;
}

/** Gathers what a writer loses, track by track, into one phrase for each kind. */
export class Losses {
  private readonly tracks = new Map<string, number[]>();

  add(what: string, track?: number): void {
    const tracks = this.tracks.get(what) ?? [];
    if (track !== undefined) tracks.push(track);
    this.tracks.set(what, tracks);
  }

  list(): string[] {
    return [...this.tracks].map(([what, tracks]) => (tracks.length > 0 ? `${what} on ${nameTracks(tracks)}` : what));
  }
}
