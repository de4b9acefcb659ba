import { BitslipError, checkInteger } from "../base/error.js";
import * as state from "../base/state.js";
import type { Device } from "../device/device.js";
import { EventQueue } from "../device/event-queue.js";
import { checkNewCount } from "../device/host-clock.js";
import {
  bodyOf,
  HOST_HZ,
  INNER_STATE,
  labelled,
  type SavedState,
  type SaveStateOptions,
} from "../device/saved-state.js";
import type { Drive1541 } from "./1541/drive1541.js";
import type { SerialDrive } from "./drive/serial-drive.js";
import { ALL_LINES, type SerialPort } from "./serial/lines.js";

/** Every drive's cycles end on a tick of this clock. */
const SHARED_HZ = 2_000_000;

const FORMAT = {
  device: "serial bus",
  shape: state.record({ hostHz: HOST_HZ, cycle: state.count, drives: state.list(INNER_STATE, 1) }),
  migrations: [],
};

/**
 * Several drives on one serial bus, each seeing the others' lines at the exact cycle. Use it in their place. One drive
 * may be ahead of another in the midst of a call, so their handlers run when the call has reached its cycle.
 */
export class SerialBus<Drive extends SerialDrive = Drive1541> implements Device, SerialPort {
  readonly hostHz: number;
  readonly drives: readonly Drive[];
  private readonly events = new EventQueue(this);

  constructor(drives: readonly Drive[]) {
    const refuse = (problem: string): never => {
      throw new BitslipError("bad-argument", `a serial bus needs ${problem}`);
    };
    if (drives.length === 0) refuse("at least one drive");
    if (new Set(drives.map(({ device }) => device)).size < drives.length)
      refuse("a different device number for each drive");
    if (drives.some(({ hostHz }) => hostHz !== drives[0].hostHz)) refuse("the same hostHz for every drive");
    this.drives = [...drives];
    this.hostHz = drives[0].hostHz;
    this.runTo(Math.max(...drives.map(({ cycle }) => cycle)));
    if (drives.length === 1) return;
    const rebasedCycles = Math.min(...drives.map(({ hostClock }) => hostClock.rebasedCycles));
    for (const [index, { board, hostClock }] of drives.entries()) {
      hostClock.alignTo(rebasedCycles);
      board.neighbours = { linesBefore: (beat) => this.othersBefore(index, beat) };
    }
  }

  get cycle(): number {
    return this.drives[0].cycle;
  }

  /** Whether any drive is. */
  get busy(): boolean {
    return this.drives.some(({ busy }) => busy);
  }

  /** @internal */
  get needsRom(): string | undefined {
    return this.drives.find(({ needsRom }) => needsRom)?.needsRom;
  }

  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, ALL_LINES);
    this.at(cycle, (drive) => drive.pull(cycle, lines));
  }

  lines(cycle: number): number {
    const { drives } = this;
    if (drives.length === 1) return drives[0].lines(cycle);
    let low = 0;
    this.hold();
    try {
      for (const drive of drives) low |= drive.lines(cycle);
    } finally {
      this.release();
    }
    return low;
  }

  runTo(cycle: number): void {
    this.lines(cycle);
  }

  /** Pulls the RESET line, which all the drives share. */
  reset(cycle = this.cycle): void {
    this.at(cycle, (drive) => drive.reset(cycle));
  }

  rebase(cycle: number): void {
    checkNewCount(cycle);
    this.at(this.latestCycle, (drive) => drive.rebase(cycle));
  }

  /** All the drives. */
  save(options?: SaveStateOptions): SavedState {
    const drives = this.drives.map((drive) => ({ ...drive.save(options) }));
    return labelled(FORMAT, { hostHz: this.hostHz, cycle: this.cycle, drives });
  }

  /** Takes the state of a bus with as many drives. */
  restore(saved: SavedState): void {
    const { cycle, drives } = bodyOf(FORMAT, saved, this.hostHz);
    if (drives.length !== this.drives.length) throw state.badState(`it is of a bus with ${drives.length} drives`);
    const restorers = this.drives.map((drive, i) => drive.prepareRestore(drives[i]));
    if (drives.some((each) => each.rebasedCycles !== drives[0].rebasedCycles) || drives[0].cycle !== cycle)
      throw state.badState("its parts disagree about the time");
    this.hold();
    for (const restore of restorers) restore();
    this.release();
  }

  /** A drive may have been called on its own. */
  private get latestCycle(): number {
    return Math.max(...this.drives.map(({ cycle }) => cycle));
  }

  /** Brings all the drives to `cycle`, and then does something to each. */
  private at(cycle: number, action: (drive: Drive) => void): void {
    const { drives } = this;
    if (drives.length === 1) {
      action(drives[0]);
      return;
    }
    this.hold();
    try {
      for (const drive of drives) drive.lines(cycle);
      for (const drive of drives) action(drive);
    } finally {
      this.release();
    }
  }

  private hold(): void {
    for (const { events } of this.drives) events.hold();
  }

  private release(): void {
    for (const { events } of this.drives) this.events.takeFrom(events);
    this.events.finish();
  }

  /**
   * Earlier drives run first, and bring the later ones up to each of their own accesses to the bus. So a drive
   * that is ahead has not changed its lines since the others' time.
   */
  private othersBefore(index: number, beat: number): number {
    const { hostClock, beatHz } = this.drives[index];
    const sharedTick = (beat - hostClock.leadTicks) * (SHARED_HZ / beatHz) - 1;
    let low = 0;
    for (let other = 0; other < this.drives.length; other++) {
      const drive = this.drives[other];
      if (other > index)
        drive.runBoardTo(Math.floor(sharedTick * (drive.beatHz / SHARED_HZ)) + drive.hostClock.leadTicks);
      if (other !== index) low |= drive.board.lines;
    }
    return low;
  }
}
