/** One machine, which runs in steps, and can go back to any moment with other tracks on its disk. */
import type { Press } from "../chips/peripherals.js";
import { clockOf, type Runner, type TestPoints } from "../chips/test-points.js";
import type { SavedState } from "../device/saved-state.js";
import { type Track, TURN } from "../disk/track.js";
import type { Drive } from "../drive/drive.js";
import type { CpuId } from "../inspect/events.js";
import { HeadRests, type Rest } from "../inspect/head-rests.js";
import { PRESS_SECONDS, startUp } from "../inspect/start-up.js";
import type { Bench } from "../mos6502/bench.js";
import type { Rig } from "../systems/system.js";
import { noiseFraction } from "../time/noise.js";
import { Course, type Detour, type Frame } from "./course.js";
import { placeOf, positionOf } from "./places.js";
import { hasGivenUp, newPrompter, type Prompter, prompt } from "./prompter.js";

const STEP_SECONDS = 0.1;

export interface Moment {
  readonly step: number;
  readonly seconds: number;
  readonly state: SavedState;
  readonly prompter: Prompter;
  /** For each CPU that was watched. */
  readonly calls: ReadonlyMap<CpuId, readonly Frame[]>;
}

/** What a copy has in place of the original's tracks, by place. Undefined is blank surface. */
export type Copy = ReadonlyMap<number, Track | undefined>;

export const ORIGINAL: Copy = new Map();

/** How a run differs from the first, besides its disk. */
export interface Conditions {
  /** From 1: other noise, and a spindle that is a little faster or slower. */
  readonly variation?: number;
  /** From when on the whole disk is to be turned a little, which shifts the time of all that follows. */
  readonly turnSeconds?: number;
  readonly detour?: Detour & { readonly cpu: CpuId };
}

/** Within what any drive is adjusted to, and enough to move every time that a program could count. */
const SPEED_PERCENTS = [0.2, -0.2, 0.1, -0.3, 0.3, -0.1, 0.15];
/** A head hears the quarter tracks beside its own. */
const HEAD_WIDTH_TRACKS = 0.25;

export class Machine {
  readonly points: TestPoints;
  readonly drive: Drive;
  /** The CPU that runs the program which the user sees, and the one that works the controller. They may be one. */
  readonly main: CpuId;
  readonly reader: CpuId;
  /** Those that the prompter has made since the last `restore`. */
  presses: Press[] = [];
  /** The emulated time of all runs together. */
  spentSeconds = 0;
  private readonly runner: Runner;
  private readonly courses = new Map<CpuId, Course>();
  private headRests: HeadRests;
  private step: number;
  private calls: Moment["calls"] = new Map();
  private prompter: Prompter;
  /** Tracks that wait for the head to leave, since no disk changes in the middle of a read. */
  private waiting: Copy = ORIGINAL;

  /** A turn of the disk, which waits for the head's next step for the same reason. */
  private turn = { seconds: Infinity, angle: 0 };

  /** `onStep` is awaited after each step. */
  constructor(
    readonly rig: Rig,
    private readonly pressesKeys: boolean,
    private readonly onStep: () => void | Promise<void>,
  ) {
    this.points = rig.device.testPoints;
    this.drive = rig.drive;
    this.runner = this.points.runner as Runner;
    this.reader = this.points.serial ? "drive" : "host";
    this.main = this.points.host ? "host" : this.reader;
    this.prompter = newPrompter(this.points.host ? "serial" : "direct");
    this.step = Math.floor(this.seconds / STEP_SECONDS);
    this.headRests = this.newRests();
    rig.drive.on("step", () => this.turnDisk());
  }

  get seconds(): number {
    return this.runner.cycle / this.points.cycleHz;
  }

  /** Where the head is. */
  get place(): number {
    return placeOf(this.drive.mechanism);
  }

  get cpuIds(): CpuId[] {
    return [...new Set([this.main, this.reader])];
  }

  /** Since the last `restore`. */
  get rests(): Rest[] {
    return this.headRests.upTo(Math.floor(this.seconds * this.points.controller.hostHz));
  }

  /** Whether the program has left the drive alone for a moment, and for so long that the boot is over. */
  get isWaiting(): boolean {
    return this.prompter.keyCount > 0;
  }

  get isIdle(): boolean {
    return hasGivenUp(this.prompter, this.seconds);
  }

  bench(id: CpuId): Bench {
    return (id === this.reader ? this.points.bench : this.points.host) as Bench;
  }

  hzOf(id: CpuId): number {
    return id === this.reader ? this.points.cycleHz : this.points.controller.hostHz;
  }

  /** Whether a CPU reads there what it writes there, as its memory is now mapped. */
  isInRam(id: CpuId, address: number): boolean {
    const { readPages, writePages } = this.courses.get(id)?.bus ?? this.bench(id).cpu.bus;
    return readPages[address >> 8] >= 0 && readPages[address >> 8] === writePages[address >> 8];
  }

