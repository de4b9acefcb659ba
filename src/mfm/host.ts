/** Reads a whole disk as an Amiga does: it takes a turn of cells from the separator, and finds the sectors in them. */
import { CellWriter } from "../disk/cells.js";
import type { Disk, Position } from "../disk/disk.js";
import type { CellTrack } from "../disk/track.js";
import type { Reading } from "../encodings/encoding.js";
import { AMIGA_DOS, amigaLayout, sightAmiga } from "../encodings/mfm/amiga.js";
import { ibmLayout, sightIbm } from "../encodings/mfm/ibm.js";
import { type Sighting, survey } from "../encodings/mfm/survey.js";
import { encodingOf } from "../encodings/registry.js";
import { DataSeparator, NO_WORD } from "./separator.js";

/** Cycles are microseconds. */
const HOST_HZ = 1_000_000;
const SPIN_UP_US = 500_000;
const STEP_US = 3000;
const SETTLE_US = 15_000;
/** The first attempt takes in a sector that its start cuts; later ones, a sector as long as the track. */
const FIRST_TURNS = 1.2;
const RETRY_TURNS = 2.1;
const ATTEMPTS = 4;
/** Keeps an ID at the end of what was read from being paired with data at its start. */
const GUARD_CELLS = 4096;

interface HostOptions {
  seed?: number;
  onProgress?: (fraction: number) => void;
}

class Host {
  cycle = SPIN_UP_US;
  private readonly separator: DataSeparator;
  private readonly turnUs: number;

  constructor(disk: Disk, seed: number | undefined) {
    this.separator = new DataSeparator({ hostHz: HOST_HZ, rpm: disk.rpm, cylinders: 256, seed });
    this.separator.insert(disk);
    this.separator.setMotor(0, true);
    this.turnUs = 60e6 / disk.rpm;
  }

  seek({ track, head }: Position): void {
    const { separator } = this;
    const moves = separator.track !== track;
    for (; separator.track !== track; this.cycle += STEP_US)
      separator.step(this.cycle, separator.track < track ? 1 : -1);
    if (moves) this.cycle += SETTLE_US;
    separator.selectHead(this.cycle, head ? 1 : 0);
  }

  readCells(cellNs: number, turns: number): CellTrack {
    const { separator } = this;
    const cells = new CellWriter();
    separator.setCellTime(this.cycle, cellNs);
    separator.startRead(this.cycle);
    for (const end = this.cycle + turns * this.turnUs; this.cycle < end; ) {
      this.cycle += 1000;
      for (let word = separator.read(this.cycle); word !== NO_WORD; word = separator.read(this.cycle))
        cells.put(word, 16);
    }
    separator.stop(this.cycle);
    return cells.zeros(GUARD_CELLS).finish();
  }
}

export function readThroughSeparator(disk: Disk, { seed, onProgress }: HostOptions = {}): Reading {
  const host = new Host(disk, seed);
  const encoding = encodingOf(disk);
  const [sight, layout] = encoding === AMIGA_DOS ? [sightAmiga, amigaLayout] : [sightIbm, ibmLayout];
  const positions = disk.positions();
  // Like a PC, the host tries each data rate, and keeps to the one that last found a header.
  let cellTimesNs = disk.highDensity ? [1000, 500, 2000] : [2000, 1000, 4000];
  let knowsRate = false;

  const readTrack = (position: Position, attempt: number): Sighting[] | undefined => {
    if (attempt === ATTEMPTS) return undefined;
    if (attempt === 0) onProgress?.(position.track / ((positions.at(-1)?.track ?? 0) + 1));
    host.seek(position);
    for (const cellNs of cellTimesNs) {
      const sightings = sight(host.readCells(cellNs, attempt === 0 ? FIRST_TURNS : RETRY_TURNS), position);
      if (sightings.some(({ status }) => status !== "bad-header")) {
        cellTimesNs = [cellNs, ...cellTimesNs.filter((other) => other !== cellNs)];
        knowsRate = true;
      } else if (knowsRate ? attempt === 1 : attempt === 0) continue;
      return sightings;
    }
    return attempt === 0 ? [] : undefined;
  };

  const found = survey(positions, readTrack, layout);
  const emulatedSeconds = host.cycle / HOST_HZ;
  if (disk.medium === "mfm" || found.some(({ data }) => data)) return { sectors: found, emulatedSeconds };
  const sectors = encoding
    .sectors(disk)
    .map(({ track, head, sector }) => ({ track, head, sector, status: "no-sync" as const }));
  return { sectors, emulatedSeconds, warnings: [`the separator reads FM and MFM, and this disk is ${encoding.name}`] };
}
