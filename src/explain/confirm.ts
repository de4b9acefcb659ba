/** Experiments on a failure: whether it is certain, which instruction decides it, and whether it is a check at all. */
import { delayed, GRACE_SECONDS, reaches, TRIAL_GRACE_SECONDS } from "./follow.js";
import type { Fork } from "./forks.js";
import { type Machine, type Moment, ORIGINAL } from "./machine.js";
import type { Culprit } from "./narrow.js";
import { isOverdue, type Original } from "./original.js";

/** Runs of each disk. A choice that comes long after the reading, or that the original too can fail, gets more. */
const TRIALS = { few: 3, many: 5 };
const LATE_SECONDS = 2;
/** A key is a few bytes. A visit that fills this much memory has read a sector, or a part of the program. */
const LOADED_BYTES = { sector: 200, part: 1024 };
const TWO_TURNS_SECONDS = 0.4;

/** Whether the original passes, and the copy fails, under other noise and at other speeds too. */
export async function isCertain(
  machine: Machine,
  original: Original,
  { from, copy, rest, parting }: Culprit,
): Promise<boolean> {
  const isLate = parting.forks[0].seconds > rest.toSeconds + LATE_SECONDS;
  const goal = delayed(parting.goal, GRACE_SECONDS - TRIAL_GRACE_SECONDS);
  // A late choice may go by the clock. A check may need tracks to stay in line, so the disk is turned after it if
  // there is any reading left.
  const later = original.rests.find(({ fromSeconds }) => fromSeconds > rest.toSeconds + LATE_SECONDS / 2);
  const turnSeconds = !isLate
    ? Infinity
    : later && later.toSeconds < parting.forks[0].seconds
      ? later.fromSeconds - 0.1
      : 0;
  let count = isLate ? TRIALS.many : TRIALS.few;
  for (let variation = 1, passes = 0; passes < count; variation++) {
    if (isOverdue(machine, original)) return false;
    if (await reaches(machine, from, ORIGINAL, goal, { variation, turnSeconds })) passes++;
    // A real original fails now and then, where its check rests on noise.
    else if (variation - passes > (isLate ? 1 : 2)) return false;
    else count = TRIALS.many;
  }
  for (let variation = 1; variation <= count; variation++)
    if (await reaches(machine, from, copy, goal, { variation, turnSeconds })) return false;
  return true;
}

/** The first fork at which a copy that is sent the original's way gets past, and where it must be sent. */
export async function findDecider(
  machine: Machine,
  { from, copy, parting: { forks, goal } }: Culprit,
): Promise<{ fork: Fork; bypass?: number }> {
  for (const fork of forks) {
    const { from: pc, to, site, interpreted, isBranch } = fork.original;
    if (!isBranch || !fork.copy) continue;
    // One of a row of comparisons does not get a copy past the rest, so the likeliest fork may also lead further on.
    for (const bypass of [to, ...(fork === forks[0] ? fork.onward : [])]) {
      const detour = {
        cpu: fork.cpu,
        pc,
        ...(interpreted !== undefined && { site }),
        instead: fork.copy.to,
        to: bypass,
      };
      if (await reaches(machine, from, copy, goal, { detour })) return { fork, bypass };
    }
  }
  return { fork: forks[0] };
}

/** Whether the visit brings anything into memory. */
export async function loads(machine: Machine, { from, rest }: Culprit): Promise<boolean> {
  return (await changedBytes(machine, from, rest.fromSeconds, rest.toSeconds)) >= LOADED_BYTES.sector;
}

/** For a fork that no detour gets round: whether what fails is the loading of a part of the program. */
export async function failsToLoad(machine: Machine, { oddity, from, rest }: Culprit, fork: Fork): Promise<boolean> {
  if (oddity?.lack.isAcross || oddity?.lack.kind === "bad-sector") return false;
  if ((await changedBytes(machine, from, rest.fromSeconds, rest.toSeconds)) < LOADED_BYTES.part) return false;
  // A copy that goes astray with no choice made has the wrong code in memory.
  if (!fork.original.isBranch || fork.copy?.to === fork.original.to) return true;
  if (oddity && !oddity.lack.isCoarse) return false;
  const toSeconds = Math.min(fork.seconds + TWO_TURNS_SECONDS, rest.toSeconds);
  return (await changedBytes(machine, from, fork.seconds, toSeconds)) >= LOADED_BYTES.sector;
}

/** How much of the original's memory changes between two times. */
async function changedBytes(machine: Machine, from: Moment, fromSeconds: number, toSeconds: number): Promise<number> {
  if (toSeconds <= fromSeconds) return 0;
  const { memory } = machine.bench(machine.main).cpu.bus;
  machine.restore(from);
  await machine.runTo(machine.cycleAt(fromSeconds));
  const before = memory.slice();
  await machine.runTo(machine.cycleAt(toSeconds));
  return memory.filter((byte, i) => byte !== before[i]).length;
}
