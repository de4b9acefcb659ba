import { BitslipError, checkInteger } from "../base/error.js";
import type { Reading, Sector, SectorStatus } from "../encodings/encoding.js";
import { DATA_BYTES, TAG_BYTES } from "../encodings/mac/fields.js";
import { GcrDriver } from "./gcr-driver.js";
import { Iwm } from "./iwm.js";
import { MacBus } from "./mac-bus.js";
import { MfmDriver } from "./mfm-driver.js";
import type { SectorPlace, SonyDriver } from "./sony-driver.js";
import { Command, Status } from "./sony-lines.js";

export type SonyFormat = "400k" | "800k" | "720k" | "1440k";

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

  /** `drive` is 0 or 1, as in the controller's `drives`. */
  constructor(controller: Iwm, { drive = 0 }: { drive?: number } = {}) {
    if (!(controller instanceof Iwm)) throw new BitslipError("bad-argument", "a SonyHost takes an Iwm or a Swim");
    this.bus = new MacBus(controller);
    this.gcr = new GcrDriver(this.bus, checkInteger("drive", drive, 0, 1));
    this.mfm = new MfmDriver(this.bus, drive);
  }

  /** The host's cycle count. Set it to take over a controller that has already run. */
  get cycle(): number {
    return this.bus.cycle;
  }

  set cycle(cycle: number) {
    this.bus.cycle = cycle;
  }

  /** Every sector that the disk should have, by cylinder, head and number. */
  readDisk({ onProgress }: { onProgress?: (fraction: number) => void } = {}): Reading {
    const startCycle = this.cycle;
    const sectors = this.mount().readDisk(onProgress);
    this.stop();
    return { sectors, emulatedSeconds: (this.cycle - startCycle) / this.bus.chip.hostHz };
  }

  /** GCR sectors are numbered from 0, and MFM ones from 1. */
  readSector(track: number, head: number, sector: number): Sector {
    const place = checkPlace(track, head, sector);
    const found = this.mount()
      .readTrack(track, head)
      .filter((each) => each.sector === sector);
    return found.find(({ status }) => status === "good") ?? found[0] ?? { ...place, status: "no-header" };
  }

  /** Gives "good", or "no-header" if the sector was not found. Only GCR has `tags`, 12 bytes. */
  writeSector(track: number, head: number, sector: number, data: Uint8Array, tags?: Uint8Array): SectorStatus {
    const place = checkPlace(track, head, sector);
    const driver = this.mount();
    if (driver === this.gcr && (data.length !== DATA_BYTES || (tags && tags.length !== TAG_BYTES))) {
      throw new BitslipError("bad-argument", `a sector holds ${DATA_BYTES} bytes, and ${TAG_BYTES} of tags`);
    }
    if (driver === this.mfm && tags?.some(Boolean)) throw new BitslipError("unsupported", "an MFM sector has no tags");
    driver.drive.checkWritable();
    return driver.writeSector(place, data, tags ?? new Uint8Array(TAG_BYTES));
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

  /** Stops the motor, which reading or writing a sector leaves on, and disables the drive. */
  stop(): void {
    this.driver?.drive.command(Command.motorOff);
    this.driver?.close();
    this.driver = undefined;
  }

  /** The driver for the disk's recording; if it shows none, for the usual one of its density. */
  private mount(): SonyDriver {
    // Taking a disk out stops the motor.
    if (this.driver && !this.driver.drive.status(Status.notMotorOn)) return this.driver;
    this.stop();
    if (!this.mfm.isPossible()) return this.use(this.gcr);
    const isDoubleDensity = this.use(this.gcr).drive.status(Status.doubleDensity);
    const drivers = isDoubleDensity ? [this.gcr, this.mfm] : [this.mfm, this.gcr];
    for (const cylinder of SAMPLED_CYLINDERS) {
      const found = drivers.find((driver) => this.use(driver).recognizes(cylinder));
      if (found) return found;
    }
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

function checkPlace(track: number, head: number, sector: number): SectorPlace {
  return {
    track: checkInteger("track", track, 0, MAX_CYLINDER),
    head: checkInteger("head", head, 0, 1),
    sector: checkInteger("sector", sector, 0, 0xff),
  };
}
