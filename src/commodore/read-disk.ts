/** Reads a whole disk by giving jobs to the firmware, so every byte passes through head, circuit, VIA and CPU. */
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { commonest } from "../encodings/commodore/decode.js";
import {
  DIRECTORY_TRACK,
  LAST_TRACK,
  makeSector,
  STANDARD_TRACKS,
  sectorCount,
} from "../encodings/commodore/layout.js";
import type { Reading, Sector, SectorStatus } from "../encodings/encoding.js";
import { Drive1541, type Drive1541Options } from "./drive1541.js";
import { BUMP, CURRENT_TRACK, type HeaderRead, JobQueue, READ, SEEK } from "./job-queue.js";

const SLOTS = [0, 1, 2, 3];
/** Sectors that pass while firmware decodes one. */
const INTERLEAVE = 3;
const RETRIES = 4;
/** Each seek reads whichever header comes next, so this many a sector is near sure to meet them all. */
const SEEKS_PER_SECTOR = 8;
/** From the least that a read can achieve to the most. */
const PROGRESS: readonly SectorStatus[] = [
  "no-sync",
  "no-header",
  "bad-header",
  "wrong-id",
  "no-data",
  "bad-data",
  "good",
];

export interface ReadOptions extends Omit<Drive1541Options, "disk" | "hostHz" | "device"> {
  /** Called after each track with the share that is done. */
  onProgress?: (fraction: number) => void;
}

/** Tracks 1-35, and those past them that hold standard headers with their own number. */
export function readDisk(disk: Disk, options: ReadOptions = {}): Reading {
  const reader = new DiskReader(new JobQueue(new Drive1541({ ...options, disk })));
  const sectors: Sector[] = [];
  for (let track = 1; track <= LAST_TRACK; track++) {
    sectors.push(...reader.readTrack(track));
    options.onProgress?.(track / LAST_TRACK);
  }
  return { sectors, emulatedSeconds: reader.jobs.seconds };
}

interface Sighting extends HeaderRead {
  readonly status: SectorStatus;
}

export class DiskReader {
  readonly jobs: JobQueue;
  private id: number | undefined;

  constructor(jobs: JobQueue) {
    this.jobs = jobs;
    if (!jobs.run(BUMP, 1)) throw new BitslipError("bad-rom", "the ROM does not answer jobs as a 1541's does");
    const sightings = [1, 2, 3].map(() => this.seek(DIRECTORY_TRACK)).filter((seen) => seen?.status === "good");
    if (sightings.length > 0) this.id = commonest(sightings.map((seen) => seen?.id ?? 0));
  }

  readTrack(track: number): Sector[] {
    const count = sectorCount(track);
    const sectors = Array.from({ length: count }, (_, sector) => makeSector(track, sector, "no-sync"));
    const first = this.seek(track);
    // A killer track: endless sync, and never a byte.
    if (!first) return track > STANDARD_TRACKS ? [] : sectors;
    const isOwn = (seen: Sighting): boolean => seen.status === "good" && seen.track === track;
    if (track > STANDARD_TRACKS && !isOwn(first) && !this.survey(track, RETRIES).some(isOwn)) return [];
    if (first.status === "good") this.id ??= first.id;

    const note = (sector: number, status: SectorStatus, slot: number): void => {
      if (PROGRESS.indexOf(status) < PROGRESS.indexOf(sectors[sector].status)) return;
      const hasData = status === "good" || status === "bad-data";
      sectors[sector] = makeSector(track, sector, status, hasData ? this.jobs.buffer(slot).slice() : undefined);
    };
    if (isOwn(first)) this.readQueued(track, first.sector, note);
    if (sectors.every(({ status }) => status === "good")) return sectors;

    // Firmware checks whichever header comes first, so one bad header fails its neighbours now and then, and is
    // itself just not found. Seeks tell which header is at fault.
    const sightings = this.survey(track, SEEKS_PER_SECTOR * count);
    const anySync = [first, ...sightings].some(({ status }) => status !== "no-sync");
    for (let sector = 0; sector < count; sector++) {
      const own = sightings.filter((seen) => seen.track === track && seen.sector === sector);
      const sound = own.some((seen) => seen.status === "good" && seen.id === this.id);
      for (
        let tries = sound ? RETRIES : isOwn(first) ? 0 : 1;
        tries > 0 && sectors[sector].status !== "good";
        tries--
      ) {
        const status = this.run(READ, track, sector);
        if (status) note(sector, status, 0);
      }
      if (PROGRESS.indexOf(sectors[sector].status) > PROGRESS.indexOf("wrong-id")) continue;
      const fault = own.some(({ status }) => status === "good")
        ? "wrong-id"
        : own.length > 0
          ? "bad-header"
          : "no-header";
      sectors[sector] = makeSector(track, sector, !anySync ? "no-sync" : sound ? "no-header" : fault);
    }
    return sectors;
  }

  /** Keeps every slot busy. */
  private readQueued(
    track: number,
    passed: number,
    note: (sector: number, status: SectorStatus, slot: number) => void,
  ): void {
    const { jobs } = this;
    const count = sectorCount(track);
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
      if (slot === undefined) {
        this.recover();
        return;
      }
      note(posted.get(slot) as number, jobs.status(slot), slot);
      posted.delete(slot);
      jobs.drive.poke(CURRENT_TRACK, track);
    }
  }

  /** The headers that up to `count` seeks meet. */
  private survey(track: number, count: number): Sighting[] {
    const sightings: Sighting[] = [];
    for (let misses = 0; sightings.length < count && misses < RETRIES; ) {
      const seen = this.seek(track);
      if (!seen) break;
      const found = seen.status === "good" || seen.status === "bad-header";
      sightings.push(found ? seen : { ...seen, track: 0 });
      misses = found ? 0 : misses + 1;
    }
    return sightings;
  }

  private seek(track: number): Sighting | undefined {
    const status = this.run(SEEK, track);
    const sighting = status && { ...this.jobs.header, status };
    if (this.id !== undefined) this.jobs.setMasterId(this.id);
    return sighting;
  }

  private run(job: number, track: number, sector = 0): SectorStatus | undefined {
    const status = this.jobs.run(job, track, sector);
    if (status === undefined) this.recover();
    // Firmware believes a header's track number, and would step away from a track that lies.
    else this.jobs.drive.poke(CURRENT_TRACK, track);
    return status;
  }

  /** After a reset the firmware has forgotten where the head is, and the ID. */
  private recover(): void {
    this.jobs.run(BUMP, 1);
    if (this.id !== undefined) this.jobs.setMasterId(this.id);
  }
}
