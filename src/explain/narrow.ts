/** From a copy that lacks everything and falls behind, to one visit of the head and one oddity. */
import type { Rest } from "../inspect/head-rests.js";
import type { Oddity } from "./copies/oddities.js";
import { delayed, type Loss, reaches } from "./follow.js";
import { type Copy, type Machine, type Moment, ORIGINAL } from "./machine.js";
import { isOverdue, momentBefore, type Original } from "./original.js";
import { findParting, type Parting } from "./parting.js";

export interface Culprit {
  /** Absent where the user's copy fails for no oddity that can be named. */
  readonly oddity: Oddity | undefined;
  /** The visit of the head that matters, the moment before it, and the copy that fails from there. */
  readonly rest: Rest;
  readonly from: Moment;
  readonly copy: Copy;
  readonly parting: Parting;
}

/** The copy that has fallen behind, and the visits to its changed tracks until then. */
export interface Suspects {
  readonly copy: Copy;
  readonly isUsers: boolean;
  readonly rests: readonly Rest[];
  /** In the order in which to try them. */
  odditiesAt(track: number): Oddity[];
}

/** Nearly every check decides within this time of its reading. */
const NEAR_SECONDS = 4;

/** Undefined if the loss is chance, or is made up for. */
export async function narrow(
  machine: Machine,
  original: Original,
  suspects: Suspects,
  loss: Loss,
): Promise<Culprit | undefined> {
  const from = await lastStart(machine, original, suspects, loss);
  if (!from) return undefined;
  const partingOf = (copy: Copy): Promise<Parting | undefined> => findParting(machine, original, from, copy, loss);
  const users = suspects.isUsers ? await partingOf(suspects.copy) : undefined;
  if (suspects.isUsers && !users) return undefined;

  // There are several if no snapshot lies between them.
  const visits = suspects.rests
    .filter(({ fromSeconds }) => momentBefore(original, fromSeconds) === from)
    .sort((a, b) => b.toSeconds - b.fromSeconds - (a.toSeconds - a.fromSeconds));
  for (const rest of visits) {
    for (const oddity of suspects.odditiesAt(rest.track)) {
      if (!users && isOverdue(machine, original)) return undefined;
      // A coarse change may fail a check before its real comparison, which a slighter one gets as far as.
      if (await reaches(machine, from, oddity.copy, users ? loss.first : loss.goal)) continue;
      const parting = users ?? (await partingOf(oddity.copy));
      if (parting) return { oddity, rest, from, copy: users ? suspects.copy : oddity.copy, parting };
    }
  }
  return users && { oddity: undefined, rest: visits[0], from, copy: suspects.copy, parting: users };
}

/** The latest moment at which the copy can take the original's place, and still fail. */
async function lastStart(
  machine: Machine,
  original: Original,
  { copy, rests }: Suspects,
  { first, fromSeconds, lagSeconds }: Loss,
): Promise<Moment | undefined> {
  const starts = [...new Set(rests.map((rest) => momentBefore(original, rest.fromSeconds)))];
  let [failing, passing] = [0, starts.length];
  // The visit that matters is nearly always one of the last, and a run from there is short.
  for (let stride = 1, isNear = true; passing - failing > 1; stride *= 2) {
    const tried = Math.max(passing - stride, (failing + passing) >> 1);
    if (isNear && failing === 0 && passing < starts.length && starts[tried].seconds < fromSeconds - NEAR_SECONDS) {
      // From here on the runs are long, and two of the original may show that the loss is chance.
      for (const variation of [1, 2])
        if (!(await reaches(machine, starts[0], ORIGINAL, first, { variation, turnSeconds: 0 }))) return undefined;
      isNear = false;
    }
    if (isOverdue(machine, original)) return undefined;
    if (await reaches(machine, starts[tried], copy, delayed(first, lagSeconds))) passing = tried;
    else failing = tried;
  }
  return starts[failing];
}
