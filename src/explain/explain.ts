/** Boots a disk, and finds the checks that a copy of it would fail. */
import { analyze } from "../analyze/analyze.js";
import { BitslipError, checkRange } from "../base/error.js";
import type { Press } from "../chips/peripherals.js";
import { checkDisk, type Disk, MEDIUM_NAMES } from "../disk/disk.js";
import { copyDisk } from "../disk/disk-state.js";
import { tracksOf } from "../inspect/head-rests.js";
import { RunNotes } from "../inspect/run-notes.js";
import { startProgram, startUp } from "../inspect/start-up.js";
import {
  bootSystemFor,
  type Computer,
  checkExtras,
  computerWith,
  hostedSystemFor,
  neededRoms,
  suits,
} from "../systems/choose.js";
import { describeMissing } from "../systems/find-roms.js";
import { Oddities } from "./copies/oddities.js";
import { Evidence } from "./evidence.js";
import type { Boot, Check, Explanation, OwnFormat } from "./explanation.js";
import { type Copy, Machine } from "./machine.js";
import { bootOriginal, budgetSeconds, type Original } from "./original.js";
import { placeOf, positionOf, tracksAt } from "./places.js";
import { type Failure, Search } from "./search.js";

export interface ExplainOptions {
  /** The user's own copy, in place of those that `explain` makes. */
  against?: Disk;
  /** A computer's id. The default is "c64" or "apple2e", by the disk; for a `program`, its drive or "apple2". */
  machine?: string;
  /** A controller's id: a Commodore drive's model, or an Apple II's card. */
  via?: string;
  /** Code to run in place of a boot, from its label `start` or else its first byte. */
  program?: { readonly origin: number; readonly bytes: Uint8Array; readonly symbols?: ReadonlyMap<string, number> };
  /** A PRG file for a C64 to run in place of the disk's first. */
  prg?: Uint8Array;
  /** With either of these, no other key is pressed. */
  keys?: string;
  presses?: readonly Press[];
  /** How long the original runs, in emulated time. By default it is until it has finished with the drive, within limits. */
  seconds?: number;
  seed?: number;
  /** A Commodore drive's ROM, or an Apple's; its disk card's; and a C64's. */
  rom?: Uint8Array;
  cardRom?: Uint8Array;
  kernal?: Uint8Array;
  basic?: Uint8Array;
  chargen?: Uint8Array;
  /** As a `Drive1541` takes them. */
  extraRam?: readonly number[];
  parallelCable?: boolean;
  /** Called ten times to an emulated second, and awaited. If it throws, so does `explain`. */
  onProgress?: (fraction: number) => void | Promise<void>;
}

/** A C64 loads about 400 bytes a second. */
const LIMIT_SECONDS = { serial: 300, other: 60 };
const MAX_SECONDS = 3600;
const RESET_VECTOR = 0xfffc;

/** @internal The computer that `explain` uses. Refuses a disk that has none. */
export function computerFor(
  disk: Disk,
  options: Pick<ExplainOptions, "machine" | "via" | "rom">,
  runsProgram: boolean,
): Computer {
  const { machine, via, rom } = options;
  const whole = bootSystemFor(disk) ?? bootSystemFor(disk, via, rom);
  if (!whole)
    throw new BitslipError(
      "unsupported",
      `bitslip has no computer that boots ${MEDIUM_NAMES[disk.medium]}: make a recording of its boot in your emulator (bridge --record), and look at that with trace --replay or in the workbench`,
    );
  const usual = runsProgram ? hostedSystemFor(disk, via, rom) : whole;
  const system = computerWith(machine ?? usual.computer?.id, via, { disk, rom });
  if (suits(system, disk)) return system;
  throw new BitslipError("bad-argument", `${system.computer.name} cannot read ${MEDIUM_NAMES[disk.medium]}`);
}

