/** Gathers a track's mismatches into the stretches that a person would name, and says what lies in each. */
import { placeOf } from "../analyze/finding.js";
import { covers } from "../disk/cells.js";
import type { CellRange } from "../disk/track.js";
import { type FoundField, isStandard, onRing, overlap, rangeOf, sectorOf } from "../listing/field.js";
import { nameSectors } from "../listing/words.js";
import type { Mismatch } from "./align.js";
import { noiseIn } from "./cells.js";
import type { Side } from "./side.js";

/** Where a stretch lies on one of the disks. It may wrap, and it is empty where only the other disk has cells. */
export interface StretchPlace {
  readonly firstCell: number;
  readonly cellCount: number;
  /** In turns from that disk's index; `toTurn` is over 1 if it crosses the index. */
  readonly fromTurn: number;
  readonly toTurn: number;
}

export interface Stretch {
  readonly a: StretchPlace;
  readonly b: StretchPlace;
  /** "unread" is what cannot be decoded. A "gap" is anything else outside the fields, syncs included. */
  readonly kind: "data" | "header" | "unread" | "gap";
  /** The sectors whose fields it touches. */
  readonly sectors: readonly number[];
  readonly detail: string;
}

/** Mismatches this close are one stretch. */
const JOIN_CELLS = 64;

/** `unread` are the mismatches in what could not be decoded. */
export function stretchesOf(a: Side, b: Side, mismatches: readonly Mismatch[], unread: readonly Mismatch[]): Stretch[] {
  return joined(a, b, mismatches)
    .map((each): Stretch => {
      const fields = [...touched(a, each.a), ...touched(b, each.b)];
      const isUnread = unread.some((other) => overlap(a.cells, each.a, other.a) || overlap(b.cells, each.b, other.b));
      const sectors = [...new Set(fields.flatMap((field) => sectorOf(field) ?? []))];
      const hasData = fields.some(({ kind }) => kind === "data");
      const kind = sectors.length > 0 ? (hasData ? "data" : "header") : isUnread ? "unread" : "gap";
      const where = {
        data: `the data of ${nameSectors(sectors)}`,
        header: `the header of ${nameSectors(sectors)}`,
        unread: "not decoded",
        gap: gapName(a, each.a[0]),
      }[kind];
      const [noisyA, noisyB] = [noiseIn(a, each.a), noiseIn(b, each.b)].map(({ touches }) => touches);
      const detail = noisyA === noisyB ? where : `${where}; weak or without flux in ${noisyA ? "A" : "B"} only`;
      return { a: placed(a, each.a), b: placed(b, each.b), kind, sectors, detail };
    })
    .sort((x, y) => x.a.firstCell - y.a.firstCell);
}

function touched({ cells, fields }: Side, range: CellRange): FoundField[] {
  return fields.filter((field) => isStandard(field) && overlap(cells, rangeOf(field), range) && !endsAt(field, range));
}

/** Cells that the other disk has just before a field are no part of it. */
function endsAt({ firstCell }: FoundField, [first, count]: CellRange): boolean {
  return count === 0 && first === firstCell;
}

/** A drive rewrites a data field with its sync, and leaves a splice at each end. All of that is one stretch. */
function joined(a: Side, b: Side, mismatches: readonly Mismatch[]): Mismatch[] {
  const { cells } = a;
  const headers = a.fields.filter(({ kind }) => kind === "header");
  const rewritten = headers.flatMap((header, i): CellRange[] => {
    const data = a.fields.find((field) => field.header === header);
    if (!data || !mismatches.some((each) => overlap(cells, rangeOf(data), each.a))) return [];
    const from = header.firstCell + header.cellCount;
    return [[from, onRing(cells, headers[(i + 1) % headers.length].firstCell - from) + 1]];
  });
  const isNear = (x: Mismatch, y: Mismatch): boolean =>
    onRing(cells, y.a[0] - x.a[0] - x.a[1]) < JOIN_CELLS ||
    rewritten.some(
      (span) => covers(cells, span, x.a[0]) && onRing(cells, y.a[0] - x.a[0]) < span[1] && covers(cells, span, y.a[0]),
    );
  const span = ({ cells: ring }: Side, [first, count]: CellRange, next: CellRange): CellRange => [
    first,
    count + onRing(ring, next[0] - first - count) + next[1],
  ];
  const join = (x: Mismatch, y: Mismatch): Mismatch => ({ a: span(a, x.a, y.a), b: span(b, x.b, y.b) });

  const result: Mismatch[] = [];
  for (const mismatch of mismatches) {
    const last = result.at(-1);
    if (last && isNear(last, mismatch)) result[result.length - 1] = join(last, mismatch);
    else result.push(mismatch);
  }
  return result;
}

function gapName({ cells, fields }: Side, cell: number): string {
  const standard = fields.filter(isStandard);
  const before = standard.findLast(({ firstCell }) => firstCell < onRing(cells, cell)) ?? standard.at(-1);
  const sector = sectorOf(before);
  return sector === undefined ? "a gap or sync" : `the gap after the ${before?.kind} of sector ${sector}`;
}

function placed({ cells }: Side, range: CellRange): StretchPlace {
  const { fromTurn = 0, toTurn = 0 } = placeOf(cells, range);
  return { firstCell: range[0], cellCount: range[1], fromTurn, toTurn };
}
