/** Reads, writes and formats 5.25 disks through a controller's sixteen addresses alone, at a 6502's pace. */
import { BitslipError, checkInteger } from "../../base/error.js";
import { changedTracks } from "../../encodings/apple2/changed/recover.js";
import { type ChangedTrack, tallyOf } from "../../encodings/apple2/changed/track.js";
import {
  type AddressField,
  addressField,
  type DataField,
  DEFAULT_VOLUME,
  dataField,
  FieldScanner,
  SYNC,
} from "../../encodings/apple2/fields.js";
import { SCHEMES, type Scheme, SECTOR_BYTES } from "../../encodings/apple2/schemes.js";
import { MAX_TRACKS, STANDARD_TRACKS, TrackTally } from "../../encodings/apple2/tally.js";
import type { Reading, Sector } from "../../encodings/encoding.js";
import { APPLE_II_HZ } from "../disk2/disk2.js";
import { likeliest, withChanges } from "./disk2-sectors.js";

/** A `Disk2`, or an `Iwm` in its reset mode, whose `hostHz` is an Apple II's. */
export interface Disk2Registers {
  read(cycle: number, register: number): number;
  write(cycle: number, register: number, value: number): void;
}

export interface Disk2HostOptions {
  /** 0 or 1. */
  drive?: number;
  /** The cycle that the controller has reached. */
  cycle?: number;
}

const Register = { motorOff: 8, motorOn: 9, drive1: 10, q6Off: 12, q6On: 13, q7Off: 14, q7On: 15 } as const;

/** LDA abs,X, and a branch back to it. */
const ACCESS_CYCLES = 4;
const POLL_CYCLES = 7;
/** To look a nibble up and store it. Longer than the latch holds even a sync nibble, so none is read twice. */
const STORE_CYCLES = 22;
const CELL_CYCLES = 4;
const MS = APPLE_II_HZ / 1000;
const SPIN_UP_CYCLES = Math.round(500 * MS);
const HALF_TRACK_CYCLES = Math.round(6 * MS);
const SETTLE_CYCLES = Math.round(25 * MS);
/** A turn and a sector. */
const PASS_CYCLES = Math.round(220 * MS);
/** For a track that shows headers but does not read whole. */
const MAX_PASSES = 5;
/** Written first on a track, for its end to run over. */
const LEAD_IN_SYNCS = 160;
const MIN_SYNCS = 5;

/** A nibble to write, and its length in cells. */
type Timed = readonly [nibble: number, cells: number];

const syncs = (count: number, { syncCells }: Scheme): Timed[] => Array(count).fill([SYNC, syncCells]);
const plain = (nibbles: readonly number[]): Timed[] => nibbles.map((nibble) => [nibble, 8]);

export class Disk2Host {
  /** The cycle of its next access. */
  cycle: number;
  private readonly controller: Disk2Registers;
  private readonly drive: number;
  /** Unknown until the head has been run against its stop. */
  private halfTrack: number | undefined;
  private motorOffCycle = -Infinity;

  constructor(controller: Disk2Registers, { drive = 0, cycle = 0 }: Disk2HostOptions = {}) {
    this.controller = controller;
    this.drive = checkInteger("drive", drive, 0, 1);
    this.cycle = checkInteger("cycle", cycle, 0, Number.MAX_SAFE_INTEGER);
  }

  /**
   * Every sector of a 16-sector or a 13-sector disk, whichever it proves to be. With `recover`, also those that are in
   * a changed format.
   */
  readDisk(onProgress?: (fraction: number) => void, { recover = false }: { recover?: boolean } = {}): Reading {
    const startCycle = this.cycle;
    const found = this.withMotor(() => {
      const seen: number[][] = [];
      const tracks = Array.from({ length: MAX_TRACKS }, (_, track) => {
        onProgress?.(track / MAX_TRACKS);
        if (recover) seen[track] = [];
        return this.tally(track, seen[track]);
      });
      const sectors = likeliest(tracks);
      return recover && sectors.some(({ status }) => status !== "good") ? this.recover(tracks, seen) : { sectors };
    });
    return { ...found, emulatedSeconds: (this.cycle - startCycle) / APPLE_II_HZ };
  }

