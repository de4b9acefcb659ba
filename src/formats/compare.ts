/** Whether a saved file opens again as the disk that it was saved from. This holds every writer to one rule. */

import { sameBytes } from "../base/bytes.js";
import { covers, totalCells } from "../disk/cells.js";
import { type Disk, hasUpperSide, MEDIUM_NAMES } from "../disk/disk.js";
import { hasNoFlux } from "../disk/no-flux.js";
import { asCells } from "../disk/recover.js";
import { survey } from "../disk/survey.js";
import type { CellRange, Track } from "../disk/track.js";
import type { Encoding, Field, Sector } from "../encodings/encoding.js";
import { encodingOf } from "../encodings/registry.js";
import { type Format, Losses } from "./format.js";

const NO_BYTES = new Uint8Array(0);
const SECOND_SIDE = "the second side";

export interface Differences {
  /** The disk is another kind, or sectors that could be read or no-flux areas are gone or changed. */
  readonly damage: string[];
  /** Its sides, its positions, or its sectors that could not be read are not as they were. */
  readonly changes: string[];
  /** What does not stop a save. */
  readonly slight: string[];
}

/** Each as a phrase for what the file does not hold. */
export function compareDisks(disk: Disk, reopened: Disk, { wholeTracks }: Format): Differences {
  if (reopened.medium !== disk.medium) {
    const damage = [`that this is ${MEDIUM_NAMES[disk.medium]}: it would open as ${MEDIUM_NAMES[reopened.medium]}`];
    return { damage, changes: [], slight: [] };
  }
  const [damage, changes, slight] = [new Losses(), new Losses(), new Losses()];
  if (reopened.highDensity !== disk.highDensity || reopened.rpm !== disk.rpm)
    changes.add("the disk's density or speed");
  const encoding = encodingOf(disk);
  const [before, after] = [disk, reopened].map((each) => goodSectors(encoding.sectors(each)));
  const isOneSided = disk.medium === "commodore" && !hasUpperSide(reopened);
  for (const [key, sector] of before) {
    if (isSame(sector, after.get(key)) || isWeak(sector, disk, encoding)) continue;
    if (sector.head === 1 && isOneSided) damage.add(SECOND_SIDE);
    else damage.add("some readable sectors", sector.track);
  }
  // Most formats cannot tell such an area from blank surface, which a drive fills with noise.
  for (const { track, head } of disk.positions())
    if (hasNoFlux(disk.track(track, head)) && !hasNoFlux(reopened.track(track, head)))
      damage.add("the silence of no-flux areas", track);
  if (wholeTracks) {
    for (const [key, { track }] of after) if (!before.has(key)) changes.add("that sectors are missing or bad", track);
  } else comparePositions(disk, reopened, changes, slight);
  const isNews = (change: string): boolean => !(change.startsWith(SECOND_SIDE) && damage.list().includes(SECOND_SIDE));
  return { damage: damage.list(), changes: changes.list().filter(isNews), slight: slight.list() };
}

function goodSectors(sectors: readonly Sector[]): Map<string, Sector> {
  const good = sectors.filter(({ status }) => status === "good");
  return new Map(good.map((each) => [`${each.track} ${each.head} ${each.sector}`, each]));
}

function isSame(sector: Sector, other: Sector | undefined): boolean {
  return other !== undefined && sameBytes(sector.data ?? NO_BYTES, other.data ?? NO_BYTES);
}

/** A sector with weak cells is good only if they happen to read as they are stored. */
function isWeak({ track, head, sector }: Sector, disk: Disk, encoding: Encoding): boolean {
  const content = disk.track(track, head);
  if (!content?.weak) return false;
  const cells = asCells(content);
  const touches = ({ firstCell, cellCount }: Field, weak: CellRange): boolean =>
    covers(cells, [firstCell, cellCount], weak[0]) || covers(cells, weak, firstCell);
  const own = encoding.fields(cells).filter((field) => field.sector === sector);
  return own.some((field) => cells.weak?.some((range) => touches(field, range)));
}

function comparePositions(disk: Disk, reopened: Disk, changes: Losses, slight: Losses): void {
  /** For each of the file's tracks, what the disk has at the position that is nearest to a whole track. */
  const sources = new Map<Track, Track>();
  const offWhole = (track: number): number => (track % 0.5 === 0 ? track % 1 : 1);
  for (const { track, head } of disk.positions().sort((a, b) => offWhole(a.track) - offWhole(b.track))) {
    const [was, is] = [disk, reopened].map((each) => each.track(track, head));
    if (!was || (!is && isBlank(was))) continue;
    if (!is) changes.add(head === 1 && !hasUpperSide(reopened) ? SECOND_SIDE : "the recording", track);
    else if ((sources.get(is) ?? was) !== was)
      changes.add("the recording, in whose place another would be read,", track);
    else sources.set(is, was);
  }
  for (const { track, head } of reopened.positions()) {
    if (disk.track(track, head) || disk.fault(track, head) || !reopened.track(track, head)) continue;
    if (track % 0.5 === 0) changes.add("that nothing is recorded", track);
    else slight.add("that the quarter tracks beside a recording are blank");
  }
}

/** No flux, or in a capture, only noise. */
function isBlank(track: Track): boolean {
  const { bits, weak = [], cellCount } = survey(track);
  return !bits.some(Boolean) || 2 * totalCells(weak) > cellCount;
}
