/** A host may give one command thousands of times while it waits, as a CPC does all through a seek. This folds those. */
import type { CommandEvent, HeadEvent } from "../events.js";

/** A result that comes sooner than this has not waited for the disk. */
const AT_ONCE_SECONDS = 0.001;
/** A command that is repeated later than this is no part of the same wait. */
const LONGEST_PAUSE_SECONDS = 0.1;

export function answersAtOnce(command: CommandEvent, result: CommandEvent): boolean {
  return result.kind === "result" && result.name === command.name && result.seconds - command.seconds < AT_ONCE_SECONDS;
}

/** The latest two commands and their results, which may yet be folded. It is never changed, so a snapshot can share it. */
export class Polls {
  /** `running` is a command that has been settled before its result came. */
  constructor(
    private readonly held: readonly CommandEvent[] = [],
    private readonly running?: HeadEvent<"command">,
  ) {}

  /** If the second command only repeats the first, with the same result, it is counted in the first's `times`. */
  get events(): readonly CommandEvent[] {
    const { held } = this;
    const count = held.length / 2;
    const [first, again] = [held[0], held[count]];
    if (first?.kind !== "command" || again?.kind !== "command") return held;
    const isPoll = count === 1 || answersAtOnce(first, held[1]);
    const isSoon = again.seconds - (first.lastSeconds ?? first.seconds) < LONGEST_PAUSE_SECONDS;
    if (!isPoll || !isSoon || !held.slice(count).every((event, i) => isSame(event, held[i]))) return held;
    if (count > 1 && !answersAtOnce(again, held[count + 1])) return held;
    return [{ ...first, times: (first.times ?? 1) + 1, lastSeconds: again.seconds }, ...held.slice(1, count)];
  }

  /** The command that a result of that name belongs to. */
  commandOf(name: string): HeadEvent<"command"> | undefined {
    return [this.running, ...this.held].findLast(
      (event): event is HeadEvent<"command"> => event?.kind === "command" && event.name === name,
    );
  }

  /** Settles them all, since an event of another sort comes next. */
  flushed(settle: (event: CommandEvent) => void): Polls {
    const last = this.held.at(-1);
    if (!last) return this;
    for (const each of this.events) settle(each);
    return new Polls([], last.kind === "command" ? last : undefined);
  }

  /** Gives what follows from one more event. `settle` gets each that can no longer be folded, in order. */
  with(event: CommandEvent, settle: (event: CommandEvent) => void): Polls {
    if (event.kind === "result") return new Polls([...this.held, event]);
    const { events } = this;
    const last = Math.max(
      events.findLastIndex(({ kind }) => kind === "command"),
      0,
    );
    for (const each of events.slice(0, last)) settle(each);
    return new Polls([...events.slice(last), event]);
  }
}

/** A whole list of events, folded. */
export function withPollsFolded(events: readonly CommandEvent[]): CommandEvent[] {
  const settled: CommandEvent[] = [];
  const polls = events.reduce((soFar, event) => soFar.with(event, (each) => settled.push(each)), new Polls());
  return [...settled, ...polls.events];
}

function isSame(a: CommandEvent, b: CommandEvent): boolean {
  return a.kind === b.kind && a.pc === b.pc && a.text === b.text && String(a.bytes) === String(b.bytes);
}
