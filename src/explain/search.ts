/**
 * The search for checks. Most oddities do not matter, so one copy that lacks them all is run first. Where it falls
 * behind, the loss is narrowed down and confirmed, and the search takes up the original's course again after it.
 */
import type { Rest } from "../inspect/head-rests.js";
import { failsToLoad, findDecider, isCertain, loads } from "./confirm.js";
import type { Lack } from "./copies/alteration.js";
import type { Oddities, Oddity, Wanted } from "./copies/oddities.js";
import { follow } from "./follow.js";
import type { Fork } from "./forks.js";
import type { Copy, Machine } from "./machine.js";
import { type Culprit, narrow } from "./narrow.js";
import { budgetSeconds, isOverdue, momentBefore, type Original } from "./original.js";

/** A place where a copy fails. */
export interface Failure extends Culprit {
  readonly fork: Fork;
  /** Where the fork must lead for the copy to get past, if any place will do. */
  readonly bypass: number | undefined;
  /** The tracks for which that instruction fails a copy, the first of which is that of `rest`. */
  readonly tracks: number[];
  readonly isLoading: boolean;
  /** Whether what the copy lacks is the format that the program itself is kept in. That is no check. */
  isFormat: boolean;
}

export interface Outcome {
  readonly failures: readonly Failure[];
  readonly triedTracks: readonly number[];
  /** When the search gave up, if there were too many losses to follow up. */
  readonly cutSeconds: number | undefined;
}

/** What fails a copy on this many tracks does so on all: it is needed by the routine that reads them. */
const MANY_TRACKS = 3;
/** How long the second pass goes on after its last oddity. */
const LATE_SECONDS = 10;

export class Search {
  private readonly failures: Failure[] = [];
  private readonly byPlace = new Map<string, Failure>();
  private readonly tried = new Set<number>();
  /** What is known to make a copy fail, and so is left alone from then on. */
  private readonly settledTracks = new Set<number>();
  private readonly settledLacks = new Set<Lack>();
  private triesCoarse = true;

  /** `given` is the user's own copy. */
  constructor(
    private readonly machine: Machine,
    private readonly original: Original,
    private readonly oddities: Oddities,
    private readonly given?: Copy,
  ) {}

  async run(): Promise<Outcome> {
    const cutSeconds = await this.pass(Infinity);
    if (!this.given) await this.passAgain();
    return { failures: this.failures, triedTracks: [...this.tried], cutSeconds };
  }

  /**
   * With slight changes only. A coarse one may have given a check what it wants by luck, or failed it before the real
   * test; and a check that is decided long after its reading may have hidden behind one that is now known.
   */
  private async passAgain(): Promise<void> {
    const { failures } = this;
    for (const { oddity } of failures)
      if (oddity && !oddity.lack.isCoarse) for (const track of oddity.copy.keys()) this.settledTracks.add(track);
    const isInDoubt = (rest: Rest): boolean =>
      failures.some((each) => each.rest === rest || (each.rest.track === rest.track && each.oddity?.lack.isCoarse));
    this.triesCoarse = false;
    const { rests } = this.original;
    await this.pass((rests.findLast(isInDoubt) ?? rests.at(-1))?.toSeconds ?? 0);
  }

  /** Goes through the boot, with the oddities that the head meets before a time. Gives the time at which it gave up. */
  private async pass(untilSeconds: number): Promise<number | undefined> {
    const { machine, original, oddities, wanted } = this;
    for (let afterSeconds = -1; ; ) {
      const given =
        this.given && new Map([...this.given].filter(([track]) => !this.settledTracks.has(oddities.homeOf(track))));
      const ahead = original.rests.filter(
        ({ fromSeconds }) => fromSeconds > afterSeconds && fromSeconds < untilSeconds,
      );
      const tracks = [...new Set(ahead.map(({ track }) => track))];
      const copy = given ?? oddities.lackingAll(tracks, wanted);
      const toDos =
        given ?? oddities.lackingAll(tracks, (lack, track) => lack.showsToDos === true && wanted(lack, track));
      const changed = ahead.filter((rest) => (this.seesCells(rest) ? copy : toDos).has(rest.track));
      if (changed.length === 0) return undefined;
      const { fromSeconds } = changed[0];
      if (machine.spentSeconds > budgetSeconds(original.seconds)) return fromSeconds;

      const loss = await follow(
        machine,
        original,
        momentBefore(original, fromSeconds),
        copy,
        untilSeconds + LATE_SECONDS,
      );
      const rests = changed.filter((rest) => rest.fromSeconds < (loss?.fromSeconds ?? Infinity));
      for (const { track } of rests) this.tried.add(track);
      if (!loss) return undefined;
      const suspects = {
        copy,
        rests,
        isUsers: given !== undefined,
        odditiesAt: (track: number) => this.likeliestFirst(oddities.at(track, wanted)),
      };
      const culprit = rests.length > 0 ? await narrow(machine, original, suspects, loss) : undefined;
      const failure = culprit && (await this.record(culprit));
      if (!failure && isOverdue(machine, original)) return fromSeconds;
      if (given && failure?.isFormat) return undefined;
      afterSeconds = Math.max(failure && culprit ? culprit.parting.forks[0].seconds : loss.fromSeconds, fromSeconds);
    }
  }

