/** A PAL Commodore 64 with a drive on its serial bus. It is a test bench for that drive, and makes no sound. */
import { bytes as OUR_KERNAL } from "../../../roms/c64/kernal.s?image";
import { BitslipError, checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Peripherals, Picture } from "../../chips/peripherals.js";
import type { Runner, TestPoints } from "../../chips/test-points.js";
import type { Device } from "../../device/device.js";
import { EventQueue } from "../../device/event-queue.js";
import { RomSocket, romShape } from "../../device/rom-socket.js";
import {
  bodyOf,
  HOST_HZ,
  INNER_STATE,
  labelled,
  type SavedState,
  type SaveStateOptions,
  wantsMedia,
} from "../../device/saved-state.js";
import type { Bench } from "../../mos6502/bench.js";
import { programOfPrg } from "../../mos6502/prg.js";
import { checkCycle } from "../../time/clock.js";
import type { Drive1541 } from "../1541/drive1541.js";
import type { SerialDrive } from "../drive/serial-drive.js";
import { BOARD_STATE, Board } from "./board.js";
import { DriveCable } from "./drive-cable.js";
import { BASIC_BYTES, CHARGEN_BYTES, KERNAL_BYTES } from "./memory.js";
import { pictureOf, showsText, textOf } from "./screen.js";
import { FRAME_CYCLES } from "./vic-registers.js";

/** Commodore's, which bitslip has not. Without them the computer runs only code that calls no ROM. */
export interface C64Roms {
  kernal?: Uint8Array;
  basic?: Uint8Array;
  chargen?: Uint8Array;
}

const FORMAT = {
  device: "c64",
  shape: state.record({
    hostHz: HOST_HZ,
    cycle: state.count,
    board: BOARD_STATE,
    kernal: romShape(KERNAL_BYTES),
    basic: romShape(BASIC_BYTES),
    chargen: romShape(CHARGEN_BYTES),
    drive: INNER_STATE,
  }),
  migrations: [],
};

const RUN = "RUN\r";

/** Its cycles are its CPU's. The handlers of its drive run at the end of the frame, or else of the call. */
export class C64<Drive extends SerialDrive = Drive1541> implements Device, Peripherals {
  readonly hostHz: number;
  readonly drive: Drive;
  /** @internal */
  readonly board: Board;
  private readonly cable: DriveCable;
  private readonly events = new EventQueue(this);
  private readonly roms: Readonly<Record<keyof C64Roms, RomSocket>>;

  /** The computer runs the drive from now on. */
  constructor(drive: Drive, { kernal, basic, chargen }: C64Roms = {}) {
    if (typeof drive?.lines !== "function" || drive.cycle + drive.hostClock.rebasedCycles !== 0)
      throw new BitslipError("bad-argument", "a C64 takes a Commodore drive that is still at cycle 0");
    this.hostHz = drive.hostHz;
    this.drive = drive;
    this.cable = new DriveCable(drive);
    this.board = new Board(this.cable);
    const { map } = this.board;
    const socket = (name: string, memory: Uint8Array, given?: Uint8Array, ours?: Uint8Array): RomSocket =>
      new RomSocket(`a C64's ${name}`, memory, ours ?? memory, given);
    this.roms = {
      kernal: socket("KERNAL", map.kernal, kernal, OUR_KERNAL),
      basic: socket("BASIC", map.basic, basic),
      chargen: socket("character ROM", map.chargen, chargen),
    };
    this.cable.catchUp(0);
  }

  get cycle(): number {
    return this.board.cpu.cycle - this.drive.hostClock.rebasedCycles;
  }

  /** Whether the drive is. */
  get busy(): boolean {
    return this.drive.busy;
  }

  get showsText(): boolean {
    return showsText(this.board.vic);
  }

  /** The last byte that was written to $D7FF, where a test program gives 0 for a pass. */
  get verdict(): number | undefined {
    return this.board.verdict;
  }

  /** @internal The debugger counts the drive's beats. They are the shorter, so it can stop between any two of either. */
  get testPoints(): TestPoints {
    const { board, drive, cable } = this;
    const host: Bench = {
      cpu: board.cpu,
      get verdict() {
        return board.verdict;
      },
      // A run of no cycles comes from inside the CPU, where no handler must run.
      runCpuTo: (cycle) => (cycle > board.cpu.cycle ? this.runFrames(cycle) : cable.catchUp(board.cpu.cycle)),
      peek: (address) => this.peek(address),
      poke: (address, value) => board.poke(address, value),
      currentDisk: () => drive.drive.currentDisk(),
    };
    const hostPc = (): number => board.cpu.instructionAddress;
    return { ...drive.testPoints, host, hostPc, runner: new DriveTimeRunner(this), peripherals: this };
  }

  runTo(cycle: number): void {
    this.advance(cycle);
    this.events.finish();
  }

  /** Pulls the reset line, which the drive shares. RAM stays as it is. */
  reset(cycle = this.cycle): void {
    this.advance(cycle);
    this.together(() => {
      this.board.reset();
      this.cable.catchUp(this.board.cpu.cycle);
      this.drive.reset();
    });
    this.events.finish();
  }

