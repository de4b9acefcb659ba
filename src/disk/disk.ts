import { BitslipError, checkInteger } from "../base/error.js";
import { checkArgument, oneOf, optional, type Shape } from "../base/state.js";
import type { Track } from "./track.js";
import { TRACK } from "./track-shape.js";

/** The kind of drive that a disk was made for. "mfm" is any constant-speed FM or MFM disk. */
export type Medium = "commodore" | "apple-5.25" | "apple-3.5" | "mfm";

export interface DiskOptions {
  medium: Medium;
  /** Whether the case has the high-density hole. */
  highDensity?: boolean;
  /** The speed that an "mfm" disk was written at. */
  rpm?: 300 | 360;
  writeProtected?: boolean;
}

export interface Position {
  /** As that disk's users count: from 1 on a 1541, else from 0. Quarters are allowed. */
  readonly track: number;
  readonly head: number;
}

/** @internal */
export interface TrackEntry {
  track?: Track;
  /** Decodes the track on first touch. */
  decode?: () => Track | undefined;
  fault?: string;
  written: boolean;
  /** What the file had here, if a drive has written over it since. */
  original?: Track;
}

export const MAX_TRACK = 255.75;
/** @internal */
export const MEDIUM: Shape<Medium> = oneOf("commodore", "apple-5.25", "apple-3.5", "mfm");
/** @internal */
export const MEDIUM_NAMES: Readonly<Record<Medium, string>> = {
  commodore: "a Commodore disk",
  "apple-5.25": "a 5.25-inch Apple disk",
  "apple-3.5": "a 3.5-inch Apple disk",
  mfm: "an FM or MFM disk",
};
/** @internal */
export const RPM: Shape<300 | 360> = oneOf(300, 360);

/** Counted over all disks, so that the disk which a `restore` brings is newer than any revision of the one before. */
let changeCount = 0;

/** A floppy disk: a track, or blank surface, at each position of each head. */
export class Disk {
  readonly medium: Medium;
  readonly highDensity: boolean;
  readonly rpm: 300 | 360;
  writeProtected: boolean;
  /** Title, creator, comment and the like, as the file gave them. */
  readonly metadata = new Map<string, string>();
  /** What was odd, but usable, in the file. */
  readonly warnings: string[] = [];
  /** The id of the format that the disk was opened from. */
  format: string | undefined;
  /** @internal What that format keeps of the file, to write it back whole. Never changed. */
  kept: Uint8Array | undefined;
  private lastChange = ++changeCount;
  private readonly entries = new Map<number, TrackEntry>();

  constructor({ medium, highDensity = false, rpm = 300, writeProtected = false }: DiskOptions) {
    this.medium = checkArgument("medium", medium, MEDIUM);
    this.highDensity = Boolean(highDensity);
    this.rpm = checkArgument("rpm", rpm, RPM);
    this.writeProtected = Boolean(writeProtected);
  }

  /** Marks the disk as it now is, for `changedSince`. It means nothing outside this run of the program. */
  get revision(): number {
    return this.lastChange;
  }

  /** Whether a track has been written or replaced since that `revision` was read, or this Disk was made after it. */
  changedSince(revision: number): boolean {
    return this.lastChange > checkInteger("revision", revision, 0, Number.MAX_SAFE_INTEGER);
  }

  /** Undefined where the surface is blank, or the file's track is faulty. */
  track(track: number, head = 0): Track | undefined {
    return this.decoded(track, head)?.track;
  }

  /** Why the file's track could not be decoded, if it could not. */
  fault(track: number, head = 0): string | undefined {
    return this.decoded(track, head)?.fault;
  }

  /** Whether the track has changed since the disk was opened. */
  isWritten(track: number, head = 0): boolean {
    return this.entries.get(keyOf(track, head))?.written ?? false;
  }

  /** Where the disk may hold something, by track and then head. Decodes nothing. */
  positions(): Position[] {
    return [...this.entries.keys()].sort((a, b) => a - b).map((key) => ({ track: (key >> 1) / 4, head: key & 1 }));
  }

  /** Replaces a track, or erases it. `content` is not copied, so never change it afterwards. */
  setTrack(track: number, head: number, content: Track | undefined): void {
    this.setEntry(track, head, { track: checkArgument("content", content, optional(TRACK)), written: true });
  }

  /**
   * @internal A track as the file has it. A function is called on first touch; if it throws a BitslipError,
   * that track alone is faulty.
   */
  load(track: number, head: number, content: Track | (() => Track | undefined)): void {
    this.setEntry(track, head, { [typeof content === "function" ? "decode" : "track"]: content, written: false });
  }

  /** @internal What a drive leaves after writing. */
  write(track: number, head: number, content: Track): void {
    this.setEntry(track, head, { track: content, written: true, original: this.original(track, head) });
  }

  /** @internal The track as the file had it. A state without media leaves these out, and takes them back from here. */
  original(track: number, head: number): Track | undefined {
    const entry = this.decoded(track, head);
    return entry?.written ? entry.original : entry?.track;
  }

  /** @internal */
  setEntry(track: number, head: number, entry: TrackEntry): void {
    if (!(isTrackNumber(track) && (head === 0 || head === 1))) {
      throw new BitslipError("bad-argument", `a disk has no track ${track}, head ${head}`);
    }
    this.entries.set(keyOf(track, head), entry);
    this.lastChange = ++changeCount;
  }

  /** @internal Returns the function that, once, undoes all that has been written since. */
  mark(): () => void {
    const before = { entries: new Map(this.entries), lastChange: this.lastChange };
    return () => Object.assign(this, before);
  }

  private decoded(track: number, head: number): TrackEntry | undefined {
    const entry = this.entries.get(keyOf(track, head));
    if (!entry?.decode) return entry;
    try {
      entry.track = entry.decode();
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      entry.fault = error.message;
    }
    entry.decode = undefined;
    return entry;
  }
}

/** @internal */
export function checkDisk(disk: Disk): Disk {
  if (disk instanceof Disk) return disk;
  throw new BitslipError("bad-argument", "expected a Disk: open the file's bytes with openDisk first");
}

/** @internal Whether it has a place under head 1, even a blank one. */
export function hasUpperSide(disk: Disk): boolean {
  return disk.positions().some(({ head }) => head === 1);
}

/** @internal Whether a disk can have a track there: at a quarter track, within its range. */
export function isTrackNumber(track: number): boolean {
  return Number.isInteger(track * 4) && track >= 0 && track <= MAX_TRACK;
}

function keyOf(track: number, head: number): number {
  return Number.isInteger(track * 4) && (head === 0 || head === 1) ? track * 8 + head : -1;
}
