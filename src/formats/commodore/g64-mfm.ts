/**
 * A 1571's MFM track in a G64 or G71. The format has no rule for one, and tools have made up three:
 *
 * - "sectors", from the 1541 Ultimate's firmware, which Denise, Z64K and g64conv read too. Bit 15 of the length is set.
 * - "cells", from g64conv. The speed entry is 8 or more, the length counts groups of 8 bytes, and the last byte counts
 *   the bits of padding, its own included.
 * - "bytes", from Z64K, as its author describes it. The speed entry is 8, and the 12,500 bytes are the cells.
 */
import { concatBytes, type FileView } from "../../base/bytes.js";
import { cellTrack, totalCells } from "../../disk/cells.js";
import type { Disk, Position } from "../../disk/disk.js";
import { type CellTrack, NOMINAL_TIME, type Track } from "../../disk/track.js";
import { bytesPerTurn, zoneOf } from "../../encodings/commodore/layout.js";
import { IBM_MFM } from "../../encodings/mfm/ibm.js";
import { DATA_MARK, DELETED_MARK, scanIbm } from "../../encodings/mfm/ibm-scan.js";
import { sizeOn177x } from "../../encodings/mfm/ibm-standard.js";
import { fits, layOut } from "../../encodings/mfm/layout/index.js";
import { rightIdCrc, type SectorRecord, type TrackPlan } from "../../encodings/mfm/layout/plan.js";
import { Losses } from "../format.js";
import { oneTurn } from "../one-turn.js";
import { type DecodedSector, decodeTracks } from "../sectors/decoded-track.js";
import { nominalCellsOf } from "../sectors/recorded-disk.js";
import { DRIVE_SPREAD } from "../sectors/sector-image.js";
import type { Slot } from "./g64-track.js";

const SECTORS_FLAG = 0x8000;
/** g64conv's 9 to 12 are for other data rates, and for FM. */
const CELL_SPEEDS = { min: 8, max: 12 };
const GROUP_BYTES = 8;
/** A double-density track has about 1,570 groups, or 12,500 bytes. */
const MAX_GROUPS = 4096;

/** A count and a version; then for each of 32 sectors, its C, H, R and N and its flags; then the data of each. */
const MAX_SECTORS = 32;
const ENTRY_BYTES = 5;
const ENTRIES_OFFSET = 2;
const DATA_OFFSET = ENTRIES_OFFSET + MAX_SECTORS * ENTRY_BYTES;
const Flag = { badId: 0x01, badData: 0x02, noData: 0x04, deleted: 0x10 } as const;
const MAX_SIZE_CODE = 3;
/** What a Write Track leaves of the recording before it, by the index, is less of a turn than this. */
const SPLICE_SHARE = 0.01;

/** The track after the length field at `offset`, if it is in one of these forms. `maxBytes` is the file's track size. */
export function mfmSlotAt(
  file: FileView,
  offset: number,
  speed: number,
  maxBytes: number,
  what: string,
): Slot | undefined {
  const length = file.u16(offset, `the length of ${what}`);
  if (speed >= CELL_SPEEDS.min && speed <= CELL_SPEEDS.max) {
    if (speed === CELL_SPEEDS.min && length > MAX_GROUPS)
      return { bytes: file.slice(offset + 2, length, what), speed, mfm: "bytes" };
    const bytes = file.slice(offset + 2, GROUP_BYTES * length, what);
    if (bytes[bytes.length - 1] >= 8 * bytes.length) file.fail(offset, `${what} has more padding than cells`);
    return { bytes, speed, mfm: "cells" };
  }
  // A GCR track may be this long too, but then so is the file's track size.
  const isMarked = length > maxBytes && length >= SECTORS_FLAG + DATA_OFFSET && speed <= 3;
  const [count, version] = file.bytes.subarray(offset + 2);
  if (!(isMarked && count <= MAX_SECTORS && version === 0)) return undefined;
  const bytes = file.slice(offset + 2, length - SECTORS_FLAG, what);
  if (planOf(bytes)) return { bytes, speed, mfm: "sectors" };
  return file.fail(offset, `${what} is marked as MFM, but its sectors do not fit its ${bytes.length} bytes`);
}

export function lengthFieldOf({ bytes, mfm }: Slot): number {
  return mfm === "cells" ? bytes.length / GROUP_BYTES : bytes.length + (mfm === "sectors" ? SECTORS_FLAG : 0);
}

