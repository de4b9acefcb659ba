import { nameTracks } from "../formats/format.js";

/** Something to point out in a picture. The findings of `analyze` are marks. */
export interface Mark {
  readonly kind: string;
  readonly track: number;
  readonly head: number;
  /** The last track, if it covers several. */
  readonly lastTrack?: number;
  /** Where it is, in turns from the index; `toTurn` is over 1 if it crosses the index. Absent for a whole track. */
  readonly fromTurn?: number;
  readonly toTurn?: number;
  readonly scheme?: string;
  readonly detail?: string;
}

export interface NumberedMark extends Mark {
  readonly number: number;
}

const ALIGNED_TURNS = 0.02;

/** Marks of one kind and scheme share a number, and one entry in a list. */
export function numbered<T extends Mark>(marks: readonly T[]): (T & NumberedMark)[] {
  const names = [...new Set(marks.map(markName))];
  return marks.map((mark) => ({ ...mark, number: names.indexOf(markName(mark)) + 1 }));
}

export function byNumber<T extends NumberedMark>(marks: readonly T[]): T[][] {
  const numbers = [...new Set(marks.map(({ number }) => number))].sort((a, b) => a - b);
  return numbers.map((wanted) => marks.filter(({ number }) => number === wanted));
}

export function marksOn<T extends Mark>(marks: readonly T[], track: number, head: number): T[] {
  return marks.filter((mark) => mark.head === head && track >= mark.track && track <= (mark.lastTrack ?? mark.track));
}

/** Joins like marks that lie side by side, over about the same angles, so that they get one outline. */
export function joined(marks: readonly NumberedMark[]): NumberedMark[] {
  const result: NumberedMark[] = [];
  for (const mark of byNumber(marks).flat()) {
    const last = result.at(-1);
    if (last && isBeside(last, mark)) result[result.length - 1] = { ...last, lastTrack: mark.lastTrack ?? mark.track };
    else result.push(mark);
  }
  return result;
}

function isBeside(a: NumberedMark, b: NumberedMark): boolean {
  const distance = b.track - (a.lastTrack ?? a.track);
  const [ends, otherEnds] = [a, b].map((mark) => extentOf(mark) ?? [0, 1]);
  const isAligned = ends.every((turn, i) => Math.abs(turn - otherEnds[i]) < ALIGNED_TURNS);
  return a.number === b.number && distance > 0 && distance <= 1 && isAligned;
}

export function extentOf({ fromTurn, toTurn = fromTurn }: Mark): [from: number, to: number] | undefined {
  return fromTurn === undefined || toTurn === undefined ? undefined : [fromTurn, toTurn];
}

export function markName({ kind, scheme }: Mark): string {
  const words = kind.replaceAll("-", " ");
  return scheme ? `${scheme} (${words})` : words;
}

export function placeName(group: readonly Mark[], heads: number): string {
  const [{ track, lastTrack = track, head, fromTurn }] = group;
  const isOne = group.length === 1;
  return [
    isOne && lastTrack > track ? `tracks ${track}-${lastTrack}` : nameTracks(group.map((mark) => mark.track)),
    ...(heads > 1 && group.every((mark) => mark.head === head) ? [`head ${head}`] : []),
    ...(isOne && fromTurn !== undefined ? [`${Math.round(fromTurn * 360)}°`] : []),
  ].join(", ");
}
