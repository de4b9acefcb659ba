/** Runs a copy, and sees how far it keeps up with the original. */
import type { Rest } from "../inspect/head-rests.js";
import type { Conditions, Copy, Machine, Moment } from "./machine.js";
import type { Milestone, Original } from "./original.js";

/** What the original goes on to do, and a copy that fails does not. */
export interface Goal {
  readonly ids: readonly number[];
  /** By when a copy that is no slower than the original would have done it. */
  readonly seconds: number;
}

export interface Loss {
  /** The very first that is lost, and a sample of all that is. */
  readonly first: Goal;
  readonly goal: Goal;
  /** When the original began on that. */
  readonly fromSeconds: number;
  /** How far behind the original the copy was by then. */
  readonly lagSeconds: number;
}

/** How much longer than the original a copy may take over one thing: time enough to go back to track 0 and retry. */
export const GRACE_SECONDS = 3;
/** The same for the many short runs that narrow a loss down. What they point to is then tried with the whole grace. */
export const TRIAL_GRACE_SECONDS = 1.2;
/** Ten things that are lost outweigh one that is kept, since a failing copy may do some of the same by chance. */
const LOST_WEIGHT = 0.1;
/** More than any recovery from an error takes. A copy that skips so much has failed, even if it then joins in again. */
export const SKIPPED_COUNT = 150;
const ENOUGH_LOST = 8;
const BURST_SECONDS = 0.05;
const GOAL_COUNT = 100;
/** The second is for a program that does little that is new. */
const GOAL_SECONDS = 1;
const SLOW_GOAL_SECONDS = 8;
/** A head that only pauses on its way has read nothing. */
const READING_SECONDS = 0.15;

export const idOfTrack = (track: number): number => -1 - 4 * track;

/** The index of the first of the things from which a run keeps next to none: to the end, or for a long stretch. */
export function partingIndex(count: number, isKept: (index: number) => boolean): number {
  let index = 0;
  for (let i = 0, score = 0, best = 0; i < count && best - score < LOST_WEIGHT * SKIPPED_COUNT; i++) {
    score += isKept(i) ? 1 : -LOST_WEIGHT;
    if (score <= best) continue;
    best = score;
    index = i + 1;
  }
  return index;
}

/** The first long rest on each track. */
export function trackMilestones(rests: readonly Rest[]): Milestone[] {
  return rests
    .filter(({ fromSeconds, toSeconds }) => toSeconds - fromSeconds >= READING_SECONDS)
    .filter(({ track }, i, all) => all.findIndex((other) => other.track === track) === i)
    .map(({ track, fromSeconds }) => ({ id: idOfTrack(track), seconds: fromSeconds }));
}

/** A sample of what a copy has lost, from the start until a while after that is beyond doubt. */
export function goalOf(lost: readonly Milestone[]): Goal {
  const { seconds } = lost[Math.min(ENOUGH_LOST, lost.length) - 1];
  const near = lost.filter((each, i) => each.seconds <= seconds + (i < GOAL_COUNT ? SLOW_GOAL_SECONDS : GOAL_SECONDS));
  const stride = Math.ceil(near.length / GOAL_COUNT);
  const ids = near.filter((_, i) => i % stride === 0).map(({ id }) => id);
  return { ids, seconds: near[near.length - 1].seconds };
}

/** New code comes in a rush. What is lost before that, a little at a time, is only how the waits fell out. */
function fromFirstBurst(lost: readonly Milestone[]): readonly Milestone[] {
  const first = lost.findIndex(({ seconds }, i) => lost[i + ENOUGH_LOST]?.seconds < seconds + BURST_SECONDS);
  return lost.slice(Math.max(first, 0));
}

/** What the copy stops doing, if it falls behind for good. It may be mere chance, which is for others to find out. */
export async function follow(
  machine: Machine,
  original: Original,
  from: Moment,
  copy: Copy,
  untilSeconds: number,
): Promise<Loss | undefined> {
  const rests = original.rests.filter(({ fromSeconds }) => fromSeconds > from.seconds);
  const ahead = [...original.milestones.filter(({ seconds }) => seconds > from.seconds), ...trackMilestones(rests)]
    .filter(({ seconds }) => seconds < untilSeconds)
    .sort((a, b) => a.seconds - b.seconds);
  const indexes = new Map(ahead.map(({ id }, i) => [id, i]));
  const lags = new Float64Array(ahead.length).fill(Number.NaN);
  const isKept = (index: number): boolean => !Number.isNaN(lags[index]);
  const reach = (id: number, seconds: number): void => {
    const index = indexes.get(id);
    if (index !== undefined && !isKept(index)) lags[index] = seconds - ahead[index].seconds;
  };

  machine.restore(from, copy);
  const { edges } = machine.watch(machine.main);
  const hz = machine.hzOf(machine.main);
  for (let seenCount = 0; ; ) {
    await machine.advance();
    for (; seenCount < edges.length; seenCount++) reach(edges[seenCount].id, edges[seenCount].firstCycle / hz);
    for (const { track, fromSeconds } of machine.rests) reach(idOfTrack(track), fromSeconds);
    const index = partingIndex(ahead.length, isKept);
    if (index === ahead.length) return undefined;
    const lately = lags.subarray(Math.max(index - ENOUGH_LOST, 0), index).filter((lag) => !Number.isNaN(lag));
    // A copy that seems to be ahead may only have done something rare by chance.
    const lagSeconds = Math.max(0, ...lately);
    const dueSeconds = machine.seconds - lagSeconds - GRACE_SECONDS;
    if (dueSeconds < ahead[Math.min(index + ENOUGH_LOST, ahead.length) - 1].seconds) continue;
    const lost = fromFirstBurst(ahead.filter((_, i) => i >= index && !isKept(i)));
    const goal = goalOf(lost);
    // All of it must be overdue, or the copy may yet get there.
    if (dueSeconds < goal.seconds) continue;
    return { first: goalOf(lost.slice(0, 3 * ENOUGH_LOST)), goal, fromSeconds: lost[0].seconds, lagSeconds };
  }
}

/** The same goal, for a run that may be slower. */
export function delayed(goal: Goal, seconds: number): Goal {
  return { ...goal, seconds: goal.seconds + seconds };
}

/** Whether a run does most of a goal in time. */
export async function reaches(
  machine: Machine,
  from: Moment,
  copy: Copy,
  { ids, seconds }: Goal,
  conditions?: Conditions,
): Promise<boolean> {
  machine.restore(from, copy, conditions);
  const { byId } = machine.watch(machine.main);
  while (machine.seconds < seconds + TRIAL_GRACE_SECONDS) {
    await machine.advance();
    const tracks = machine.rests.map(({ track }) => idOfTrack(track));
    if (2 * ids.filter((id) => byId.has(id) || tracks.includes(id)).length > ids.length) return true;
  }
  return false;
}
