/** A freshly formatted Apple 3.5-inch track. */
import { CellWriter } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";
import { type Content, encodeAddress, encodeData } from "./fields.js";
import { CELL_HZ, sectorOrder, zoneRpm } from "./zones.js";

/** Eight ones and two zeros. */
const SYNC_GROUP = 0x3fc;
/** These give a sector the 6,160 cells that a Mac gives it, near enough. Five groups frame a reader from any cell. */
const GROUPS_BEFORE_ADDRESS = 34;
const GROUPS_BEFORE_DATA = 5;
const PAD = 0xff;

/** `format` is the format nibble, which gives the interleave. */
export function macTrack(
  cylinder: number,
  head: number,
  format: number,
  contentOf: (sector: number) => Content,
): CellTrack {
  const writer = new CellWriter();
  for (const sector of sectorOrder(cylinder, format & 0x0f)) {
    writer.repeat(SYNC_GROUP, 10, GROUPS_BEFORE_ADDRESS);
    writer.bytes(encodeAddress({ cylinder, head, sector, format })).put(PAD, 8);
    writer.repeat(SYNC_GROUP, 10, GROUPS_BEFORE_DATA);
    writer.bytes(encodeData(sector, contentOf(sector))).put(PAD, 8);
  }
  const spareCells = (CELL_HZ * 60) / zoneRpm(cylinder) - writer.cellCount;
  return writer.repeat(SYNC_GROUP, 10, Math.round(spareCells / 10)).finish();
}