/** It works on copies, and changes neither disk. */
export async function explain(disk: Disk, options: ExplainOptions = {}): Promise<Explanation> {
  const { program, prg, keys, presses, against, onProgress } = options;
  const system = computerFor(checkDisk(disk), options, program !== undefined);
  checkExtras(system, options);
  if (against) checkCopy(disk, against);
  const missing = program ? [] : neededRoms(system).filter(({ option }) => !options[option]);
  if (missing.length > 0) throw new BitslipError("bad-rom", `booting needs ${describeMissing(missing, [])}`);
  const usualSeconds = LIMIT_SECONDS[system.roms?.some(({ inDrive }) => inDrive) ? "serial" : "other"];
  const seconds = checkRange("seconds", options.seconds ?? usualSeconds, 0, MAX_SECONDS);

  const { powerOn, programs } = await system.load();
  const rig = powerOn({ ...options, disk: copyDisk(disk) });
  const given = against && copyOf(disk, against, rig.heads);
  const { host, bench, serial } = rig.device.testPoints;
  const notes = new RunNotes(rig.device.testPoints, rig.drive);
  const cpu = host ?? bench;
  if (!cpu || !(program || rig.device.testPoints.peripherals))
    throw new BitslipError("bad-argument", `${system.computer.name} alone boots nothing: give it a program to run`);
  const resetAddress = cpu.peek(RESET_VECTOR) | (cpu.peek(RESET_VECTOR + 1) << 8);
  startUp(rig, { program: prg, keys, presses, startsDisk: !program });
  if (program) startProgram(cpu, programs?.bootCycles ?? 0, program);

  let total = budgetSeconds(seconds);
  let fraction = 0;
  const machine: Machine = new Machine(rig, keys === undefined && !presses?.length, () => {
    fraction = Math.max(fraction, Math.min(machine.spentSeconds / total, 0.99));
    return onProgress?.(fraction);
  });
  const original = await bootOriginal(machine, seconds, options.seconds === undefined);
  serial?.watch(undefined);
  total = budgetSeconds(original.seconds);
  const oddities = new Oddities(disk, analyze(disk), rig.heads);
  const restartAddresses = [resetAddress, oddities.family.bootAddress ?? resetAddress];
  const boot = bootOf(machine, original, restartAddresses, program !== undefined);
  const told = { machine: system.computer.id, isAgainstCopy: given !== undefined };
  if (!boot.started)
    return {
      ...told,
      checks: [],
      triedTracks: [],
      boot: { ...boot, advice: boot.advice ?? oddities.family.bootAdvice?.(disk) },
    };

  const { failures, triedTracks, cutSeconds } = await new Search(machine, original, oddities, given).run();
  const evidence = new Evidence(machine, original, {
    disk,
    family: oddities.family,
    restartAddresses,
    commands: notes.commands,
  });
  const checks: Check[] = [];
  for (const failure of failures) if (!failure.isFormat) checks.push(await evidence.checkOf(failure));
  return {
    ...told,
    checks: checks.sort((a, b) => a.seconds - b.seconds),
    format: formatOf(oddities, tracksOf(original.rests), failures, given !== undefined),
    triedTracks: homesOf(oddities, triedTracks),
    unsearchedSeconds: cutSeconds,
    boot,
  };
}

function homesOf(oddities: Oddities, tracks: readonly number[]): number[] {
  return tracksAt(tracks.map((track) => oddities.homeOf(track))).sort((a, b) => a - b);
}

function formatOf(
  oddities: Oddities,
  visited: readonly number[],
  failures: readonly Failure[],
  isGiven: boolean,
): OwnFormat | undefined {
  const formats = failures.filter(({ isFormat }) => isFormat);
  // One boot sector that a coarse copy has spoilt does not make a format.
  const needing = formats.filter(({ tracks, oddity }) => isGiven || tracks.length > 1 || !oddity?.lack.isCoarse);
  const isKey = (track: number): boolean =>
    failures.some(({ tracks, isFormat }) => !isFormat && tracks.includes(track)) && !oddities.hasSectorsAt(track);
  const marked = visited.filter(
    (track) => oddities.findingsAt(track).some(({ kind }) => kind === "odd-marks") && !isKey(track),
  );
  const tracks = homesOf(oddities, [...marked, ...needing.flatMap((failure) => failure.tracks)]);
  const [first] = needing;
  const unreadable = first && {
    track: positionOf(first.tracks[0]).track,
    seconds: first.fork.seconds,
    copy: first.oddity?.lack.words,
  };
  return tracks.length > 0 ? { tracks, unreadable } : undefined;
}

/** @internal Refuses a disk that cannot be a copy of the other. */
export function checkCopy(disk: Disk, against: Disk): void {
  if (checkDisk(against).medium === disk.medium) return;
  throw new BitslipError(
    "bad-argument",
    `the copy is ${MEDIUM_NAMES[against.medium]}, and the original is ${MEDIUM_NAMES[disk.medium]}`,
  );
}

/** The user's copy, as what it has in place of each of the original's tracks. */
function copyOf(disk: Disk, against: Disk, heads: number): Copy {
  const positions = [...disk.positions(), ...against.positions()].filter(({ head }) => head < heads);
  return new Map(positions.map((each) => [placeOf(each), against.track(each.track, each.head)]));
}

function bootOf(machine: Machine, original: Original, restartAddresses: readonly number[], ranProgram: boolean): Boot {
  const { course, rests, seconds, presses, screen, end } = original;
  const hz = machine.hzOf(machine.main);
  const fromDisk = original.programSeconds;
  return {
    started: ranProgram || fromDisk !== undefined,
    end,
    seconds,
    restarts: course.edges.some(
      ({ to, lastCycle }) => restartAddresses.includes(to) && lastCycle / hz > (fromDisk ?? Infinity),
    ),
    tracks: tracksOf(rests.map((rest) => ({ ...rest, ...positionOf(rest.track) }))),
    lastReadSeconds: rests.at(-1)?.toSeconds ?? 0,
    presses,
    screen,
    advice: original.needsRom,
  };
}
