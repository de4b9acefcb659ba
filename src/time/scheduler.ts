/** Something that a part will do at a set tick. The part stores `dueTick` in its own state. */
export class Timer {
  /** Infinity while it is not set. */
  dueTick = Infinity;
  scheduler: Scheduler | undefined = undefined;

  constructor(readonly handler: (tick: number) => void) {}

  get isSet(): boolean {
    return this.dueTick !== Infinity;
  }

  set(tick: number): void {
    this.dueTick = tick;
    this.scheduler?.findNext();
  }

  cancel(): void {
    this.set(Infinity);
  }
}

/**
 * All the timers of one device and its drives. Ties go to the timer that was added first.
 * The device runs its circuit up to `dueTick`, calls `fire`, and goes on.
 */
export class Scheduler {
  /** When the next timer fires; Infinity if none is set. */
  dueTick = Infinity;
  private readonly timers: Timer[] = [];

  add(timer: Timer): void {
    timer.scheduler = this;
    this.timers.push(timer);
    this.findNext();
  }

  /** Fires the timer that is due first. */
  fire(): void {
    const tick = this.dueTick;
    const timer = this.timers.find(({ dueTick }) => dueTick === tick);
    timer?.cancel();
    timer?.handler(tick);
  }

  findNext(): void {
    let tick = Infinity;
    for (const { dueTick } of this.timers) tick = Math.min(tick, dueTick);
    this.dueTick = tick;
  }
}
