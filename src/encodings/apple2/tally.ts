import { compareStatus, type Sector, type SectorStatus } from "../encoding.js";
import type { AddressField, DataField } from "./fields.js";
import type { Scheme } from "./schemes.js";

/** Every disk has these. Up to MAX_TRACKS count where they hold headers with their own number. */
export const STANDARD_TRACKS = 35;
export const MAX_TRACKS = 40;

/** The best that has been seen of each sector of one track. */
export class TrackTally {
  readonly sectors: Sector[];
  /** Good address fields that name this track. */
  headerCount = 0;
  private readonly track: number;

  constructor(scheme: Scheme, track: number) {
    this.track = track;
    this.sectors = scheme.sectorOrder.map((_, sector) => ({ track, head: 0, sector, status: "no-header" }));
  }

  get complete(): boolean {
    return this.sectors.every(({ status }) => status === "good");
  }

  /** Whether the disk has this track. */
  get counts(): boolean {
    return this.track < STANDARD_TRACKS || this.headerCount > 0;
  }

  add(field: AddressField | DataField): void {
    const { track } = this;
    const address = field.kind === "header" ? field : field.address;
    if (!address || address.sector >= this.sectors.length) return;
    const { sector } = address;
    const data = field.kind === "data" ? field.data : undefined;
    let status: SectorStatus = data ? (field.good ? "good" : "bad-data") : "no-data";
    if (!address.good) status = "bad-header";
    else if (address.track !== track) status = "wrong-id";
    else if (!data) this.headerCount++;
    const old = this.sectors[sector];
    const gain = compareStatus(status, old.status);
    if (gain > 0 || (gain === 0 && !old.data))
      this.sectors[sector] = { track, head: 0, sector, status, ...(data && { data }) };
  }
}
