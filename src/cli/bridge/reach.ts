/**
 * How far ahead a reply looks. What the host does not use is wasted, and so is each extra round trip, so the guess is
 * that a host will poll a register for about as long as it lately has. Nothing that the host sees depends on this.
 */

/** How many of a register's latest spells of polling are remembered. A byte on the serial bus takes two. */
const SPELL_COUNT = 4;
const SHORTEST_US = 250;
const LONGEST_FIRST_US = 4000;
const LONGEST_US = 20_000;
/** A round trip costs about as much as foreseeing this many ticks, so a host that polls less often gains nothing. */
const SPARSE_TICKS = 2000;
/** However fast the host's clock, a reply stays short. */
const MOST_TICKS = 400_000;

export class Reach {
  /** The one that the host is polling, or -1. */
  private register = -1;
  private firstTick = 0;
  private lastTick = 0;
  private reachTicks = 0;
  /** Where the latest stretch ends. */
  endTick = 0;
  /** By register: how many ticks each spell lasted. */
  private readonly spells: number[][] = [];

  constructor(private readonly hostHz: number) {}

  /** Hears of every line that voids a stretch, and of every read. `register` is -1 for any line but a read. */
  hear(tick: number, register: number): void {
    if (register === this.register) this.lastTick = tick;
    else if (this.register >= 0) {
      const spells = this.spells[this.register] ?? [];
      this.spells[this.register] = [this.lastTick - this.firstTick, ...spells.slice(0, SPELL_COUNT - 1)];
      this.register = -1;
    }
  }

  /** For an L line, once it has been heard. */
  ticksFrom(tick: number, register: number): number {
    if (register !== this.register) {
      const longest = Math.max(0, ...(this.spells[register] ?? []));
      this.register = register;
      this.firstTick = this.lastTick = tick;
      this.reachTicks = Math.min(Math.ceil(1.25 * longest), this.ticksOf(LONGEST_FIRST_US));
    } else if (tick - this.endTick > SPARSE_TICKS) this.reachTicks = 0;
    else this.reachTicks = Math.min(Math.max(2 * this.reachTicks, this.ticksOf(SHORTEST_US)), this.ticksOf(LONGEST_US));
    return this.reachTicks;
  }

  private ticksOf(microseconds: number): number {
    return Math.min(Math.ceil((microseconds * this.hostHz) / 1e6), MOST_TICKS);
  }
}
