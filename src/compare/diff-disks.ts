/** Where two disks differ, by sector and by cell, wherever each track's index lies. */
import { fingerprint, likeness } from "../analyze/measure.js";
import { sameBytes } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { checkDisk, type Disk, MEDIUM_NAMES, type Position } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import type { Track } from "../disk/track.js";
import { isCapture } from "../listing/surface.js";
import { type TurnReader, turnReader } from "../listing/turn.js";
import { inWholeCells, isWhole, numberOf, type Side, sideOf } from "./side.js";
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
  /** What differs for the whole disk, in phrases. */
  readonly notes: readonly string[];
}

/** The share of a recording between two tracks that must be theirs, for it to be only their edge. A capture's is faint. */
const EDGE_LIKENESS = { cells: 0.9, capture: 0.3 };
const SAMPLED_CYLINDERS = [2, 4, 10, 20];

/** One of the two disks. */
class Surface {
  readonly disk: Disk;
  /** 2 if its cylinders lie two steps apart, and the other disk's one. */
  stride = 1;
  private readonly read: TurnReader;

  constructor(disk: Disk) {
    this.disk = checkDisk(disk);
    this.read = turnReader(disk);
  }

  positions(): Position[] {
    const all = this.disk.positions().map(({ track, head }) => ({ track: track / this.stride, head }));
    return all.filter(({ track }) => this.stride === 1 || Number.isInteger(track));
  }

  content({ track, head }: Position): Track | undefined {
    return this.disk.track(track * this.stride, head);
  }

  side(position: Position, content = this.content(position)): Side | undefined {
    return content && sideOf(this.disk.medium, content, position, this.read);
  }

  /** Whether it is a disk of 40 cylinders as an 80-cylinder drive sees it. */
  isDoubleStepped(): boolean {
    const named = SAMPLED_CYLINDERS.flatMap((track) => {
      const header = this.side({ track, head: 0 })?.sectors.find(isWhole)?.header;
      return header ? [2 * (header.values?.track ?? 0) === track] : [];
    });
    return named.length > 0 && named.every(Boolean);
  }

  /** Whether a head between two tracks finds nothing but what they hold. */
  isEdge(side: Side | undefined, { track, head }: Position): boolean {
    if (!side) return true;
    const neighbours = [Math.floor(track), Math.ceil(track)].map((whole) => ({ track: whole, head }));
    if (neighbours.some((each) => this.content(each) === side.content)) return true;
    const isFaint = isCapture(side.content);
    const own = side.best.filter(isWhole);
    if (own.length > 0) {
      const theirs = neighbours.flatMap((each) => this.side(each)?.best ?? []);
      const known = own.filter((x) =>
        theirs.some(
          (y) => numberOf(x) === numberOf(y) && x.data?.bytes && y.data?.bytes && sameBytes(x.data.bytes, y.data.bytes),
        ),
      );
      // A faint sector may be wrong and still fit its checksum.
      return isFaint ? 2 * known.length >= own.length : known.length === own.length;
    }
    const prints = fingerprint(side.cells);
    const shared = neighbours
      .map((each) => this.content(each))
      .map((content) => (content ? likeness(prints, fingerprint(asCells(content))) : 0));
    return isFaint ? shared[0] + shared[1] > EDGE_LIKENESS.capture : Math.max(...shared) > EDGE_LIKENESS.cells;
  }
}

/** Refuses disks of different media. `onProgress` gets the share that is done. */
export function diffDisks(a: Disk, b: Disk, options: { onProgress?: (fraction: number) => void } = {}): DiskDiff {
  const surfaces = [new Surface(a), new Surface(b)];
  if (a.medium !== b.medium) {
    const media = `A is ${MEDIUM_NAMES[a.medium]} and B is ${MEDIUM_NAMES[b.medium]}`;
    throw new BitslipError("bad-argument", `${media}, so they have no track in common to compare`);
  }
  const notes = matchStrides(surfaces);
  if (a.highDensity !== b.highDensity) notes.push(`only ${a.highDensity ? "A" : "B"} is a high-density disk`);

  const tracks: TrackDiff[] = [];
  const undecoded: Position[] = [];
  const noisy: Position[] = [];
  let sameSectorCount = 0;
  const places = placesOf(surfaces);
  for (const [i, { track, head, alsoAt }] of places.entries()) {
    options.onProgress?.(i / places.length);
    const { sameCount, isNoisy, ...compared } = compareAt(surfaces, { track, head });
    sameSectorCount += sameCount;
    if (isNoisy) noisy.push({ track, head });
    if (compared.unread) undecoded.push({ track, head });
    if (!compared.sameSectors || !compared.sameCells) tracks.push({ track, head, alsoAt, ...compared });
  }
  const sameSectors = tracks.every((each) => each.sameSectors);
  return { sameSectors, sameCells: tracks.length === 0, sameSectorCount, tracks, undecoded, noisy, notes };
}

function matchStrides(surfaces: readonly Surface[]): string[] {
  if (surfaces[0].disk.medium !== "mfm") return [];
  const [inA, inB] = surfaces.map((surface) => surface.isDoubleStepped());
  if (inA === inB) return [];
  surfaces[inA ? 0 : 1].stride = 2;
  return [`${inA ? "A" : "B"} has a cylinder at every second step, and what lies between those was not compared`];
}

/** Every position of either disk. Those beside a track that show the same two recordings go with it. */
function placesOf(surfaces: readonly Surface[]): (Position & { alsoAt: number[] })[] {
  const all = new Map(
    surfaces.flatMap((surface) => surface.positions()).map((each) => [`${each.track} ${each.head}`, each]),
  );
  const offWhole = ({ track }: Position): number => (track % 0.5 === 0 ? track % 1 : 1);
  const places: (Position & { alsoAt: number[] })[] = [];
  for (const position of [...all.values()].sort((x, y) => offWhole(x) - offWhole(y) || x.track - y.track)) {
    const isTwin = (other: Position): boolean =>
      other.head === position.head &&
      Math.abs(other.track - position.track) <= 0.5 &&
      surfaces.every((each) => each.content(other) === each.content(position)) &&
      surfaces.every(({ disk }) => disk.fault(other.track, other.head) === disk.fault(position.track, position.head));
    const twin = Number.isInteger(position.track) ? undefined : places.find(isTwin);
    if (twin) twin.alsoAt.push(position.track);
    else places.push({ ...position, alsoAt: [] });
  }
  return places.sort((x, y) => x.track - y.track || x.head - y.head);
}

function compareAt(surfaces: readonly Surface[], position: Position): Compared & { isNoisy?: boolean } {
  const faults = surfaces.flatMap(({ disk, stride }, i) => {
    const fault = disk.fault(position.track * stride, position.head);
    return fault ? [`${"AB"[i]}: ${fault}`] : [];
  });
  if (faults.length > 0)
    return { ...compareTracks(undefined, undefined), sameSectors: false, sameCells: false, error: faults.join("; ") };

  const found = surfaces.map((surface) => surface.side(position));
  const sides = found.map((side, i) =>
    side?.cellsPerByte === 32 && found[1 - i]?.cellsPerByte === 16
      ? surfaces[i].side(position, inWholeCells(side.cells))
      : side,
  );
  const compared = compareTracks(sides[0], sides[1]);
  if (Number.isInteger(position.track)) {
    const isNoisy = surfaces.some((surface, i) => !sides[i] && hasFlux(surface.content(position)));
    return { ...compared, isNoisy };
  }
  if (!surfaces.every((surface, i) => surface.isEdge(sides[i], position))) return compared;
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
