import type { Sector, SectorStatus } from "../encodings/encoding.js";
import type { SonyControl } from "./sony-control.js";

export type SectorPlace = Pick<Sector, "track" | "head" | "sector">;

/** What `SonyHost` needs of the driver of one recording, GCR or MFM. */
export interface SonyDriver {
  readonly drive: SonyControl;
  /** Sets up the chip and the drive, and starts the motor. */
  open(): void;
  /** Disables the drive, and leaves the chip an IWM. */
  close(): void;
  /** Whether the cylinder has any address field in this recording. */
  recognizes(cylinder: number): boolean;
  readDisk(onProgress?: (fraction: number) => void): Sector[];
  readTrack(cylinder: number, head: number): readonly Sector[];
  writeSector(place: SectorPlace, data: Uint8Array, tags: Uint8Array): SectorStatus;
}
