import { bytes as OUR_ROM } from "../../../roms/1541/firmware.s?image";
import { BitslipError, checkInteger } from "../../base/error.js";
import { EventSource } from "../../base/events.js";
import * as state from "../../base/state.js";
import { IRQ_CA1 } from "../../chips/via-registers.js";
import type { Disk } from "../../disk/disk.js";
import type { DriveEvents, Mechanism } from "../../drive/mechanism.js";
import type { Probe } from "../../drive/probe.js";
import type { SpindleOptions } from "../../drive/spindle.js";
import { I } from "../../mos6502/flags.js";
import { ClockRatio, checkCycle, checkHostHz } from "../../time/clock.js";
import { ATN, CLK, DATA, type SerialPort } from "../serial/lines.js";
import { BOARD_STATE, Board, CPU_HZ } from "./board.js";
import { CLOCK_HZ } from "./gcr-circuit.js";
import { LookAhead } from "./look-ahead.js";

export interface Drive1541Options extends SpindleOptions {
  /** The clock that the host counts in. The default is a PAL C64's, 985,248 Hz. */
  hostHz?: number;
  /** A 16 KiB ROM, to run in place of bitslip's own DOS. */
  rom?: Uint8Array;
  /** The bus address, 8 (the default) to 11. */
  device?: number;
  /** A disk that is in the drive at power-on. */
  disk?: Disk;
}

const PAL_HZ = 985_248;
const READY_POLL_CYCLES = 1000;
const READY_LIMIT_CYCLES = 30 * CPU_HZ;

const STATE_VERSION = 1;
const STATE = state.record({
  hostHz: state.real(1, 1e10),
  cycle: state.count,
  leadCycles: state.count,
  board: BOARD_STATE,
});

/** A Commodore 1541. The host owns time: each call gives the host's cycle count, and the drive catches up. */
export class Drive1541 extends EventSource<DriveEvents> implements SerialPort {
  readonly hostHz: number;
  /** @internal The clock of a probe's ticks. */
  readonly clockHz = CLOCK_HZ;
  /** @internal How far the drive has run on its own, while the host's time stood still. */
  leadCycles = 0;
  private hostCycle = 0;
  private readonly clock: ClockRatio;
  /** May be ahead of the host: see `board`. */
  private readonly parts: Board;
  private readonly lookAhead: LookAhead;

  constructor(options: Drive1541Options = {}) {
    super();
    this.hostHz = checkHostHz(options.hostHz ?? PAL_HZ);
    this.clock = new ClockRatio(this.hostHz, CPU_HZ);
    this.parts = new Board({ ...options, rom: options.rom ?? OUR_ROM }, this);
    this.lookAhead = new LookAhead(this.parts);
    if (options.disk) this.insert(options.disk);
  }

  /** The latest host cycle that the drive was given. */
  get cycle(): number {
    return this.hostCycle;
  }

  /** The bus address. */
  get device(): number {
    return this.parts.deviceNumber;
  }

  /** The disk that is in the drive, or sliding into it. */
  get disk(): Disk | undefined {
    return this.parts.diskSide.slot.disk;
  }

  /** Where the head is, from 1 to 42.5. */
  get track(): number {
    return this.mechanism.track;
  }

  get led(): boolean {
    return this.parts.diskSide.led;
  }

  /** Whether the motor is on or a disk is sliding: the times when a host may want to fast-forward. */
  get busy(): boolean {
    return this.mechanism.spindle.motorOn || this.parts.diskSide.slot.moving;
  }

  /** @internal The board, at the host's cycle. */
  get board(): Board {
    this.lookAhead.settle();
    return this.parts;
  }

  /** @internal */
  get mechanism(): Mechanism {
    return this.parts.diskSide.mechanism;
  }

  /** @internal */
  get probe(): Probe | undefined {
    return this.board.diskSide.circuit.probe;
  }

  /** @internal */
  set probe(probe: Probe | undefined) {
    this.board.diskSide.settle(this.board.cpu.cycle);
    this.board.diskSide.circuit.probe = probe;
    this.board.cpu.takesShortcuts = !probe;
  }

  /** From `cycle` on, the host holds `lines` low: any of ATN, CLK and DATA. */
  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, ATN | CLK | DATA);
    this.runTo(cycle);
    this.board.setHostLines(lines);
  }

  /** The lines that the drive holds low at `cycle`. */
  lines(cycle: number): number {
    checkCycle(cycle, this.hostCycle);
    this.hostCycle = cycle;
    this.lookAhead.pollAt(this.clock.floor(cycle) + this.leadCycles);
    return this.parts.lines;
  }

  runTo(cycle: number): void {
    checkCycle(cycle, this.hostCycle);
    this.hostCycle = cycle;
    this.lookAhead.runTo(this.clock.floor(cycle) + this.leadCycles);
  }

  /**
   * Runs the drive alone until its firmware would answer ATN and any disk has slid in. The host's time stands
   * still meanwhile, so go on from the same cycle.
   */
  runUntilReady(): void {
    const { cpu, via1, diskSide } = this.board;
    for (let waited = 0; diskSide.slot.moving || cpu.p & I || (via1.ier & IRQ_CA1) === 0; waited += READY_POLL_CYCLES) {
      if (waited >= READY_LIMIT_CYCLES)
        throw new BitslipError("timeout", "the 1541's firmware did not become ready in 30 s");
      this.leadCycles += READY_POLL_CYCLES;
      this.runTo(this.hostCycle);
    }
  }

  /** Pulls the RESET line. RAM, the disk and the head stay as they are. */
  reset(cycle = this.hostCycle): void {
    this.runTo(cycle);
    this.board.reset();
  }

  /** Slides a disk in, after sliding out any that is there. That takes up to 0.75 s, except before the first cycle. */
  insert(disk: Disk): void {
    this.board.insert(disk);
  }

  /** Takes the disk out, with all that has been written to it. */
  eject(): Disk | undefined {
    return this.board.eject();
  }

  /** The byte at an address of the drive's CPU, with no side effects. */
  peek(address: number): number {
    return this.board.peek(checkInteger("address", address, 0, 0xffff));
  }

  /** Stores a byte in the drive's RAM. */
  poke(address: number, value: number): void {
    if (this.board.poke(checkInteger("address", address, 0, 0xffff), checkInteger("value", value, 0, 0xff))) return;
    throw new BitslipError("bad-argument", `a 1541 has no RAM at address ${address}`);
  }

  /** Everything, the ROM and the disk too, at any cycle. */
  save(): state.SavedState {
    const body: state.StateOf<typeof STATE> = {
      hostHz: this.hostHz,
      cycle: this.hostCycle,
      leadCycles: this.leadCycles,
      board: this.board.save(),
    };
    return { device: "1541", version: STATE_VERSION, ...body };
  }

  /** Goes on from a saved state, at its cycle, with a disk of its own. No event is sent. */
  restore(saved: state.SavedState): void {
    const { hostHz, cycle, leadCycles, board } = state.checkState(saved, "1541", STATE_VERSION, STATE);
    if (hostHz !== this.hostHz) throw state.badState(`its hostHz is ${hostHz}, and this drive's is ${this.hostHz}`);
    if (this.clock.floor(cycle) + leadCycles > board.cpu.cycle) throw state.badState("the drive is behind its host");
    this.board.check(board);
    this.hostCycle = cycle;
    this.leadCycles = leadCycles;
    this.board.restore(board);
  }
}
