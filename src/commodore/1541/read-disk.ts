/** Reads a whole disk by giving jobs to the firmware, so every byte passes through head, circuit, VIA and CPU. */
import * as rawRead from "../../../roms/read/1541.s?image";
import { commonest } from "../../base/commonest.js";
import { BitslipError } from "../../base/error.js";
import { cellTrack } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { type ChangedTrack, changedTracks } from "../../encodings/commodore/changed.js";
import {
  DIRECTORY_TRACK,
  LAST_TRACK,
  makeSector,
  STANDARD_TRACKS,
  sectorCount,
} from "../../encodings/commodore/layout.js";
import { positionOfDosTrack } from "../../encodings/commodore/sides.js";
import {
  compareStatus,
  gatherChanges,
  type Reading,
  type Sector,
  type SectorStatus,
} from "../../encodings/encoding.js";
import { Drive1541, type Drive1541Options } from "./drive1541.js";
import { BUMP, CURRENT_TRACK, EXECUTE, type HeaderRead, JobQueue, READ, SEEK } from "./job-queue.js";

const SLOTS = [0, 1, 2, 3];
/** The first sector that firmware can catch after decoding one. */
const INTERLEAVE = 3;
const RETRIES = 4;
/** A job may fail before it gets to its sector: on a long gap, or on the bad header of another. */
const MISSED_RETRIES = 60;
/** Each seek reads whichever header comes next, so this long is near sure to meet them all. */
const SURVEY_SECONDS = 4;
/** Over a turn, to learn whether there is any header. */
const GLANCE_SECONDS = 0.25;
/** Short of this, a job has not found its sector's header. */
const LEAST_FOUND: SectorStatus = "no-data";
/** Where in its buffer the job of roms/read/1541.s looks for the header. */
const WANTED_HEADER = 0xf8;

export interface ReadOptions extends Omit<Drive1541Options, "disk" | "hostHz" | "device"> {
  /** Called after each track with the share that is done. */
  onProgress?: (fraction: number) => void;
  /** Also read the sectors of a changed format, which the DOS cannot. */
  recover?: boolean;
}

/** Tracks 1-35, and those past them that hold standard headers with their own number. */
export function readDisk(disk: Disk, options: ReadOptions = {}): Reading {
  return new DiskReader(new JobQueue(new Drive1541({ ...options, disk }))).readFirstSide(disk, LAST_TRACK, options);
}

/** What a seek came to. The header means something only if the status is "good" or "bad-header". */
interface Sighting extends HeaderRead {
  readonly status: SectorStatus;
}

/** By sector: the best read that has found its header. */
type Found = Map<number, Sector>;

export class DiskReader {
  private readonly jobs: JobQueue;
  private id: number | undefined;

  constructor(jobs: JobQueue) {
    this.jobs = jobs;
    if (!jobs.run(BUMP, 1))
      throw new BitslipError("bad-rom", `the ROM does not answer jobs as a ${jobs.drive.model}'s does`);
    const ids = [1, 2, 3]
      .map(() => this.seek(DIRECTORY_TRACK))
      .flatMap((seen) => (seen?.status === "good" ? seen.id : []));
    if (ids.length > 0) this.id = commonest(ids).value;
  }

  readFirstSide(disk: Disk, lastTrack: number, options: ReadOptions): Reading {
    const sectors: Sector[] = [];
    for (let track = 1; track <= lastTrack; track++) {
      sectors.push(...this.readTrack(track));
      options.onProgress?.(track / lastTrack);
    }
    if (!options.recover) return { sectors, emulatedSeconds: this.jobs.seconds };

    const unread = new Set(sectors.filter(({ status }) => status !== "good").map(({ track }) => track));
    const changed = changedTracks(disk, [...unread]);
    const recovered = sectors.map((sector) => {
      const format = changed.find(({ track }) => track === sector.track);
      return format && sector.status !== "good" ? this.readChanged(format, sector.sector) : sector;
    });
    return { sectors: recovered, changes: gatherChanges(changed), emulatedSeconds: this.jobs.seconds };
  }

  /** From now on, tracks 36-70 are a 1571's second side. */
  turnToSecondSide(): void {
    this.jobs.useTwoSides();
    this.keepTrack(1, false);
  }

  readTrack(track: number): Sector[] {
    const numbers = Array.from({ length: this.sectorCount(track) }, (_, sector) => sector);
    const isExtra = track > STANDARD_TRACKS && !this.jobs.hasTwoSides;
    const isOwn = (seen: Sighting): boolean => seen.status === "good" && seen.track === track;
    const first = this.seek(track);
    // A killer track has hung the firmware: endless sync, and never a byte.
    if (!first) return isExtra ? [] : numbers.map((sector) => makeSector(track, sector, "no-sync"));
    if (isExtra && !isOwn(first) && !this.survey(track, GLANCE_SECONDS).some(isOwn)) return [];

    const found: Found = new Map();
    if (isOwn(first)) this.readQueued(track, first.sector, found);
    const isGood = (sector: number): boolean => found.get(sector)?.status === "good";
    const sightings = found.size === numbers.length ? [] : [first, ...this.survey(track, SURVEY_SECONDS)];
    return numbers.map((sector) => {
      const fault = found.has(sector) ? undefined : this.headerFault(track, sector, sightings);
      if (fault) return makeSector(track, sector, fault);
      for (let [tries, missedTries] = [0, 0]; !isGood(sector) && tries < RETRIES && missedTries < MISSED_RETRIES; ) {
        const status = this.run(READ, track, sector);
        if (status) this.note(found, track, sector, 0);
        if (status === "no-sync" || status === "bad-header" || status === "wrong-id") missedTries++;
        else tries++;
      }
      return found.get(sector) ?? makeSector(track, sector, notFound(sightings));
    });
  }