  /** A slight change that has failed a copy once is likely to do so again. Otherwise the slightest stays first. */
  private likeliestFirst(all: readonly Oddity[]): Oddity[] {
    const isKnown = ({ lack }: Oddity): boolean =>
      !lack.isCoarse && this.failures.some(({ oddity }) => oddity?.lack === lack);
    return [...all.filter(isKnown), ...all.filter((each) => !isKnown(each))];
  }

  private readonly wanted: Wanted = (lack, track) => {
    const isOpen =
      !this.settledLacks.has(lack) && !this.settledTracks.has(track) && (this.triesCoarse || !lack.isCoarse);
    const isSeen = (rest: Rest): boolean => this.oddities.homeOf(rest.track) === track && this.seesCells(rest);
    return isOpen && (lack.showsToDos || this.original.rests.some(isSeen));
  };

  /** Whether the program may have code of its own at the controller during a visit, and so see more than a DOS does. */
  private seesCells(rest: Rest): boolean {
    const { fromSeconds, toSeconds } = this.original.ownCode;
    return rest.toSeconds > fromSeconds && rest.fromSeconds < toSeconds;
  }

  /** Undefined if it proves to be chance. */
  private async record(culprit: Culprit): Promise<Failure | undefined> {
    const { oddity, rest, parting } = culprit;
    const track = this.oddities.homeOf(rest.track);
    const places = parting.forks.map(({ cpu, original }) => `${cpu} ${original.from} ${original.interpreted}`);
    const known = places.map((place) => this.byPlace.get(place)).find(Boolean);
    const failure = known ?? (await this.confirm(culprit, track));
    if (!failure) return undefined;
    if (known) {
      if (!known.tracks.includes(track)) known.tracks.push(track);
      this.settledTracks.add(track);
    } else {
      this.failures.push(failure);
      for (const place of places.slice(0, parting.forks.indexOf(failure.fork) + 1)) this.byPlace.set(place, failure);
    }
    if (oddity && failure.tracks.length >= MANY_TRACKS) this.settledLacks.add(oddity.lack);
    if (oddity && !oddity.lack.isAcross) this.lookForFormat(oddity.lack);
    return failure;
  }

  private async confirm(culprit: Culprit, track: number): Promise<Failure | undefined> {
    const { machine } = this;
    if (!(await isCertain(machine, this.original, culprit))) return undefined;
    const { fork, bypass } = await findDecider(machine, culprit);
    const isLoading = await loads(machine, culprit);
    // Only the user's copy can fail for no oddity, and where the marks are the program's own, those are what it lacks.
    const lacksMarks = !culprit.oddity && this.oddities.findingsAt(track).some(({ kind }) => kind === "odd-marks");
    const isFormat = lacksMarks || (isLoading && bypass === undefined && (await failsToLoad(machine, culprit, fork)));
    return { ...culprit, fork, bypass, tracks: [track], isLoading, isFormat };
  }

  /** A lack that stops the loading on track after track is one of the format's, whichever instruction notices. */
  private lookForFormat(lack: Lack): void {
    const peers = this.failures.filter(({ oddity, isLoading }) => oddity?.lack === lack && isLoading);
    const { size } = new Set(peers.flatMap(({ tracks }) => tracks));
    if (size < (!lack.isCoarse && peers.some(({ bypass }) => bypass !== undefined) ? MANY_TRACKS : 2)) return;
    for (const peer of peers) peer.isFormat = true;
    this.settledLacks.add(lack);
  }
}
