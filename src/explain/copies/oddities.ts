/** The oddities of a disk, each with a copy that lacks only that, and one copy that lacks them all. */
import type { Finding } from "../../analyze/finding.js";
import { type Disk, hasUpperSide } from "../../disk/disk.js";
import { survey } from "../../disk/survey.js";
import type { CellTrack, Track } from "../../disk/track.js";
import { cellsOf } from "../../encodings/one-track.js";
import { FORMATS } from "../../formats/registry.js";
import type { Copy } from "../machine.js";
import { contentAt, positionOf } from "../places.js";
import { familyOf1581 } from "./1581.js";
import type { Alteration, Family, Lack, Place } from "./alteration.js";
import { APPLE2 } from "./apple2.js";
import { commodoreFamily } from "./commodore.js";

export interface Oddity {
  readonly lack: Lack;
  readonly track: number;
  readonly copy: Copy;
  /** What `analyze` says of it, if anything. */
  readonly finding: Finding | undefined;
}

/** Whether to try a lack at a position. */
export type Wanted = (lack: Lack, track: number) => boolean;

const FAT: Lack = {
  words: "on which the fat track is made ordinary ones",
  kind: "fat-track",
  kinds: [],
  need: "cells",
  isAcross: true,
  showsToDos: true,
};
const BETWEEN: Lack = {
  words: "with nothing between the whole tracks",
  kind: "half-track",
  kinds: ["spiral"],
  need: "cells",
  isAcross: true,
  showsToDos: true,
};

/** With more tracks than this that have no sectors, those are the disk's own format. */
const MAX_KEY_TRACKS = 4;
const QUARTER = 0.25;

function familyOf(disk: Disk, heads: number): Family {
  if (disk.medium === "commodore") return commodoreFamily(disk, heads > 1 && hasUpperSide(disk));
  return disk.medium === "mfm" ? familyOf1581(disk) : APPLE2;
}

export class Oddities {
  readonly family: Family;
  /** For each head. */
  private readonly amongSectors: readonly boolean[];
  /** An image of sectors has no gaps, angles or lengths but those that we made up. */
  private readonly isSectorImage: boolean;
  private readonly composed = new Map<string, Track | undefined>();

  /** `heads` are the drive's. */
  constructor(
    private readonly disk: Disk,
    private readonly findings: readonly Finding[],
    heads = 1,
  ) {
    const family = familyOf(disk, heads);
    this.family = family;
    this.amongSectors = Array.from({ length: heads }, (_, side) => {
      const whole = disk
        .positions()
        .flatMap(({ track, head }) => (head === side && Number.isInteger(track) && disk.track(track, head)) || []);
      const sectored = whole.filter((content) => family.hasSectors(survey(content))).length;
      return sectored >= 2 * MAX_KEY_TRACKS && 2 * sectored > whole.length;
    });
    this.isSectorImage = FORMATS.some(({ id, writeSectors }) => id === disk.format && writeSectors);
  }

  /** Those that the head passes at a position, the slightest first. */
  at(track: number, wanted: Wanted): Oddity[] {
    const oddity = (lack: Lack, copy: Copy): Oddity => ({ lack, track, copy, finding: this.findingFor(lack, track) });
    const across = this.across(track, wanted, (whole) => contentAt(this.disk, whole));
    if (this.fatRange(track)) return across ? [oddity(...across)] : [];
    const cells = this.cellsAt(track);
    const own = this.alterationsAt(track, wanted).flatMap((alteration) => {
      const altered = alteration.apply(cells, this.placeOf(track));
      return altered === cells ? [] : oddity(alteration, this.spread(track, altered));
    });
    return across ? [oddity(...across), ...own] : own;
  }

  /** The copy that has none of them, at any of these positions. */
  lackingAll(tracks: readonly number[], wanted: Wanted): Copy {
    const copy = new Map<number, Track | undefined>();
    const plain = (track: number): Track | undefined => this.plain(track, wanted);
    for (const track of tracks) {
      const home = this.homeOf(track);
      if (!this.fatRange(track) && plain(home) !== contentAt(this.disk, home))
        for (const entry of this.spread(home, plain(home))) copy.set(...entry);
    }
    for (const track of tracks) for (const entry of this.across(track, wanted, plain)?.[1] ?? []) copy.set(...entry);
    return copy;
  }

  hasSectorsAt(track: number): boolean {
    return this.family.hasSectors(this.cellsAt(track));
  }

  /** The findings within a head's width of a position. */
  findingsAt(place: number): Finding[] {
    const { track, head } = positionOf(place);
    return this.findings.filter(
      (each) =>
        each.head === head && track >= each.track - QUARTER && track <= (each.lastTrack ?? each.track) + QUARTER,
    );
  }

