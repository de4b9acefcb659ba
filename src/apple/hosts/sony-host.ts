import { BitslipError, checkInteger } from "../../base/error.js";
import type { Reading, Sector } from "../../encodings/encoding.js";
import { Command, SonyStatus } from "../drives/sony-lines.js";
import { Iwm } from "../iwm/iwm.js";
import { GcrDriver } from "./gcr-driver.js";
import { MacBus } from "./mac-bus.js";
import { MfmDriver } from "./mfm-driver.js";
import type { SonyDriver } from "./sony-driver.js";

export type SonyFormat = "400k" | "800k" | "720k" | "1440k";

export interface SonyHostOptions {
  /** 0 or 1, as in the controller's `drives`. */
  drive?: number;
  /** Where the count starts, for a controller that has already run. */
  cycle?: number;
}

const FORMATS: readonly SonyFormat[] = ["400k", "800k", "720k", "1440k"];
/** Where the recording is looked for, in case the first cylinders are damaged. */
const SAMPLED_CYLINDERS = [0, 2, 20, 38, 70];
const MAX_CYLINDER = 83;

/**
 * The part of a Macintosh that reads, writes and formats a 3.5-inch disk. It knows the drive only through the
 * registers of an `Iwm` or a `Swim`, which it works at the pace of a 68000.
 */
export class SonyHost {
  private readonly bus: MacBus;
  private readonly gcr: GcrDriver;
  private readonly mfm: MfmDriver;
  private driver: SonyDriver | undefined;
  /** Whether the disk has yet to show that `driver` is the right one. */
  private isGuess = false;

  constructor(controller: Iwm, { drive = 0, cycle = 0 }: SonyHostOptions = {}) {
    if (!(controller instanceof Iwm)) throw new BitslipError("bad-argument", "a SonyHost takes an Iwm or a Swim");
    this.bus = new MacBus(controller);
    this.bus.cycle = checkInteger("cycle", cycle, 0, Number.MAX_SAFE_INTEGER);
    this.gcr = new GcrDriver(this.bus, checkInteger("drive", drive, 0, 1));
    this.mfm = new MfmDriver(this.bus, drive);
  }

  /** The cycle that the host has reached. */
  get cycle(): number {
    return this.bus.cycle;
  }

  set cycle(cycle: number) {
    this.bus.cycle = cycle;
  }

  /** Every sector that the disk should have, by cylinder, head and number. */
  readDisk(onProgress?: (fraction: number) => void): Reading {
    const startCycle = this.cycle;
    const sectors = this.mount(SAMPLED_CYLINDERS).readDisk(onProgress);
    this.stop();
    return { sectors, emulatedSeconds: (this.cycle - startCycle) / this.bus.chip.hostHz };
  }

  /** By number: from 0 in GCR, and from 1 in MFM, where only those with an ID field are listed. */
  readTrack(track: number, head = 0): Sector[] {
    checkPlace(track, head);
    return this.mount([track]).readTrack(track, head);
  }

  /** Only GCR has `tags`, 12 bytes. Throws if there is no such header, or the disk is write-protected. */
  writeSector(track: number, head: number, sector: number, data: Uint8Array, tags?: Uint8Array): void {
    checkPlace(track, head);
    if (!ArrayBuffer.isView(data)) throw new BitslipError("bad-argument", "a sector's data is a Uint8Array");
    const driver = this.mount([track]);
    driver.drive.checkWritable();
    if (driver.writeSector({ track, head, sector, data, tags })) return;
    throw new BitslipError("io", `track ${track}, head ${head} has no header for sector ${sector}`);
  }

  /** Writes and verifies empty sectors, and no file system. `interleave` is for GCR: 2 on a Mac, 4 for ProDOS. */
  format(format: SonyFormat, { interleave = 2 }: { interleave?: number } = {}): void {
    const kind = FORMATS.indexOf(format);
    if (kind < 0) throw new BitslipError("bad-argument", `format must be one of ${FORMATS.join(", ")}`);
    checkInteger("interleave", interleave, 1, 15);
    this.stop();
    if (kind >= 2 && !this.mfm.isPossible()) {
      throw new BitslipError("unsupported", `a ${format} disk needs a SWIM and a SuperDrive`);
    }
    try {
      this.use(kind < 2 ? this.gcr : this.mfm).drive.checkWritable();
      if (kind < 2) this.gcr.format(kind + 1, interleave);
      else this.mfm.format(format === "1440k");
    } finally {
      this.stop();
    }
  }

  /** Stops the motor, which `readTrack` or `writeSector` leaves on, and disables the drive. */
  stop(): void {
    this.driver?.drive.command(Command.motorOff);
    this.driver?.close();
    this.driver = undefined;
  }

  /** The driver for the disk's recording; if those cylinders show none, for the usual one of its density. */
  private mount(cylinders: readonly number[]): SonyDriver {
    // Taking a disk out stops the motor.
    if (this.driver && !this.isGuess && !this.driver.drive.status(SonyStatus.notMotorOn)) return this.driver;
    this.stop();
    this.isGuess = false;
    if (!this.mfm.isPossible()) return this.use(this.gcr);
    const isDoubleDensity = this.use(this.gcr).drive.status(SonyStatus.doubleDensity);
    const drivers = isDoubleDensity ? [this.gcr, this.mfm] : [this.mfm, this.gcr];
    for (const cylinder of cylinders) {
      const found = drivers.find((driver) => [0, 1].some((head) => this.use(driver).recognizes(cylinder, head)));
      if (found) return found;
    }
    this.isGuess = true;
    return this.use(drivers[0]);
  }

  private use(driver: SonyDriver): SonyDriver {
    if (driver === this.driver) return driver;
    this.driver?.close();
    this.driver = driver;
    driver.open();
    return driver;
  }
}

function checkPlace(track: number, head: number): void {
  checkInteger("track", track, 0, MAX_CYLINDER);
  checkInteger("head", head, 0, 1);
}
