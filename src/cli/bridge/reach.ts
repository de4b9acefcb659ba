/**
 * How far ahead a reply looks. What the host does not use is wasted, and so is each extra round trip, so the guess is
 * that a host will poll a register for about as long as it did the last times. Nothing that it sees depends on this.
 */

/** About what a drive's interrupt adds to a wait. It is also the least that a second stretch covers. */
const SLACK_US = 400;
const LONGEST_FIRST_US = 4000;
const LONGEST_US = 20_000;
/** A round trip costs about as much as foreseeing this many ticks, so a host that polls less often gains nothing. */
const SPARSE_TICKS = 2000;
/** However fast the host's clock, a reply stays short. */
const MOST_TICKS = 400_000;
const NONE = -1;

export class Reach {
  /** Where the latest stretch ends. */
  endTick = 0;
  /** The one that the host is polling. */
  private register = NONE;
  private firstTick = 0;
  private lastTick = 0;
  private reachTicks = 0;
  /** The low bits of the host's latest write. On the serial bus, they tell a wait for a byte from one between two. */
  private written = 0;
  /** How long the host's last two spells of polling lasted, by the register and the write before them. */
  private readonly spells = new Float64Array(2 << 8);

  constructor(private readonly hostHz: number) {}

  hearRead(tick: number, register: number): void {
    if (register === this.register) this.lastTick = tick;
    else this.endSpell();
  }

  /** For every other line that voids a stretch. `value` is its last number. */
  hearOther(value: number): void {
    this.endSpell();
    this.written = value & 15;
  }

  /** For an L line, once it has been heard. */
  ticksFrom(tick: number, register: number): number {
    if (register !== this.register) {
      this.register = register;
      this.firstTick = this.lastTick = tick;
      const longest = Math.max(this.spells[this.place], this.spells[this.place + 1]);
      this.reachTicks = longest && Math.min(longest + this.ticksOf(SLACK_US), this.ticksOf(LONGEST_FIRST_US));
    } else if (tick - this.endTick > SPARSE_TICKS) this.reachTicks = 0;
    else this.reachTicks = Math.min(Math.max(2 * this.reachTicks, this.ticksOf(SLACK_US)), this.ticksOf(LONGEST_US));
    return this.reachTicks;
  }

  private get place(): number {
    return 2 * (16 * this.register + this.written);
  }

  private endSpell(): void {
    if (this.register === NONE) return;
    const { spells, place } = this;
    spells[place + 1] = spells[place];
    spells[place] = this.lastTick - this.firstTick;
    this.register = NONE;
  }

  private ticksOf(microseconds: number): number {
    return Math.min(Math.ceil((microseconds * this.hostHz) / 1e6), MOST_TICKS);
  }
}