export function mfmTrackOf({ bytes, mfm }: Slot): Track {
  if (mfm === "sectors") return layOut(planOf(bytes) as TrackPlan);
  return cellTrack(bytes, 8 * bytes.length - (mfm === "cells" ? bytes[bytes.length - 1] : 0));
}

/** A sector with no data still has room for it, as in the Ultimate's and g64conv's files. Denise leaves none. */
function planOf(bytes: Uint8Array): TrackPlan | undefined {
  let offset = DATA_OFFSET;
  const sectors = Array.from({ length: bytes[0] }, (_, i): SectorRecord => {
    const [cylinder, head, sector, sizeCode, flags] = bytes.subarray(ENTRIES_OFFSET + i * ENTRY_BYTES);
    const id = { cylinder, head, sector, sizeCode };
    const size = sizeOn177x(sizeCode);
    offset += size;
    const mark = flags & Flag.deleted ? DELETED_MARK : DATA_MARK;
    const data = { mark, size, good: !(flags & Flag.badData), copies: [bytes.subarray(offset - size, offset)] };
    return {
      ...id,
      ...(flags & Flag.badId ? { idCrc: rightIdCrc(id, "mfm") ^ 0xffff } : {}),
      ...(flags & Flag.noData ? {} : { data }),
    };
  });
  const nominalCells = nominalCellsOf("mfm", 1, 300);
  return offset <= bytes.length ? { modulation: "mfm", nominalCells, sectors } : undefined;
}

/** As sectors, which most tools read, if that holds the track; else as cells. */
export function mfmSlotOf(disk: Disk, position: Position, lose: (what: string) => void): Slot {
  const { cells } = oneTurn(disk.track(position.track, position.head) as Track, IBM_MFM, "weak");
  const zone = zoneOf(position.track);
  const isUneven = unevenCells(cells) > SPLICE_SHARE * cells.cellCount;
  const sectors = decodeTracks(disk, [position], new Losses()).at(0)?.sectors ?? [];
  if (isUneven) lose("the cell timing of MFM");
  if (sectors.some(({ data }) => data?.weakBits) || totalCells(cells.weak ?? []) > SPLICE_SHARE * cells.cellCount)
    lose("the weak bits of MFM");
  const bytes = isPlain(cells, sectors) && sectorBytes(sectors, bytesPerTurn(zone));
  const plan = bytes && planOf(bytes);
  if (bytes && plan && fits(plan)) return { bytes, speed: zone, mfm: "sectors" };

  const padded = new Uint8Array(GROUP_BYTES * (Math.floor(cells.cellCount / 64) + 2));
  padded.set(cells.bits);
  padded[padded.length - 1] = 8 * padded.length - cells.cellCount;
  return { bytes: padded, speed: CELL_SPEEDS.min, mfm: "cells" };
}

function unevenCells({ timing = [] }: CellTrack): number {
  const usual = timing.reduce((a, b) => (b[0] > a[0] ? b : a), [0, NOMINAL_TIME])[1];
  return timing.reduce((sum, [count, time]) => sum + (Math.abs(time / usual - 1) > DRIVE_SPREAD ? count : 0), 0);
}

/** Whether a list of the sectors says all but the gaps. */
function isPlain(cells: CellTrack, sectors: readonly DecodedSector[]): boolean {
  const isUsual = scanIbm(cells).every(
    ({ modulation, sizeCode, data }) =>
      modulation === "mfm" && sizeCode <= MAX_SIZE_CODE && (!data || [DATA_MARK, DELETED_MARK].includes(data.mark)),
  );
  const isApart = sectors.every(({ data }) => !data || (!data.withGap && data.reachBytes > data.bytes.length));
  return isUsual && isApart && sectors.length > 0 && sectors.length <= MAX_SECTORS;
}

function sectorBytes(sectors: readonly DecodedSector[], slotBytes: number): Uint8Array | undefined {
  const table = new Uint8Array(DATA_OFFSET);
  table[0] = sectors.length;
  for (const [i, { id, isIdGood, data }] of sectors.entries()) {
    const ofData = data ? (data.good ? 0 : Flag.badData) | (data.isDeleted ? Flag.deleted : 0) : Flag.noData;
    table.set([...id, ofData | (isIdGood ? 0 : Flag.badId)], ENTRIES_OFFSET + i * ENTRY_BYTES);
  }
  const used = concatBytes([table, ...sectors.map(({ id, data }) => data?.bytes ?? new Uint8Array(sizeOn177x(id[3])))]);
  // The slot is as long as a GCR track there, so that a tool can format that over it.
  return used.length <= slotBytes ? concatBytes([used, new Uint8Array(slotBytes - used.length)]) : undefined;
}