  private findingFor({ kind, kinds }: Lack, track: number): Finding | undefined {
    const near = this.findingsAt(kind === "fat-track" ? Math.floor(track + QUARTER) : track);
    return [kind, ...kinds].flatMap((each) => near.filter((finding) => finding.kind === each))[0];
  }

  private plain(track: number, wanted: Wanted): Track | undefined {
    const alterations = this.alterationsAt(track, wanted);
    const key = [track, ...alterations.map(({ words }) => words)].join();
    if (!this.composed.has(key)) {
      const cells = this.cellsAt(track);
      const place = this.placeOf(track);
      // Of those that lay the track anew, the last does all that the others do.
      const relaid = alterations.filter(({ isCoarse }) => isCoarse).map((each) => each.apply(cells, place));
      const altered = alterations
        .filter(({ isCoarse }) => !isCoarse)
        .reduce(
          (each, alteration) => each && alteration.apply(each, place),
          [cells, ...relaid].findLast((each, i) => i === 0 || each !== cells),
        );
      this.composed.set(key, altered === cells ? contentAt(this.disk, track) : altered);
    }
    return this.composed.get(key);
  }

  private alterationsAt(track: number, wanted: Wanted): Alteration[] {
    const home = this.homeOf(track);
    const isBlank = contentAt(this.disk, home) === undefined;
    if (isBlank && !Number.isInteger(home)) return [];
    return this.family.alterations.filter(
      (each) => (each.showsToDos || !(this.isSectorImage || isBlank)) && wanted(each, home),
    );
  }

  /** What lies across tracks: a fat track, or a recording between two. `whole` gives the copy's whole tracks. */
  private across(track: number, wanted: Wanted, whole: (track: number) => Track | undefined): [Lack, Copy] | undefined {
    const fat = this.fatRange(track);
    if (fat) return wanted(FAT, fat[0]) ? [FAT, this.withoutFat(...fat)] : undefined;
    const content = contentAt(this.disk, track);
    if (Number.isInteger(this.homeOf(track)) || !content || !wanted(BETWEEN, track)) return undefined;
    const heard = track % 1 === 0.5 ? undefined : whole(Math.round(track));
    return [BETWEEN, new Map([[track, heard]])];
  }

  private withoutFat(first: number, last: number): Copy {
    const number = this.family.numberOf(this.cellsAt(first), first) ?? first;
    const kept = Math.min(Math.max(number, first), last);
    const copy = new Map<number, Track | undefined>();
    for (let track = first; track <= last; track++) {
      const content = track === kept ? contentAt(this.disk, track) : this.family.formatted(track);
      for (const beside of [track - QUARTER, track, track + QUARTER]) if (beside >= 0) copy.set(beside, content);
      if (track < last) copy.set(track + 0.5, undefined);
    }
    return copy;
  }

  /** The first and last whole tracks of the fat track that covers a position. */
  private fatRange(track: number): [number, number] | undefined {
    const isFat = (whole: number): boolean => this.findingsAt(whole).some(({ kind }) => kind === "fat-track");
    let [first, last] = [Math.floor(track + QUARTER), Math.ceil(track - QUARTER)];
    if (!isFat(first) || !isFat(last)) return undefined;
    while (isFat(first - 1)) first--;
    while (isFat(last + 1)) last++;
    return last > first ? [first, last] : undefined;
  }

  /** The whole track that a position only hears from beside it, or else the position itself. */
  homeOf(track: number): number {
    const whole = Math.round(track);
    return Math.abs(track - whole) === QUARTER && contentAt(this.disk, whole) === contentAt(this.disk, track)
      ? whole
      : track;
  }

  /** A new recording takes the old one's place wherever that is heard. */
  private spread(track: number, content: Track | undefined): Copy {
    const { disk } = this;
    const old = contentAt(disk, track);
    const near = [-3, -2, -1, 0, 1, 2, 3].map((quarters) => track + quarters * QUARTER).filter((each) => each >= 0);
    const heard = near.filter((each) => contentAt(disk, each) === old && (old || Math.abs(each - track) <= QUARTER));
    return new Map(heard.map((each) => [each, content]));
  }

  private cellsAt(track: number): CellTrack {
    const content = contentAt(this.disk, track);
    return content ? survey(content) : cellsOf(this.disk, positionOf(track).track, positionOf(track).head);
  }

  private placeOf(track: number): Place {
    const amongSectors = this.amongSectors[positionOf(track).head];
    return { track: this.homeOf(track), findings: this.findingsAt(track), amongSectors };
  }
}
