/** Runs the original and a copy side by side, and finds whether and where their courses part for good. */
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
import { earlierForks, type Fork, forksOf, type Pair } from "./forks.js";
import { type Copy, type Machine, type Moment, ORIGINAL } from "./machine.js";
import type { Milestone, Original } from "./original.js";

export interface Parting {
  /** The likeliest first. */
  readonly forks: readonly Fork[];
  readonly goal: Goal;
}

/** How long the original is watched after the goal, and the last part of that, which shows where it ends up. */
const AFTER_SECONDS = 1;
const END_SECONDS = 0.5;
/** So many edges are more than a retry or an error that is ignored would add. */
const MANY_EDGES = 24;

/** Undefined if the copy only takes another way to the same place. */
export async function findParting(
  machine: Machine,
  original: Original,
  from: Moment,
  copy: Copy,
  loss: Loss,
): Promise<Parting | undefined> {
  const endSeconds = Math.min(loss.goal.seconds + AFTER_SECONDS, original.seconds);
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
  const goal = goalOf([...lost, ...lostTracks].sort((a, b) => a.seconds - b.seconds));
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

/** Whether the original ends up in code that the copy never runs. */
function endsApart({ original, hz, isShared }: Pair, endSeconds: number): boolean {
  const last = original.filter(({ lastCycle }) => lastCycle / hz > endSeconds - END_SECONDS);
  const foreground = last.filter(({ inInterrupt }) => !inInterrupt);
  const telling = foreground.length > 0 ? foreground : last;
  return 2 * telling.filter(isShared).length < telling.length;
}
