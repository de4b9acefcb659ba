/** WOZ 1, 2 and 2.1, for Apple II disks of either size, and MOOF, for the Macintosh's. */

import { commonest } from "../../base/commonest.js";
import { BitslipError } from "../../base/error.js";
import { median } from "../../base/median.js";
import { Disk, type DiskOptions, hasUpperSide, type Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { ringNsOf, TURN_NS } from "../../disk/track.js";
import { CELL_NS } from "../../encodings/apple2/track.js";
import { zoneRpm } from "../../encodings/mac/zones.js";
import { Certainty, type Format } from "../format.js";
import { ApplesauceFile, cylinderAndSide, INFO_BYTES, Info, magicOf } from "./applesauce.js";
import { type Plan, writeApplesauce } from "./applesauce-writer.js";

const WozInfo = { cleaned: 4, sides: 37, bitTiming: 39, sizes: 44 } as const;
const WozType = { inch525: 1, inch35: 2 } as const;
const MoofInfo = { bitTiming: 4, sizes: 38 } as const;
const MoofType = { gcr400k: 1, gcr800k: 2, mfm1440k: 3, twiggy: 4 } as const;
/** Cell times, in ticks of 125 ns. */
const BitTiming = { inch525: 32, doubleDensity: 16, highDensity: 8 } as const;
/**
 * On a 5.25-inch disk 32 stands for a Disk II's own cell, which is 2% short of 4 µs. Files bear that out: an ordinary
 * track has about 51,100 bits, and a check that wants a nibble every 31 CPU cycles comes with a timing of 31.
 */
const NS_PER_TIMING_525 = CELL_NS / BitTiming.inch525;
/** Drives were this far off their speed, so such tracks are still of ordinary cells. */
const SPEED_TOLERANCE = 0.06;
/** A 720K disk has 100,000 cells a turn, and GCR's longest track about 78,000. */
const MIN_MFM_CELLS = 90_000;

const quarterTrack = (mapIndex: number): Position => ({ track: mapIndex / 4, head: 0 });
/** WOZ 1 is taken to list all of one side first; no such file has been tried. */
const sideThenCylinder = (mapIndex: number): Position => ({ track: mapIndex % 80, head: Math.floor(mapIndex / 80) });

function mapOf({ magic, info }: ApplesauceFile): Plan["positionOf"] {
  if (magic !== "MOOF" && info.data[Info.diskType] === WozType.inch525) return quarterTrack;
  return magic === "WOZ1" ? sideThenCylinder : cylinderAndSide;
}

/** What a plan for either format has. */
function planFor(disk: Disk, magic: Plan["magic"]): Omit<Plan, "sizesOffset" | "fluxVersion" | "capturesAsFlux"> {
  const format = disk.format === WOZ.id ? "WOZ" : disk.format === MOOF.id ? "MOOF" : undefined;
  const file = format && disk.kept && new ApplesauceFile(format, disk.kept);
  const info = new Uint8Array(INFO_BYTES);
  if (file && (format === "MOOF") === (magic === "MOOF")) info.set(file.info.data.subarray(0, INFO_BYTES));
  info[Info.synchronized] = file?.info.data[Info.synchronized] ?? 0;
  return {
    magic,
    info,
    source: file && { file, positionOf: mapOf(file) },
    positionOf: disk.medium === "apple-5.25" ? quarterTrack : cylinderAndSide,
    rpmAt: (track) => (disk.medium === "apple-3.5" && !disk.highDensity ? zoneRpm(track) : disk.rpm),
  };
}

/** What most of a 5.25-inch disk's tracks have. */
function bitTimingOf(disk: Disk): number {
  const timings = disk.positions().flatMap(({ track }) => {
    const content = Number.isInteger(track) && disk.track(track);
    if (!content) return [];
    const cellNs = content.cellNs ?? (ringNsOf(content) ?? TURN_NS) / asCells(content).cellCount;
    const isUsual = !content.cellNs && Math.abs(cellNs / CELL_NS - 1) < SPEED_TOLERANCE;
    return isUsual ? BitTiming.inch525 : Math.min(Math.max(Math.round(cellNs / NS_PER_TIMING_525), 1), 0xff);
  });
  return commonest(timings).value || BitTiming.inch525;
}

export const WOZ: Format = {
  id: "woz",
  name: "WOZ",
  extensions: ["woz"],
  media: ["apple-5.25", "apple-3.5"],
  sniff: (bytes) => (magicOf(bytes)?.startsWith("WOZ") ? Certainty.magic : Certainty.none),

  read(bytes) {
    const file: ApplesauceFile = new ApplesauceFile("WOZ", bytes);
    const type = file.info.data[Info.diskType];
    if (type !== WozType.inch525 && type !== WozType.inch35)
      file.view.fail(file.info.offset + Info.diskType, `expected disk type 1 (5.25) or 2 (3.5), not ${type}`);
    // A 3.5-inch disk's bits fill a turn: such files state 2 µs, where the disks have 2.04.
    if (type === WozType.inch35) return file.fill(new Disk({ medium: "apple-3.5" }), mapOf(file));
    const bitTiming = (file.magic === "WOZ2" && file.info.data[WozInfo.bitTiming]) || BitTiming.inch525;
    return file.fill(new Disk({ medium: "apple-5.25" }), mapOf(file), bitTiming * NS_PER_TIMING_525);
  },

  write(disk, { flux = false }) {
    const plan = planFor(disk, "WOZ2");
    const { info } = plan;
    const is525 = disk.medium === "apple-5.25";
    if (info[Info.version] === 0) info[WozInfo.cleaned] = 1;
    info[Info.version] = Math.max(info[Info.version], 2);
    info[Info.diskType] = is525 ? WozType.inch525 : WozType.inch35;
    info[WozInfo.sides] = Math.max(info[WozInfo.sides], !is525 && hasUpperSide(disk) ? 2 : 1);
    info[WozInfo.bitTiming] ||= is525 ? bitTimingOf(disk) : BitTiming.doubleDensity;
    const file = writeApplesauce(disk, { ...plan, sizesOffset: WozInfo.sizes, fluxVersion: 3, capturesAsFlux: flux });
    return { ...file, losses: [...file.losses, ...(disk.highDensity ? ["that the disk is high-density"] : [])] };
  },
};

function mediumOfMoof(file: ApplesauceFile): DiskOptions {
  const type = file.info.data[Info.diskType];
  if (type === MoofType.mfm1440k) return { medium: "mfm", highDensity: true };
  if (type === MoofType.twiggy) throw new BitslipError("unsupported", "MOOF: bitslip has no drive for a Twiggy disk");
  if (type !== MoofType.gcr400k && type !== MoofType.gcr800k)
    file.view.fail(file.info.offset + Info.diskType, `expected a disk type from 1 to 4, not ${type}`);
  // MOOF has no type for 720K, so its tracks' length tells.
  const { bitMap, fluxMap } = file.storedTracks();
  const lengths = bitMap.flatMap((entry) => entry?.count ?? []);
  const flux = lengths.length > 0 ? undefined : fluxMap.find(Boolean);
  const isMfm = flux ? isMfmFlux(flux.data) : (median(lengths) ?? 0) >= MIN_MFM_CELLS;
  return { medium: isMfm ? "mfm" : "apple-3.5" };
}

/** GCR has many reversals one 2 µs cell apart, and double-density MFM has none. */
function isMfmFlux(intervalTicks: Uint8Array): boolean {
  const short = intervalTicks.filter((ticks) => ticks < 1.5 * BitTiming.doubleDensity);
  return short.length < intervalTicks.length / 20;
}

export const MOOF: Format = {
  id: "moof",
  name: "MOOF",
  extensions: ["moof"],
  media: ["apple-3.5", "mfm"],
  sniff: (bytes) => (magicOf(bytes) === "MOOF" ? Certainty.magic : Certainty.none),

  read(bytes) {
    const file = new ApplesauceFile("MOOF", bytes);
    return file.fill(new Disk(mediumOfMoof(file)), cylinderAndSide);
  },

  write(disk) {
    const plan = planFor(disk, "MOOF");
    const { info } = plan;
    const gcrType = hasUpperSide(disk) ? MoofType.gcr800k : MoofType.gcr400k;
    info[Info.version] ||= 1;
    info[Info.diskType] = Math.max(info[Info.diskType], disk.highDensity ? MoofType.mfm1440k : gcrType);
    info[MoofInfo.bitTiming] ||= disk.highDensity ? BitTiming.highDensity : BitTiming.doubleDensity;
    const file = writeApplesauce(disk, { ...plan, sizesOffset: MoofInfo.sizes, fluxVersion: 1, capturesAsFlux: true });
    return {
      ...file,
      losses: [...file.losses, ...(disk.rpm === 300 ? [] : [`that the disk turns at ${disk.rpm} rpm`])],
    };
  },
};
