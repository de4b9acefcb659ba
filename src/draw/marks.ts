/** Something to point out in a picture. The findings of `analyze` are marks. */
export interface Mark {
  readonly kind: string;
  readonly track: number;
  readonly head: number;
  /** The last track, if it covers several. */
  readonly lastTrack?: number;
  /** Where it is, in turns from the index. Absent if it takes the whole turn. */
  readonly fromTurn?: number;
  readonly toTurn?: number;
  readonly scheme?: string;
  readonly detail?: string;
}

export interface NumberedMark extends Mark {
  readonly number: number;
}

export function numbered<T extends Mark>(marks: readonly T[]): (T & NumberedMark)[] {
  return marks.map((mark, i) => ({ ...mark, number: i + 1 }));
}

export function marksOn<T extends Mark>(marks: readonly T[], track: number, head: number): T[] {
  return marks.filter((mark) => mark.head === head && track >= mark.track && track <= (mark.lastTrack ?? mark.track));
}

/** The end is past 1 if the mark crosses the index. */
export function extentOf({ fromTurn, toTurn = fromTurn }: Mark): [from: number, to: number] | undefined {
  if (fromTurn === undefined || toTurn === undefined) return undefined;
  return [fromTurn, toTurn < fromTurn ? toTurn + 1 : toTurn];
}

export function markName({ kind, scheme }: Mark): string {
  const words = kind.replaceAll("-", " ");
  return scheme ? `${scheme} (${words})` : words;
}

export function markPlace({ track, lastTrack = track, head, fromTurn }: Mark, heads: number): string {
  return [
    lastTrack === track ? `track ${track}` : `tracks ${track}–${lastTrack}`,
    ...(heads > 1 ? [`head ${head}`] : []),
    ...(fromTurn === undefined ? [] : [`${Math.round(fromTurn * 360)}°`]),
  ].join(", ");
}