  /** The firmware cannot read these, so a job of our own takes the raw block, and it is decoded here. */
  private readChanged({ track, headers, sectorAt }: ChangedTrack, sector: number): Sector {
    const header = headers.get(sector);
    let best = makeSector(track, sector, "no-header");
    for (let tries = 0; header && best.status !== "good" && tries <= RETRIES; tries++) {
      const code = this.jobs.buffer(0);
      code.set(rawRead.bytes);
      code.set(header, WANTED_HEADER);
      if (this.run(EXECUTE, track) !== "good") continue;
      const read = sectorAt(cellTrack(Uint8Array.of(...this.jobs.buffer(1), ...this.jobs.buffer(2))), 0, sector);
      if (compareStatus(read.status, best.status) > 0) best = read;
    }
    return best.status === "good" ? { ...best, recovered: true } : best;
  }

  /**
   * Firmware judges whichever header comes first, so one bad header fails its neighbours now and then, and is
   * itself just not found. Seeks tell which header is at fault. Undefined if this sector's is sound.
   */
  private headerFault(track: number, sector: number, sightings: readonly Sighting[]): SectorStatus | undefined {
    const own = sightings.filter((seen) => seen.track === track && seen.sector === sector);
    const good = own.filter(({ status }) => status === "good");
    if (good.length > 0) return good.some(({ id }) => id === this.id) ? undefined : "wrong-id";
    if (own.some(({ status }) => status === "bad-header")) return "bad-header";
    return notFound(sightings);
  }

  /** Keeps every slot busy, until each sector has had one try or too many have not been found. */
  private readQueued(track: number, passed: number, found: Found): void {
    const { jobs } = this;
    const count = this.sectorCount(track);
    const unposted = new Set(Array.from({ length: count }, (_, sector) => sector));
    const posted = new Map<number, number>();
    for (let sector = passed; unposted.size + posted.size > 0; ) {
      for (const slot of SLOTS) {
        if (posted.has(slot) || unposted.size === 0) continue;
        sector = (sector + INTERLEAVE) % count;
        while (!unposted.delete(sector)) sector = (sector + 1) % count;
        posted.set(slot, sector);
        jobs.post(slot, READ, track, sector);
      }
      const slot = jobs.waitFor([...posted.keys()]);
      this.keepTrack(track, slot !== undefined);
      if (slot === undefined) return;
      this.note(found, track, posted.get(slot) as number, slot);
      posted.delete(slot);
      // Each such search takes two turns or more.
      if (jobs.status(slot) === "no-header") unposted.clear();
    }
  }

  private sectorCount(track: number): number {
    return sectorCount(this.jobs.hasTwoSides ? positionOfDosTrack(track).track : track);
  }

  private note(found: Found, track: number, sector: number, slot: number): void {
    const status = this.jobs.status(slot);
    if (compareStatus(status, found.get(sector)?.status ?? LEAST_FOUND) < 0) return;
    found.set(
      sector,
      makeSector(track, sector, status, status === "no-data" ? undefined : this.jobs.buffer(slot).slice()),
    );
  }

  /** Seeks again and again, but no more than a glance if that meets no header. */
  private survey(track: number, seconds: number): Sighting[] {
    const sightings: Sighting[] = [];
    const start = this.jobs.seconds;
    for (let limit = GLANCE_SECONDS; this.jobs.seconds < start + limit; ) {
      const seen = this.seek(track);
      if (!seen) break;
      sightings.push(seen);
      if (seen.status === "good" || seen.status === "bad-header") limit = seconds;
    }
    return sightings;
  }

  private seek(track: number): Sighting | undefined {
    const status = this.run(SEEK, track);
    const sighting = status && { ...this.jobs.header, status };
    // With no ID from the directory track, the first to be met will do.
    if (sighting?.status === "good" && track !== DIRECTORY_TRACK) this.id ??= sighting.id;
    return sighting;
  }

  private run(job: number, track: number, sector = 0): SectorStatus | undefined {
    const status = this.jobs.run(job, track, sector);
    this.keepTrack(track, status !== undefined);
    return status;
  }

  /** Firmware believes any header's track and ID, even one that lies; after a hang and a reset it knows neither. */
  private keepTrack(track: number, answered: boolean): void {
    if (answered) this.jobs.drive.poke(CURRENT_TRACK, track);
    else this.jobs.run(BUMP, 1);
    if (this.id !== undefined) this.jobs.setMasterId(this.id);
  }
}

/** A search for a header ends at the first long gap, if the track has one. */
function notFound(sightings: readonly Sighting[]): SectorStatus {
  return sightings.some(({ status }) => status === "no-sync") ? "no-sync" : "no-header";
}
