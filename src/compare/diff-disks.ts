/** Where two disks differ, by sector and by cell, wherever each track's index lies. */
import { BitslipError } from "../base/error.js";
import { type Disk, MEDIUM_NAMES, type Position } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import type { Track } from "../disk/track.js";
import { inOtherDrive } from "../encodings/commodore/mfm-1571.js";
import { isCapture } from "../listing/surface.js";
import { ComparedDisk } from "./compared-disk.js";
import { inWholeCells } from "./side.js";
import { type Compared, compareTracks, type TrackDiff } from "./track.js";

export interface DiskDiff {
  /** True only if every sector is the same, and so is all that is recorded where no standard sector can be read. */
  readonly sameSectors: boolean;
  /** Whether each track has the same cells at some rotation, but for those that are weak on both disks. */
  readonly sameCells: boolean;
  /** How many sectors are the same on both. */
  readonly sameSectorCount: number;
  /** The tracks that differ. */
  readonly tracks: readonly TrackDiff[];
  /** The tracks that hold something other than standard sectors. That part was compared by its cells or nibbles. */
  readonly undecoded: readonly Position[];
  /** The whole tracks on which a disk has only noise. That was taken for blank surface, and not compared. */
  readonly noisy: readonly Position[];
  /** 2 for a disk that has its cylinders at every second step. A `track` here is at twice that number on that disk. */
  readonly stepsPerTrack: Readonly<Record<"a" | "b", number>>;
  /** What differs for the whole disk, in phrases. */
  readonly notes: readonly string[];
}

/** Refuses disks of different media. `onProgress` gets the share that is done. */
export function diffDisks(a: Disk, b: Disk, options: { onProgress?: (fraction: number) => void } = {}): DiskDiff {
  const disks = [new ComparedDisk(a), new ComparedDisk(b)];
  if (a.medium !== b.medium) {
    // A 1571's disk with MFM and no GCR is compared by its cylinders.
    const [x, y] = [a, b].map((disk) => (disk.medium === "commodore" && inOtherDrive(disk)) || disk);
    if (x.medium === y.medium) return diffDisks(x, y, options);
    const media = `A is ${MEDIUM_NAMES[a.medium]} and B is ${MEDIUM_NAMES[b.medium]}`;
    throw new BitslipError("bad-argument", `${media}, so they have no track in common to compare`);
  }
  const notes = matchStrides(disks);
  if (a.highDensity !== b.highDensity) notes.push(`only ${a.highDensity ? "A" : "B"} is a high-density disk`);

  const tracks: TrackDiff[] = [];
  const undecoded: Position[] = [];
  const noisy: Position[] = [];
  let sameSectorCount = 0;
  const places = placesOf(disks);
  for (const [i, { track, head, alsoAt }] of places.entries()) {
    options.onProgress?.(i / places.length);
    const { sameCount, isNoisy, ...compared } = compareAt(disks, { track, head });
    sameSectorCount += sameCount;
    if (isNoisy) noisy.push({ track, head });
    if (compared.unread) undecoded.push({ track, head });
    if (!compared.sameSectors || !compared.sameCells) tracks.push({ track, head, alsoAt, ...compared });
  }
  const sameSectors = tracks.every((each) => each.sameSectors);
  const stepsPerTrack = { a: disks[0].stride, b: disks[1].stride };
  return {
    sameSectors,
    sameCells: tracks.length === 0,
    sameSectorCount,
    tracks,
    undecoded,
    noisy,
    stepsPerTrack,
    notes,
  };
}

function matchStrides(disks: readonly ComparedDisk[]): string[] {
  if (disks[0].disk.medium !== "mfm") return [];
  const [inA, inB] = disks.map((one) => one.isDoubleStepped());
  if (inA === inB) return [];
  disks[inA ? 0 : 1].stride = 2;
  return [`${inA ? "A" : "B"} has a cylinder at every second step, and what lies between those was not compared`];
}

/** Every position of either disk. Those beside a track that show the same two recordings go with it. */
function placesOf(disks: readonly ComparedDisk[]): (Position & { alsoAt: number[] })[] {
  const all = new Map(disks.flatMap((one) => one.positions()).map((each) => [`${each.track} ${each.head}`, each]));
  const offWhole = ({ track }: Position): number => (track % 0.5 === 0 ? track % 1 : 1);
  const places: (Position & { alsoAt: number[] })[] = [];
  for (const position of [...all.values()].sort((x, y) => offWhole(x) - offWhole(y) || x.track - y.track)) {
    const isTwin = (other: Position): boolean =>
      other.head === position.head &&
      Math.abs(other.track - position.track) <= 0.5 &&
      disks.every((each) => each.content(other) === each.content(position)) &&
      disks.every(({ disk }) => disk.fault(other.track, other.head) === disk.fault(position.track, position.head));
    const twin = Number.isInteger(position.track) ? undefined : places.find(isTwin);
    if (twin) twin.alsoAt.push(position.track);
    else places.push({ ...position, alsoAt: [] });
  }
  return places.sort((x, y) => x.track - y.track || x.head - y.head);
}

function compareAt(disks: readonly ComparedDisk[], position: Position): Compared & { isNoisy?: boolean } {
  const faults = disks.flatMap(({ disk, stride }, i) => {
    const fault = disk.fault(position.track * stride, position.head);
    return fault ? [`${"AB"[i]}: ${fault}`] : [];
  });
  if (faults.length > 0)
    return { ...compareTracks(undefined, undefined), sameSectors: false, sameCells: false, error: faults.join("; ") };

  const found = disks.map((one) => one.side(position));
  const sides = found.map((side, i) =>
    side?.cellsPerByte === 32 && found[1 - i]?.cellsPerByte === 16
      ? disks[i].side(position, inWholeCells(side.cells))
      : side,
  );
  const compared = compareTracks(sides[0], sides[1]);
  if (Number.isInteger(position.track)) {
    const isNoisy = disks.some((one, i) => !sides[i] && hasFlux(one.content(position)));
    return { ...compared, isNoisy };
  }
  if (!disks.every((one, i) => one.isEdge(sides[i], position))) return compared;
  // Images differ in how much of a track's edge they keep, and a capture reads an edge differently each time.
  const isLoose = sides.some((side) => !side || isCapture(side.content));
  if (!isLoose) return { ...compared, sameCount: 0 };
  const { unread: _, ...rest } = compared;
  return {
    ...rest,
    sameSectors: true,
    sectors: [],
    notes: ["the head finds only the edge of another track"],
    sameCount: 0,
  };
}

function hasFlux(content: Track | undefined): boolean {
  return content !== undefined && asCells(content).bits.some(Boolean);
}
