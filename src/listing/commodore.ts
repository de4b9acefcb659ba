/** The blocks of a 1541 track: one after each sync. */

import { hex } from "../base/bytes.js";
import { CellWriter, cellsAt } from "../disk/cells.js";
import type { CellTrack } from "../disk/track.js";
import type { BlockFormat, ChangedTrack } from "../encodings/commodore/changed.js";
import { findSyncs } from "../encodings/commodore/decode.js";
import { CELLS_PER_BYTE, checksum, gcrAt, putGcr } from "../encodings/commodore/gcr.js";
import { DATA_MARK, HEADER_MARK, SECTOR_BYTES, sectorCount } from "../encodings/commodore/layout.js";
import { type FoundField, type FoundTrack, isOwnTrack, isStandard, numbersBelow, onRing, otherField } from "./field.js";
import { counted, hexList } from "./words.js";

/** From the mark on, the bytes that the DOS looks at. Each block has two more, which only fill out its last group. */
const HEADER_BYTES = 6;
const DATA_BYTES = SECTOR_BYTES + 2;
const OFF_BYTES = 2;
const SHOWN_BYTES = 8;

interface Block {
  readonly firstCell: number;
  readonly syncCells: number;
  /** The cells up to the next sync. */
  readonly room: number;
}

/**
 * `number` is the track that its headers should name, and `diskId` the ID that most of the disk's have. `changed` is the
 * track's format, if not the standard.
 */
export function commodoreFields(
  cells: CellTrack,
  track: number,
  number: number,
  diskId: number | undefined,
  changed?: ChangedTrack,
): FoundTrack {
  const format = changed ?? {
    headerMark: HEADER_MARK,
    dataMark: DATA_MARK,
    headerResidue: 0,
    dataResidue: 0,
    number,
  };
  const syncs = findSyncs(cells).filter(({ cellCount }) => cellCount < cells.cellCount);
  const blocks = syncs.map(({ firstCell, cellCount }, i): Block => {
    const end = onRing(cells, firstCell + cellCount);
    return { firstCell: end, syncCells: cellCount, room: onRing(cells, syncs[(i + 1) % syncs.length].firstCell - end) };
  });
  const headers = blocks.map((block) =>
    headerOf(cells, block, format, changed?.track ?? (number === track ? undefined : Math.round(track)), diskId),
  );
  const fields = blocks.map((block, i) => {
    const raw = numbersBelow(SHOWN_BYTES).map((byte) => cellsAt(cells, block.firstCell + 8 * byte, 8));
    return (
      headers[i] ??
      dataOf(cells, block, format, headers.at(i - 1)) ??
      otherField(block.firstCell, block.syncCells, hexList(raw))
    );
  });
  const encoding = fields.some(isStandard) ? "Commodore GCR" : undefined;
  return { encoding, fields, usualSectors: numbersBelow(sectorCount(Math.floor(track))), changes: changed?.changes };
}

/** `home` is the track that a changed format belongs to, or where one of the second side lies. */
function headerOf(
  cells: CellTrack,
  block: Block,
  format: BlockFormat,
  home: number | undefined,
  diskId: number | undefined,
): FoundField | undefined {
  const { headerMark, dataMark, headerResidue, number } = format;
  const bytes = gcrAt(cells, block.firstCell, HEADER_BYTES);
  const [mark, stored, sector, track, idHigh, idLow] = bytes;
  const id = (idHigh << 8) | idLow;
  const computed = checksum(bytes.subarray(2)) ^ headerResidue;
  // A header with only its mark spoiled is how a disk is given error 20.
  const isSpoiled = mark !== dataMark && stored === computed && id === diskId && isOwnTrack(track, number);
  if (mark !== headerMark && !isSpoiled) return undefined;
  const field = fieldOf(cells, block, bytes, stored, computed, headerMark);
  const isOtherDisk = diskId !== undefined && id !== diskId;
  return {
    ...field,
    kind: "header",
    values: { sector, track, id },
    foreign: isOtherDisk || !isOwnTrack(track, number),
    ...(home !== undefined && home !== number && isOwnTrack(track, number) && { standsFor: { track: home, sector } }),
    notes: [...field.notes, ...(isOtherDisk ? [`the disk's ID is ${hex(diskId, 4)}`] : [])],
  };
}

function dataOf(
  cells: CellTrack,
  block: Block,
  { dataMark, dataResidue }: BlockFormat,
  header: FoundField | undefined,
): FoundField | undefined {
  const isMarked = gcrAt(cells, block.firstCell, 1)[0] === dataMark;
  if (!isMarked && !(header && block.room >= DATA_BYTES * CELLS_PER_BYTE)) return undefined;
  const all = gcrAt(cells, block.firstCell, DATA_BYTES);
  const bytes = all.subarray(1, -1);
  return {
    ...fieldOf(cells, block, all, all[DATA_BYTES - 1], checksum(bytes) ^ dataResidue, dataMark),
    kind: "data",
    bytes,
    header,
  };
}

function fieldOf(
  cells: CellTrack,
  { firstCell, syncCells, room }: Block,
  bytes: Uint8Array,
  stored: number,
  computed: number,
  usualMark: number,
): Omit<FoundField, "kind"> {
  const isCut = room < bytes.length * CELLS_PER_BYTE - CELLS_PER_BYTE;
  const strays = strayCodes(cells, firstCell, bytes);
  const notes = [];
  if (bytes[0] !== usualMark) notes.push(`the mark ${hex(bytes[0])} in place of ${hex(usualMark)}`);
  if (isCut) notes.push(`a sync after ${counted(Math.floor(room / CELLS_PER_BYTE), "byte")}`);
  else if (strays > 0) notes.push(`${counted(strays, "byte")} of illegal GCR`);
  return {
    firstCell,
    cellCount: Math.min((bytes.length + OFF_BYTES) * CELLS_PER_BYTE, room),
    syncCells,
    mark: hex(bytes[0]),
    oddMark: bytes[0] !== usualMark,
    checksum: { stored, computed, bits: 8 },
    good: stored === computed,
    exact: strays === 0,
    notes,
  };
}

/** How many of the bytes would not be recorded as the cells that they were read from. */
function strayCodes(cells: CellTrack, firstCell: number, bytes: Uint8Array): number {
  const writer = new CellWriter();
  putGcr(writer, bytes);
  const again = writer.finish();
  const codeAt = (track: CellTrack, cell: number): number => cellsAt(track, cell, CELLS_PER_BYTE);
  return bytes.filter((_, i) => codeAt(again, i * CELLS_PER_BYTE) !== codeAt(cells, firstCell + i * CELLS_PER_BYTE))
    .length;
}
