/** Whole 5.25 tracks: laying them out, and finding their nibbles and fields with no drive. */
import { CellWriter, cellsAt } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { type CellTrack, lowerBound } from "../../disk/track.js";
import { type AddressField, addressField, type DataField, dataField, FieldScanner, SYNC } from "./fields.js";
import type { Scheme } from "./schemes.js";

/** What an Apple II writes in one turn at 300 rpm, at four CPU cycles a cell. */
export const TURN_CELLS = 51_024;
/** What Apple's documents call 4 µs: four CPU cycles, each 14 periods of the 14.31818 MHz crystal. */
export const CELL_NS = (4 * 14 * 1e9) / 14_318_180;

export function putSyncs(writer: CellWriter, count: number, syncCells = 10): CellWriter {
  return writer.repeat(SYNC << (syncCells - 8), syncCells, count);
}

/** An ordinary track. `sectors` are by their number; one that is missing gets no data field. */
export function layTrack(
  scheme: Scheme,
  volume: number,
  track: number,
  sectors: readonly (Uint8Array | undefined)[],
): CellTrack {
  const { syncCells, syncsBeforeAddress, syncsBeforeData, sectorOrder } = scheme;
  const writer = new CellWriter();
  for (const sector of sectorOrder) {
    putSyncs(writer, syncsBeforeAddress, syncCells).bytes(addressField(scheme, { volume, track, sector }));
    putSyncs(writer, syncsBeforeData, syncCells);
    const data = sectors[sector];
    if (data) writer.bytes(dataField(scheme, data));
    else writer.repeat(SYNC, 8, scheme.nibbleCount + 6);
  }
  return putSyncs(writer, Math.floor((TURN_CELLS - writer.cellCount) / syncCells), syncCells).finish();
}

/** Puts a track where a Disk II's head would find it: at its own position, and a quarter track to either side. */
export function loadWide(disk: Disk, track: number, make: () => CellTrack | undefined): void {
  let made: [CellTrack | undefined] | undefined;
  const once = (): CellTrack | undefined => {
    made ??= [make()];
    return made[0];
  };
  for (const position of [track - 0.25, track, track + 0.25]) if (position >= 0) disk.load(position, 0, once);
}

export interface Nibbles {
  readonly values: Uint8Array;
  /** The cell of each one's top bit, counted on round the ring from cell 0. */
  readonly cells: Int32Array;
  /** Those from `first` up to `end` begin in the turn from cell 0. */
  readonly first: number;
  readonly end: number;
}

/** Enough for the longest field and its gap. */
const OVERLAP_CELLS = 6000;

const framed = new WeakMap<CellTrack, Nibbles>();

/** One turn as a shift register frames it, with some of the turns before and after. */
export function nibblesOf(track: CellTrack): Nibbles {
  const nibbles = framed.get(track) ?? frame(track);
  framed.set(track, nibbles);
  return nibbles;
}

function frame(track: CellTrack): Nibbles {
  const endCell = track.cellCount + OVERLAP_CELLS;
  const values = new Uint8Array((endCell + OVERLAP_CELLS) >> 3);
  const cells = new Int32Array(values.length);
  let count = 0;
  for (let cell = -OVERLAP_CELLS; cell + 8 <= endCell; ) {
    const next = cellsAt(track, (cell + track.cellCount) % track.cellCount, 8);
    if (next < 0x80) cell += Math.clz32(next) - 24;
    else {
      values[count] = next;
      cells[count++] = cell;
      cell += 8;
    }
  }
  const [first, end] = [0, track.cellCount].map((cell) => lowerBound(cells, cell, count));
  return { values: values.subarray(0, count), cells, first, end };
}

/** The fields that begin in the turn from cell 0. */
export function fieldsOf(scheme: Scheme, { values, first, end }: Nibbles): (AddressField | DataField)[] {
  const scanner = new FieldScanner(scheme);
  const fields: (AddressField | DataField)[] = [];
  for (let i = 0; i < values.length; i++) {
    const field = scanner.push(values[i]);
    if (field && field.firstNibble >= first && field.firstNibble < end) fields.push(field);
  }
  return fields;
}
