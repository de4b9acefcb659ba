/** Finds the instruction at which the courses of the original and of a copy part for good. */
import type { CpuId } from "../inspect/events.js";
import type { Edge } from "./course.js";
import {
  type Goal,
  GRACE_SECONDS,
  goalOf,
  idOfTrack,
  type Loss,
  partingIndex,
  SKIPPED_COUNT,
  trackMilestones,
} from "./follow.js";
import { type Copy, type Machine, type Moment, ORIGINAL } from "./machine.js";
import type { Milestone, Original } from "./original.js";

/** One instruction, which led the two runs different ways. */
export interface Fork {
  readonly cpu: CpuId;
  /** The original's way, and the cycle of its CPU at which that decided. */
  readonly original: Edge;
  readonly cycle: number;
  readonly seconds: number;
  /** The copy's way. Absent if it never came to that instruction as it is in the original. */
  readonly copy: Edge | undefined;
  /** For how long the original had been going through that instruction by then, as in a row of comparisons. */
  readonly leadCycles: number;
  /** Where the original went at each of its next few branches. */
  readonly onward: readonly number[];
}

export interface Parting {
  /** The likeliest first. */
  readonly forks: readonly Fork[];
  readonly goal: Goal;
}

/** One CPU's edges in the two runs. */
interface Pair {
  readonly cpu: CpuId;
  readonly hz: number;
  readonly original: readonly Edge[];
  readonly copy: readonly Edge[];
  readonly isShared: (edge: Edge) => boolean;
  /** Of the original's first edge after the parting. */
  readonly index: number;
}

/** How long the original is watched after the goal, and the last part of that, which shows where it ends up. */
const AFTER_SECONDS = 1;
const END_SECONDS = 0.5;
/** So many edges are more than a retry or an error that is ignored would add. */
const MANY_EDGES = 24;
const COMMON_CYCLES = 100;
const MAX_EXITS = 12;
const MAX_FORKS = 4;
const MAX_EARLIER = 2;
const MAX_ONWARD = 3;
/** A check's own branches come within a turn of the disk of each other. */
const NEAR_SECONDS = 0.25;

/** Undefined if the copy only takes another way to the same place. */
export async function findParting(
  machine: Machine,
  original: Original,
  from: Moment,
  copy: Copy,
  loss: Loss,
): Promise<Parting | undefined> {
  const endSeconds = Math.min(loss.toSeconds + AFTER_SECONDS, original.seconds);
  const run = async (disk: Copy, seconds: number): Promise<(readonly Edge[])[]> => {
    machine.restore(from, disk);
    const courses = machine.cpuIds.map((id) => machine.watch(id));
    await machine.runUntil(seconds);
    return courses.map(({ edges }) => edges);
  };
  const originals = await run(ORIGINAL, endSeconds);
  const tracks = trackMilestones(machine.rests);
  const copies = await run(copy, endSeconds + loss.lagSeconds + GRACE_SECONDS);
  const reached = new Set(machine.rests.map(({ track }) => idOfTrack(track)));
  const [main, drive] = machine.cpuIds.map((cpu, i) => pairOf(cpu, machine.hzOf(cpu), originals[i], copies[i]));

  const lostEdges = main.original.slice(main.index).filter((edge) => !main.isShared(edge));
  if (lostEdges.length === 0) return undefined;
  const partSeconds = lostEdges[0].firstCycle / main.hz;
  const lostTracks = tracks.filter(({ id, seconds }) => seconds > partSeconds && !reached.has(id));
  const strayCount = main.copy.filter(({ id }) => !original.course.byId.has(id)).length;
  const isForGood =
    lostEdges.length >= SKIPPED_COUNT ||
    endsApart(main, endSeconds) ||
    lostTracks.length >= 2 ||
    Math.min(lostEdges.length, strayCount) >= MANY_EDGES;
  if (!isForGood) return undefined;

  const lastForks = forksOf(main);
  // What a check finds may only be stored, and act much later. Its own branches are then worth trying too.
  const isOwn = codeOnlyBetween(original, from.seconds * main.hz, partSeconds * main.hz);
  const earlier = earlierForks(main, isOwn).filter(
    ({ original: edge }) => !lastForks.some((fork) => fork.original === edge),
  );
  const hostForks = lastForks[0]?.original.isBranch ? [...lastForks, ...earlier] : [...earlier, ...lastForks];
  // A DOS in ROM only reports what it finds. Code that was sent to the drive may decide for itself.
  const driveForks = (drive ? forksOf(drive) : []).filter(
    ({ cpu, original: { from: pc }, seconds }) => machine.isInRam(cpu, pc) && seconds < partSeconds,
  );
  // The forks themselves are no part of the goal, so that a copy which is sent round them can reach it.
  const sites = new Set(main.copy.map(({ site }) => site));
  const beyond = lostEdges.filter(({ site }) => !sites.has(site));
  const lost: Milestone[] = (beyond.length > 0 ? beyond : lostEdges).map(({ id, firstCycle }) => ({
    id,
    seconds: firstCycle / main.hz,
  }));
  const goal = goalOf(
    [...lost, ...lostTracks].sort((a, b) => a.seconds - b.seconds),
    loss.lagSeconds,
  );
  return { forks: [...driveForks, ...hostForks], goal };
}

function pairOf(cpu: CpuId, hz: number, original: readonly Edge[], copy: readonly Edge[]): Pair {
  const [originalIds, copyIds] = [original, copy].map((edges) => new Set(edges.map(({ id }) => id)));
  const isShared = ({ id }: Edge): boolean => originalIds.has(id) && copyIds.has(id);
  // Interrupts go on whatever the program does, so sharing one says nothing, unless the program lives in them.
  const isMainly = 2 * original.filter(({ inInterrupt }) => inInterrupt).length > original.length;
  const index = partingIndex(original.length, (i) => isShared(original[i]) && (isMainly || !original[i].inInterrupt));
  return { cpu, hz, original, copy, isShared, index };
}

