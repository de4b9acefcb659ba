import type { Sector } from "../../encodings/encoding.js";
import type { SonyControl } from "./sony-control.js";

export type SectorToWrite = Omit<Sector, "status"> & { readonly data: Uint8Array };

/** What `SonyHost` needs of the driver of one recording, GCR or MFM. */
export interface SonyDriver {
  readonly drive: SonyControl;
  /** Sets up the chip and the drive, and starts the motor. */
  open(): void;
  /** Disables the drive, and leaves the chip an IWM. */
  close(): void;
  /** Whether the track has any address field in this recording. */
  recognizes(cylinder: number, head: number): boolean;
  readDisk(onProgress?: (fraction: number) => void): Sector[];
  readTrack(cylinder: number, head: number): Sector[];
  /** False if its header is not found. */
  writeSector(sector: SectorToWrite): boolean;
}
