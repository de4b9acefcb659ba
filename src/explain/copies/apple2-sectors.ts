/** Lays an Apple II track anew from its sectors. They keep their own marks, so a changed format still reads. */
import { commonest } from "../../base/commonest.js";
import { CellWriter } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";
import { type Framed, frameTracks } from "../../encodings/apple2/changed/frames.js";
import { type Header, PROLOGUE_NIBBLES } from "../../encodings/apple2/changed/headers.js";
import {
  ADDRESS_NIBBLES,
  addressField,
  CHECKED_EPILOGUE,
  DEFAULT_VOLUME,
  dataField,
  EPILOGUE,
} from "../../encodings/apple2/fields.js";
import { dataOfNibbles, SCHEMES, SECTOR_BYTES } from "../../encodings/apple2/schemes.js";
import { CELL_NS, fieldsOf, nibblesOf, putSyncs } from "../../encodings/apple2/track.js";

const MIN_SECTORS = 8;
const MAX_MISSING = 3;
/** A little less than usual, so that the sectors fit on a short ring. */
const GAP_SAVING_NIBBLES = 3;

/** A field, or several that overlap. */
interface Piece {
  readonly isAddress: boolean;
  put(writer: CellWriter): CellWriter;
}

/** The same, by the indexes of its nibbles on the track. */
interface Span {
  readonly isAddress: boolean;
  readonly from: number;
  to: number;
}

const framings = new WeakMap<CellTrack, Framed>();

/** With only those headers that begin in the turn from cell 0. */
export function framedOf(cells: CellTrack): Framed {
  const known = framings.get(cells);
  if (known) return known;
  const { values, first, end } = nibblesOf(cells);
  const [whole] = frameTracks([values]);
  const headers = whole.headers.filter(({ at }) => at >= first && at < end);
  const framed = { ...whole, headers, frames: whole.frames.filter(({ header }) => headers.includes(header)) };
  framings.set(cells, framed);
  return framed;
}

/** DOS 3.2 formats a track with no data fields, so an address field that only filler follows counts too. */
export function hasSectors(cells: CellTrack): boolean {
  const { headers, frames, nibbles } = framedOf(cells);
  const isUnwritten = ({ at }: Header): boolean => new Set(nibbles.subarray(at + 100, at + 300)).size <= 2;
  const whole = headers.filter((header) => frames.some((each) => each.header === header) || isUnwritten(header));
  return whole.length >= MIN_SECTORS;
}

/** Whether nearly all of a scheme's sectors are there, and none of the other's, so that there is room for nothing else. */
export function isPlainlyFormatted(cells: CellTrack): boolean {
  const { scheme, frames } = framedOf(cells);
  const others = SCHEMES.filter((each) => each !== scheme).flatMap((each) => fieldsOf(each, nibblesOf(cells)));
  return (
    frames.length >= scheme.sectorOrder.length - MAX_MISSING &&
    !others.some(({ kind, good }) => kind === "data" && good)
  );
}

export function withPlainGaps(cells: CellTrack): CellTrack {
  const { cells: starts, values } = nibblesOf(cells);
  const spans: Span[] = [];
  for (const span of spansOf(cells).sort((a, b) => a.from - b.from)) {
    const last = spans.at(-1);
    if (last && span.from < last.to) last.to = Math.max(last.to, span.to);
    else spans.push(span);
  }
  return relaid(
    cells,
    spans.map(({ isAddress, from, to }) => ({
      isAddress,
      put: (writer) => writer.copy(cells, starts[from], starts[Math.min(to, values.length - 1)] - starts[from]),
    })),
  );
}