  /** A debugger's count, at one of the cycles of that CPU's course. */
  debuggerCycle(id: CpuId, cycle: number): number {
    return id === this.reader ? cycle : (this.points.serial?.cycleAt(cycle) ?? cycle);
  }

  /** Records a CPU's course, from just after one `restore` until the next. */
  watch(id: CpuId, detour?: Detour): Course {
    const clock = id === "drive" ? clockOf(this.points) : undefined;
    const course = this.courses.get(id) ?? new Course(this.bench(id).cpu, this.calls.get(id) ?? [], detour, clock);
    this.courses.set(id, course);
    return course;
  }

  save(): Moment {
    this.runner.settle?.();
    const calls = new Map([...this.courses].map(([id, course]) => [id, course.calls]));
    return { step: this.step, seconds: this.seconds, state: this.runner.save(), prompter: this.prompter, calls };
  }

  restore(moment: Moment, copy = ORIGINAL, { variation = 0, turnSeconds = Infinity, detour }: Conditions = {}): void {
    for (const course of this.courses.values()) course.detach();
    this.courses.clear();
    this.headRests.detach();
    this.runner.restore(moment.state);
    this.step = moment.step;
    this.prompter = moment.prompter;
    this.calls = moment.calls;
    this.presses = [];
    this.waiting = copy;
    this.swapTracks();
    if (variation > 0) this.vary(variation);
    this.turn = { seconds: turnSeconds, angle: Math.floor(noiseFraction(variation, 0) * TURN) };
    if (!this.drive.motor) this.turnDisk();
    if (detour) this.watch(detour.cpu, detour);
    this.headRests = this.newRests();
  }

  /** Runs to the end of the step, or to a debugger's `cycle` if that comes first. */
  async advance(cycle = Infinity): Promise<void> {
    const stepCycle = Math.round((this.step + 1) * STEP_SECONDS * this.points.cycleHz);
    this.runner.runTo(Math.min(stepCycle, cycle));
    if (cycle < stepCycle) return;
    this.step++;
    this.spentSeconds += STEP_SECONDS;
    if (this.waiting.size > 0) this.swapTracks();
    const [prompter, key] = prompt(this.prompter, this.drive, this.seconds);
    this.prompter = prompter;
    if (key !== undefined && this.pressesKeys) this.press(key);
    await this.onStep();
  }

  async runTo(cycle: number): Promise<void> {
    while (this.runner.cycle < cycle) await this.advance(cycle);
  }

  /** The debugger's cycle at that time. */
  cycleAt(seconds: number): number {
    return Math.round(seconds * this.points.cycleHz);
  }

  async runUntil(seconds: number): Promise<void> {
    while (this.seconds < seconds) await this.advance();
  }

  private newRests(): HeadRests {
    return new HeadRests(this.points.controller, this.drive, this.rig.heads > 1 ? placeOf : undefined);
  }

  private press(key: string): void {
    if (!this.points.peripherals) return;
    // A little ahead, so that the same press can be given at power-on.
    const fromSeconds = Number((this.seconds + STEP_SECONDS).toFixed(1));
    const press = { key, fromSeconds, toSeconds: fromSeconds + PRESS_SECONDS };
    startUp(this.rig, { presses: [press] });
    this.presses.push(press);
  }

  private swapTracks(): void {
    const { disk, motor } = this.drive;
    const isHeard = (track: number): boolean =>
      motor && this.step > 0 && Math.abs(track - this.place) <= HEAD_WIDTH_TRACKS;
    const due = [...this.waiting].filter(([track]) => !isHeard(track));
    if (due.length === 0) return;
    this.waiting = new Map([...this.waiting].filter(([track]) => isHeard(track)));
    this.points.controller.change(() => {
      for (const [place, content] of due) {
        const { track, head } = positionOf(place);
        if (!disk?.isWritten(track, head)) disk?.load(track, head, () => content);
      }
    });
  }

  private turnDisk(): void {
    const { turn } = this;
    if (turn.seconds === Infinity || this.seconds < turn.seconds) return;
    turn.seconds = Infinity;
    const { spindle } = this.drive.mechanism;
    this.points.controller.change((tick) => {
      spindle.runTo(tick);
      spindle.startAngle = (spindle.startAngle + turn.angle) % TURN;
    });
  }

  private vary(variation: number): void {
    const { spindle } = this.drive.mechanism;
    const { targetRpm } = spindle.save();
    const share = SPEED_PERCENTS[(variation - 1) % SPEED_PERCENTS.length] / 100;
    this.points.controller.change((tick) => {
      spindle.setRpm(tick, targetRpm * (1 + share));
      spindle.seed = (spindle.seed + variation) | 0;
    });
  }
}
