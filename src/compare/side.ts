/** One disk's track at one position, made ready for comparing. */
import { CellWriter, cellsAt } from "../disk/cells.js";
import type { Position } from "../disk/disk.js";
import { type CellRange, type CellTrack, type Track, turnCount } from "../disk/track.js";
import { sectorOf } from "../listing/field.js";
import { type Mask, noiseMask } from "../listing/surface.js";
import type { FoundSector, Turn, TurnReader } from "../listing/turn.js";

export interface Side extends Turn {
  readonly content: Track;
  readonly noise: Mask;
  /** `sectors`, each from whichever turn of a capture gives it whole, and then those that only other turns give. */
  readonly best: readonly FoundSector[];
}

/** Undefined if the surface is blank, or holds only noise. */
export function sideOf(content: Track, position: Position, read: TurnReader): Side | undefined {
  const turn = read(content, position);
  const noise = noiseMask(turn.medium, content, turn);
  if (!noise.includes(0) && !turn.fields.some(({ good }) => good)) return undefined;
  const best = [...turn.sectors];
  const isDone = (): boolean =>
    best.every(isWhole) && turn.usualSectors.every((n) => best.some((each) => numberOf(each) === n));
  for (let other = 0; other < turnCount(content) && !isDone(); other++) {
    if (other === turn.turn) continue;
    for (const sector of read(content, position, other).sectors.filter(isWhole)) {
      const twins = best.filter((each) => numberOf(each) === numberOf(sector));
      if (twins.length === 0) best.push(sector);
      else if (twins.length === 1 && !isWhole(twins[0])) best[best.indexOf(twins[0])] = sector;
    }
  }
  return { ...turn, content, noise, best };
}

/** Whether both of its checksums hold. */
export function isWhole({ header, data }: FoundSector): boolean {
  return Boolean(header?.good && data?.good);
}

export function numberOf({ header }: FoundSector): number | null {
  return sectorOf(header) ?? null;
}

export function isSameFormat(a: Side, b: Side): boolean {
  const [inA, inB] = [a, b].map(({ changes = [] }) => changes.map(({ detail }) => detail).join());
  return inA === inB;
}

/** FM that is held in cells of half its size, as an HFE file has it, in cells of its own size. */
export function inWholeCells(halves: CellTrack): CellTrack {
  const writer = new CellWriter();
  for (let cell = 0; cell + 1 < halves.cellCount; cell += 2) writer.put(cellsAt(halves, cell, 2) > 0 ? 1 : 0, 1);
  const weak = halves.weak?.map(([first, count]): CellRange => [first >> 1, (count + 1) >> 1]);
  return { ...writer.finish(), ...(weak && { weak }) };
}
