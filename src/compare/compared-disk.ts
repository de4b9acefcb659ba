/** One of the two disks of a comparison: where its tracks are, and which of them are only the edges of others. */
import { fingerprint, likeness } from "../analyze/measure.js";
import { sameBytes } from "../base/bytes.js";
import { checkDisk, type Disk, type Position } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import type { Track } from "../disk/track.js";
import { isCapture } from "../listing/surface.js";
import { type TurnReader, turnReader } from "../listing/turn.js";
import { isWhole, numberOf, type Side, sideOf } from "./side.js";

/** A recording between two tracks is only their edge if this share of it is theirs. In a capture, edges are faint. */
const EDGE_LIKENESS = { cells: 0.9, capture: 0.3 };
const SAMPLED_CYLINDERS = [2, 4, 10, 20];

export class ComparedDisk {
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
    return content && sideOf(content, position, this.read);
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