/** Every sector, with a true checksum, between the marks that most of the track's have. */
export function withAllSectors(cells: CellTrack, track: number): CellTrack {
  const { scheme, headers, frames, nibbles } = framedOf(cells);
  const withUsualMarks = (field: number[], bodies: readonly { at: number }[]): number[] => {
    const usual = (i: number): number => commonest(bodies.map(({ at }) => nibbles[at - PROLOGUE_NIBBLES + i])).value;
    const isMark = (i: number): boolean => i < PROLOGUE_NIBBLES || i >= field.length - EPILOGUE.length;
    return bodies.length < MIN_SECTORS ? field : field.map((nibble, i) => (isMark(i) ? usual(i) : nibble));
  };
  const { volume = DEFAULT_VOLUME } = headers.find(({ residue }) => residue === 0) ?? {};
  const present = headers.map(({ sector }) => sector).filter((sector) => scheme.sectorOrder.includes(sector));
  const pieces = [...new Set([...present, ...scheme.sectorOrder])].flatMap((sector): Piece[] => {
    const frame = frames.find(({ header }) => header.sector === sector);
    const bytes = frame ? dataOfNibbles(scheme, frame.body).data : new Uint8Array(SECTOR_BYTES);
    return [
      {
        isAddress: true,
        put: (writer) => writer.bytes(withUsualMarks(addressField(scheme, { volume, track, sector }), headers)),
      },
      { isAddress: false, put: (writer) => writer.bytes(withUsualMarks(dataField(scheme, bytes), frames)) },
    ];
  });
  return relaid(cells, pieces);
}

/** With the cell time of `model`, so that a longer ring takes longer to pass. */
export function timedLike({ cellNs = CELL_NS }: CellTrack, cells: CellTrack): CellTrack {
  return { ...cells, cellNs };
}

/** All that may be a sector. A boot track can have those of both standard schemes beside its own. */
function spansOf(cells: CellTrack): Span[] {
  const { headers, frames } = framedOf(cells);
  const nibbles = nibblesOf(cells);
  const turnNibbles = nibbles.end - nibbles.first;
  const own = headers.flatMap((header, i): Span[] => {
    const from = header.at - PROLOGUE_NIBBLES;
    const frame = frames.find((each) => each.header === header);
    // What follows an address, and is not known to be a data field, may be one of another kind.
    if (!frame)
      return [{ isAddress: true, from, to: (headers[i + 1]?.at ?? headers[0].at + turnNibbles) - PROLOGUE_NIBBLES }];
    const dataFrom = frame.at - PROLOGUE_NIBBLES - (frame.isSeeded ? 1 : 0);
    return [
      { isAddress: true, from, to: header.at + ADDRESS_NIBBLES + EPILOGUE.length },
      { isAddress: false, from: dataFrom, to: frame.at + frame.body.length + EPILOGUE.length },
    ];
  });
  const start = own[0]?.from ?? 0;
  const standard = SCHEMES.flatMap((scheme) => fieldsOf(scheme, nibbles))
    .filter(({ good }) => good)
    .map(({ kind, firstNibble, endNibble }): Span => {
      const shift = firstNibble < start ? turnNibbles : 0;
      const to = endNibble + shift + EPILOGUE.length - CHECKED_EPILOGUE;
      return { isAddress: kind === "header", from: firstNibble + shift, to };
    });
  const end = Math.min(start + turnNibbles, nibbles.values.length);
  return [...own, ...standard].map((span) => ({ ...span, to: Math.min(span.to, end) }));
}

/** The pieces between ordinary gaps, from about where the first sector was, on a ring no shorter than before. */
function relaid(cells: CellTrack, pieces: readonly Piece[]): CellTrack {
  const { scheme, headers } = framedOf(cells);
  const { syncCells, syncsBeforeAddress, syncsBeforeData } = scheme;
  const writer = new CellWriter();
  for (const [i, { put }] of pieces.entries()) {
    const { isAddress } = pieces[(i + 1) % pieces.length];
    putSyncs(put(writer), isAddress ? syncsBeforeAddress - GAP_SAVING_NIBBLES : syncsBeforeData, syncCells);
  }
  const ring = putSyncs(writer, Math.floor((cells.cellCount - writer.cellCount) / syncCells), syncCells).finish();
  const firstCell = headers.length > 0 ? nibblesOf(cells).cells[headers[0].at] : 0;
  return timedLike(cells, new CellWriter().copy(ring, -firstCell, ring.cellCount).finish());
}
