/** The instructions that may have led two courses apart, the likeliest first. */
import type { CpuId } from "../inspect/events.js";
import type { Edge } from "./course.js";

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

/** One CPU's edges in the two runs. */
export interface Pair {
  readonly cpu: CpuId;
  readonly hz: number;
  readonly original: readonly Edge[];
  readonly copy: readonly Edge[];
  readonly isShared: (edge: Edge) => boolean;
  /** Of the original's first edge after the parting. */
  readonly index: number;
}

const COMMON_CYCLES = 100;
/** Of the instructions at which the runs differ: how many are looked at, and how many are worth a run of their own. */
const MAX_EXITS = 12;
const MAX_FORKS = 4;
const MAX_EARLIER = 2;
const MAX_ONWARD = 3;
/** A check's own branches come within a turn of the disk of each other. */
const NEAR_SECONDS = 0.25;

/**
 * Either run may be the one that leaves their common code: the original, where it alone finds what it looks for, or
 * the copy, where it alone fails one of a row of comparisons.
 */
export function forksOf({ cpu, hz, original, copy, isShared, index }: Pair): Fork[] {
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

/** The branches in a check's own code at which one run alone goes a certain way, the last first. */
export function earlierForks({ cpu, hz, original, copy, isShared }: Pair, isOwn: (pc: number) => boolean): Fork[] {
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