  /** It rebases the drive too. */
  rebase(cycle: number): void {
    this.runTo(this.cycle);
    this.drive.rebase(cycle);
  }

  /** Types LOAD"*",8,1 once BASIC is ready, and RUN if it gets ready again. Given a PRG file, it runs that instead. */
  autostart(program?: Uint8Array): void {
    if (program === undefined) this.board.typist.start([`LOAD"*",${this.drive.device},1\r`, RUN]);
    else this.board.typist.start([RUN], programOfPrg(program));
  }

  type(text: string): void {
    this.board.keys.type(text);
    this.board.settle();
  }

  setKey(key: string, down: boolean, cycle = this.cycle): void {
    checkCycle(cycle, this.cycle);
    this.board.keys.set(key, down, cycle + this.drive.hostClock.rebasedCycles, this.board.cpu.cycle);
    this.board.settle();
  }

  text(): string {
    return textOf(this.board.vic, this.board.map);
  }

  /** 384 by 272, with each line as the beam last passed it. */
  picture(): Picture {
    this.board.vic.runTo(this.board.cpu.cycle);
    return pictureOf(this.board.vic, this.board.map);
  }

  /** What the CPU would read, with no side effects. */
  peek(address: number): number {
    return this.cable.withoutRunning(() => this.board.peek(checkInteger("address", address, 0, 0xffff)));
  }

  /** Stores a byte in RAM, also under a ROM. */
  poke(address: number, value: number): void {
    if (this.board.poke(checkInteger("address", address, 0, 0xffff), checkInteger("value", value, 0, 0xff))) return;
    throw new BitslipError("bad-argument", `a C64 has a register at address ${address}, and no RAM`);
  }

  /** The computer with its ROMs, its drive and the disk. */
  save(options?: SaveStateOptions): SavedState {
    const { hostHz, cycle, roms } = this;
    const media = wantsMedia(options);
    const saved = { kernal: roms.kernal.save(media), basic: roms.basic.save(media), chargen: roms.chargen.save(media) };
    return labelled(FORMAT, {
      hostHz,
      cycle,
      board: this.board.save(),
      ...saved,
      drive: { ...this.drive.save(options) },
    });
  }

  restore(saved: SavedState): void {
    const { roms } = this;
    const { cycle, board, drive, kernal, basic, chargen } = bodyOf(FORMAT, saved, this.hostHz);
    const restorers = [
      this.drive.prepareRestore(drive),
      roms.kernal.prepare(kernal),
      roms.basic.prepare(basic),
      roms.chargen.prepare(chargen),
      this.board.prepare(board),
    ];
    // A debugger may leave the drive a cycle behind.
    if (![0, 1].includes(cycle - Number(drive.cycle)) || drive.rebasedCycles !== board.cpu.cycle - cycle)
      throw state.badState("its parts disagree about the time");
    this.together(() => {
      for (const restore of restorers) restore();
      this.cable.restore(this.board);
    });
    this.events.finish();
  }

  /** @internal Runs until the drive has run so many of its own beats. */
  runToDriveCycle(driveCycle: number): void {
    const { board, cable, drive } = this;
    const { hostClock } = drive;
    const cycle = hostClock.cycleOf(driveCycle) + hostClock.rebasedCycles;
    const isPast = hostClock.tickOf(cycle - hostClock.rebasedCycles) > driveCycle;
    this.together(() => {
      while (board.cpu.cycle < cycle) board.runCpuTo(cycle);
      cable.catchUp(isPast ? cycle - 1 : cycle);
      drive.runBoardTo(driveCycle);
    });
    this.events.finish();
  }

  private advance(cycle: number): void {
    checkCycle(cycle, this.cycle);
    // Counted from power-on, since a handler may rebase.
    const goalCycle = cycle + this.drive.hostClock.rebasedCycles;
    this.drive.hostClock.tickAt(cycle);
    do this.runFrame(goalCycle);
    while (this.board.cpu.cycle < goalCycle);
  }

  /** Returns early if the CPU stops, and at a verdict. */
  private runFrames(cycle: number): void {
    const { cpu, verdict } = this.board;
    do this.runFrame(cycle);
    while (cpu.cycle < cycle && !cpu.stopped && this.verdict === verdict);
    this.events.finish();
  }

  private runFrame(limitCycle: number): void {
    const { board } = this;
    this.together(() => {
      board.runCpuTo(Math.min(limitCycle, (Math.floor(board.cpu.cycle / FRAME_CYCLES) + 1) * FRAME_CYCLES));
      this.cable.catchUp(board.cpu.cycle);
    });
  }

  private together(action: () => void): void {
    this.events.together(this.drive.events, action);
  }
}

/** It is a class for the same reason as `CpuRunner`. */
class DriveTimeRunner implements Runner {
  constructor(private readonly c64: C64<SerialDrive>) {}

  get cycle(): number {
    return this.c64.drive.board.beat;
  }

  runTo(cycle: number): void {
    this.c64.runToDriveCycle(cycle);
  }

  save(): SavedState {
    return this.c64.save();
  }

  restore(saved: SavedState): void {
    this.c64.restore(saved);
  }
}