/** Tells the addresses that the original runs between two cycles, and at no other time. */
function codeOnlyBetween({ course }: Original, fromCycle: number, toCycle: number): (pc: number) => boolean {
  const others = course.edges.filter(({ firstCycle, lastCycle }) => firstCycle < fromCycle || lastCycle > toCycle);
  const addresses = new Set(others.map(({ from }) => from));
  return (pc) => !addresses.has(pc);
}

/** The branches of such code at which one run alone goes a certain way, the last first. */
function earlierForks({ cpu, hz, original, copy, isShared }: Pair, isOwn: (pc: number) => boolean): Fork[] {
  const branches = original.filter(({ isBranch, counts, from }) => isBranch && !counts && isOwn(from));
  return branches
    .flatMap((edge): Fork[] => {
      const other = copy.find(({ site, to }) => site === edge.site && to !== edge.to);
      const isLast = !branches.some(({ site, lastCycle }) => site === edge.site && lastCycle > edge.lastCycle);
      if (!other || !isLast || (isShared(edge) && isShared(other))) return [];
      return [
        {
          cpu,
          original: edge,
          cycle: edge.lastCycle,
          seconds: edge.lastCycle / hz,
          copy: other,
          leadCycles: 0,
          onward: [],
        },
      ];
    })
    .sort((a, b) => b.cycle - a.cycle)
    .slice(0, MAX_EARLIER);
}

/** Whether the original ends up in code that the copy never runs. */
function endsApart({ original, hz, isShared }: Pair, endSeconds: number): boolean {
  const last = original.filter(({ lastCycle }) => lastCycle / hz > endSeconds - END_SECONDS);
  const foreground = last.filter(({ inInterrupt }) => !inInterrupt);
  const telling = foreground.length > 0 ? foreground : last;
  return 2 * telling.filter(isShared).length < telling.length;
}

/**
 * Either run may be the one that leaves their common code: the original, where it alone finds what it looks for, or
 * the copy, where it alone fails one of a row of comparisons.
 */
function forksOf({ cpu, hz, original, copy, isShared, index }: Pair): Fork[] {
  if (index === original.length) return [];
  // The two ways may have a few instructions in common, such as an interpreter's fetch.
  const fromCycle = original[index].firstCycle - COMMON_CYCLES;
  const lost = original.filter((edge) => edge.firstCycle >= fromCycle && !isShared(edge));
  if (lost.length === 0) return [];
  const onwardFrom = (cycle: number): number[] =>
    lost
      .filter(({ isBranch, firstCycle, from, to }) => isBranch && firstCycle > cycle && to > from)
      .slice(0, MAX_ONWARD)
      .map(({ to }) => to);
  const forkAt = (edge: Edge, cycle: number, other: Edge | undefined): Fork => ({
    cpu,
    original: edge,
    cycle,
    seconds: cycle / hz,
    copy: other,
    leadCycles:
      other && isShared(other) ? cycle - (original.find(({ site }) => site === edge.site) ?? edge).firstCycle : 0,
    onward: onwardFrom(cycle),
  });

  // A wait that goes round once more leaves no trace: the original then takes the copy's way after all.
  const sharedUntil = new Map(original.filter(isShared).map(({ site, lastCycle }) => [site, lastCycle]));
  const isWait = ({ site, lastCycle }: Edge): boolean => (sharedUntil.get(site) ?? 0) > lastCycle;
  const copyBySite = new Map(copy.map((edge) => [edge.site, edge]));
  const exits = lost
    .filter((edge) => copyBySite.has(edge.site) && !isWait(edge))
    .slice(0, MAX_EXITS)
    .map((edge) => forkAt(edge, edge.firstCycle, copyBySite.get(edge.site)));
  const partCycle = exits[0]?.cycle ?? lost[0].firstCycle;
  const strays = new Map(copy.filter((edge) => !isShared(edge)).map((edge) => [edge.site, edge]));
  const lastBefore = ({ firstCycle, lastCycle }: Edge): number => (lastCycle <= partCycle ? lastCycle : firstCycle);
  const failures = original
    .filter((edge) => edge.isBranch && isShared(edge) && strays.has(edge.site))
    .filter((edge) => lastBefore(edge) <= partCycle && lastBefore(edge) > partCycle - NEAR_SECONDS * hz)
    .sort((a, b) => lastBefore(b) - lastBefore(a))
    .slice(0, MAX_EXITS)
    .map((edge) => forkAt(edge, lastBefore(edge), strays.get(edge.site)));

  // Once a computed jump has led the runs apart, a branch in a routine that both still call decides nothing.
  const jumpCycle = exits[0] && !exits[0].original.isBranch ? exits[0].cycle + COMMON_CYCLES : Infinity;
  const rank = ({ original: { isBranch, counts, inInterrupt }, cycle }: Fork): number =>
    (isBranch ? Number(counts) : 2) + (inInterrupt === lost[0].inInterrupt && cycle <= jumpCycle ? 0 : 3);
  const forks = [...exits, ...failures].sort((a, b) => rank(a) - rank(b)).slice(0, MAX_FORKS);
  // With no fork, the code itself differs, and the last jump that both make is the one into it.
  const last = original[Math.max(index - 1, 0)];
  return forks.length > 0 ? forks : [forkAt(last, last.firstCycle, undefined)];
}