  /** The sectors of one track, by the numbers in their headers. Past track 34, none if it has no headers. */
  readTrack(track: number): Sector[] {
    checkInteger("track", track, 0, MAX_TRACKS - 1);
    return likeliest([this.withMotor(() => this.tally(track))]);
  }

  /** `sector` is the number in the header. Throws if there is no such header, or the disk is write-protected. */
  writeSector(track: number, sector: number, data: Uint8Array): void {
    checkInteger("track", track, 0, MAX_TRACKS - 1);
    if (data?.length !== SECTOR_BYTES) throw new BitslipError("bad-argument", `a sector has ${SECTOR_BYTES} bytes`);
    const isWanted = (field: AddressField | DataField): boolean =>
      field.kind === "header" && field.good && field.track === track && field.sector === sector;
    this.withMotor(() => {
      this.seek(track);
      const scheme = this.scan(2 * PASS_CYCLES, isWanted);
      if (!scheme) throw new BitslipError("io", `track ${track} has no header for sector ${sector}`);
      // The epilogue's last nibble passes.
      this.cycle += 8 * CELL_CYCLES;
      this.writeNibbles([...syncs(scheme.syncsBeforeData - 1, scheme), ...plain(dataField(scheme, data))]);
    });
  }

  /** Lays down 35 tracks of sectors that hold zeros, and checks each. */
  format({ volume = DEFAULT_VOLUME, sectors = 16 }: { volume?: number; sectors?: 13 | 16 } = {}): void {
    checkInteger("volume", volume, 0, 255);
    const scheme = SCHEMES.find(({ sectorOrder }) => sectorOrder.length === sectors);
    if (!scheme) throw new BitslipError("bad-argument", `a track has 13 or 16 sectors, not ${String(sectors)}`);
    this.withMotor(() => {
      // On a fast drive the last sector runs over the first, so the gaps shrink until all fit.
      let gap = scheme.syncsBeforeAddress;
      for (let track = 0; track < STANDARD_TRACKS; track++) {
        while (!this.formatTrack(scheme, volume, track, gap)) {
          if (--gap < MIN_SYNCS) throw new BitslipError("io", `track ${track} does not read back after formatting`);
        }
      }
    });
  }

  private access(register: number): number {
    const value = this.controller.read(this.cycle, register);
    this.cycle += ACCESS_CYCLES;
    return value;
  }

  private withMotor<T>(work: () => T): T {
    const isTurning = this.cycle - this.motorOffCycle < SPIN_UP_CYCLES;
    for (const register of [Register.q7Off, Register.q6Off, Register.drive1 + this.drive, Register.motorOn]) {
      this.access(register);
    }
    if (!isTurning) this.cycle += SPIN_UP_CYCLES;
    try {
      return work();
    } finally {
      this.access(Register.motorOff);
      this.motorOffCycle = this.cycle;
    }
  }

  private seek(track: number): void {
    if (this.halfTrack === undefined) {
      for (let phase = 0; phase < 4; phase++) this.access(2 * phase);
      // A few steps more than the whole travel, since the first may not catch the rotor.
      this.halfTrack = 2 * MAX_TRACKS + 4;
      this.seek(0);
    }
    while (this.halfTrack !== 2 * track) {
      this.halfTrack += Math.sign(2 * track - this.halfTrack);
      const phase = this.halfTrack & 3;
      this.access(2 * phase + 1);
      this.cycle += HALF_TRACK_CYCLES + (this.halfTrack === 2 * track ? SETTLE_CYCLES : 0);
      this.access(2 * phase);
    }
  }

