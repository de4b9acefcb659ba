/** What a reader makes of the fields that it meets, whether it decodes cells or polls an IWM. */
import { compareStatus, type Sector, type SectorStatus } from "../encoding.js";
import { type Address, type Checked, type Content, TWO_SIDED } from "./fields.js";
import { sectorsOn } from "./zones.js";

/** The best that has been seen of each sector of one track. */
export class TrackTally {
  readonly sectors: Sector[];
  /** The format nibble of the last good address field. */
  format: number | undefined;
  /** Whether there is a good address field that no image of sectors has a place for. */
  hasStrangers = false;

  constructor(track: number, head: number) {
    this.sectors = Array.from({ length: sectorsOn(track) }, (_, sector) => ({
      track,
      head,
      sector,
      status: "no-header",
    }));
  }

  get complete(): boolean {
    return this.sectors.every(({ status }) => status === "good");
  }

  /** `content` is the data field that followed, if one did. */
  add(address: Checked<Address>, content: Checked<Content> | undefined): void {
    const known: Sector | undefined = this.sectors[address.sector];
    if (address.good) this.format = address.format;
    if (address.good && known?.track !== address.cylinder) this.hasStrangers = true;
    if (!known) return;
    const status = statusOf(address, content, known.track);
    if (compareStatus(status, known.status) <= 0) return;
    const read = (status === "good" || status === "bad-data") && content;
    this.sectors[address.sector] = { ...known, status, ...(read && { tags: read.tags, data: read.data }) };
  }
}

function statusOf(address: Checked<Address>, content: Checked<Content> | undefined, cylinder: number): SectorStatus {
  if (!address.good) return "bad-header";
  if (address.cylinder !== cylinder) return "wrong-id";
  return !content ? "no-data" : content.good ? "good" : "bad-data";
}

/** The format nibble that most of the tracks have. */
export function usualFormat(tracks: readonly TrackTally[]): number | undefined {
  const votes = new Array<number>(64).fill(0);
  for (const { format } of tracks) if (format !== undefined) votes[format]++;
  const most = Math.max(...votes);
  return most > 0 ? votes.indexOf(most) : undefined;
}

/**
 * The disk's sectors, from each side's tracks. The upper side counts unless the lower says that it is the only one:
 * a 400K disk that once was an 800K one keeps its old upper side, under another format nibble.
 */
export function sectorsOfSides([lower, upper]: readonly (readonly TrackTally[])[]): Sector[] {
  const format = usualFormat(lower);
  const isTwoSided = upper && (format === undefined || (format & TWO_SIDED) !== 0 || format === usualFormat(upper));
  return lower.flatMap(({ sectors }, cylinder) => (isTwoSided ? [...sectors, ...upper[cylinder].sectors] : sectors));
}