  /**
   * Shows `isLast` the fields of each scheme as they pass. Returns the scheme of the one that it accepts. Every nibble
   * is added to `seen`.
   */
  private scan(
    cycles: number,
    isLast: (field: AddressField | DataField, schemeIndex: number) => boolean,
    seen?: number[],
  ): Scheme | undefined {
    const scanners = SCHEMES.map((scheme) => new FieldScanner(scheme));
    for (const endCycle = this.cycle + cycles; this.cycle < endCycle; ) {
      const nibble = this.controller.read(this.cycle, Register.q6Off);
      this.cycle += nibble < 0x80 ? POLL_CYCLES : STORE_CYCLES;
      if (nibble >= 0x80) seen?.push(nibble);
      for (let i = 0; nibble >= 0x80 && i < scanners.length; i++) {
        const field = scanners[i].push(nibble);
        if (field && isLast(field, i)) return SCHEMES[i];
      }
    }
    return undefined;
  }

  /** A tally for each scheme. */
  private tally(track: number, seen?: number[]): TrackTally[] {
    const tallies = SCHEMES.map((scheme) => new TrackTally(scheme, track));
    const add = (field: AddressField | DataField, i: number): boolean => {
      tallies[i].add(field);
      return tallies[i].complete;
    };
    this.seek(track);
    if (!this.scan(PASS_CYCLES, add, seen) && tallies.some(({ headerCount }) => headerCount > 0))
      this.scan((MAX_PASSES - 1) * PASS_CYCLES, add, seen);
    return tallies;
  }

  /** Works out the format from the nibbles that were `seen`, and reads again where that leaves a track unfinished. */
  private recover(tracks: readonly TrackTally[][], seen: readonly number[][]): Omit<Reading, "emulatedSeconds"> {
    const nibbles = seen.map((pass, track) => ({ track, passes: [Uint8Array.from(pass)] }));
    let changed = changedTracks(nibbles);
    const unfinished = changed.filter(
      (each): each is ChangedTrack =>
        each !== undefined && !tallyOf(each).complete && tracks[each.track].every((tally) => tally.headerCount === 0),
    );
    for (const { track } of unfinished.reverse()) {
      const pass: number[] = [];
      this.seek(track);
      this.scan((MAX_PASSES - 1) * PASS_CYCLES, () => false, pass);
      nibbles[track].passes.push(Uint8Array.from(pass));
    }
    if (unfinished.length > 0) changed = changedTracks(nibbles);
    return withChanges(tracks, changed);
  }

  private formatTrack(scheme: Scheme, volume: number, track: number, gap: number): boolean {
    const zeros = plain(dataField(scheme, new Uint8Array(SECTOR_BYTES)));
    this.seek(track);
    this.writeNibbles(
      scheme.sectorOrder.flatMap((sector, i) => [
        ...syncs(i === 0 ? LEAD_IN_SYNCS : gap, scheme),
        ...plain(addressField(scheme, { volume, track, sector })),
        ...syncs(scheme.syncsBeforeData, scheme),
        ...zeros,
      ]),
    );
    return this.tally(track)[SCHEMES.indexOf(scheme)].complete;
  }

  private writeNibbles(nibbles: readonly Timed[]): void {
    // Sensing also puts the sequencer in step with the CPU.
    this.access(Register.q6On);
    if (this.access(Register.q7Off) & 0x80) {
      this.access(Register.q6Off);
      throw new BitslipError("io", "the disk is write-protected");
    }
    for (const [i, [nibble, cells]] of nibbles.entries()) {
      const { controller, cycle } = this;
      const register = i === 0 ? Register.q7On : Register.q6On;
      // STA abs,X reads its address in the cycle before it writes.
      controller.read(cycle, register);
      controller.write(cycle + 1, register, nibble);
      controller.read(cycle + 1 + ACCESS_CYCLES, Register.q6Off);
      this.cycle += cells * CELL_CYCLES;
    }
    this.cycle += CELL_CYCLES;
    this.access(Register.q7Off);
  }
}
