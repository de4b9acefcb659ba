/**
 * Western Digital's WD1770 and WD1772.
 *
 *   host:   A1 A0, data, MR, DDEN  ->  |        |  ->  MO, STEP, DIRC, WG, WD     :drive
 *           DRQ, INTRQ             <-  | WD177x |  <-  RD, IP, TR00, WPRT
 *
 * It follows the data sheet, and where that is silent or wrong, what the authors of beebjit and Hatari report of real
 * chips. We measured none. Not modelled: write precompensation, and the microseconds that a register takes to show
 * what was written to it.
 */

import * as state from "../../base/state.js";
import { indexAt } from "../../drive/index-hole.js";
import { byteRegister, type Register } from "../../drive/registers.js";
import type { ShugartDrive } from "../../drive/shugart-drive.js";
import { CRC_BYTES } from "../../encodings/mfm/ibm-standard.js";
import { Timer } from "../../time/scheduler.js";
import { type Board, type ChipDrive, prepareTimers, Request, SEQUENCER_FIELDS, Sequencer } from "../fdc/sequencer.js";
import {
  isTypeI,
  kindOf,
  SETTLE_MS,
  WD_REGISTERS,
  WdCommand,
  type WdCore,
  WdFlag,
  type WdModel,
  WdRegister,
  type WdRegisters,
  WdStatus,
} from "./core.js";
import { giveByte } from "./data-register.js";
import { afterStep, beginPositioning } from "./positioning.js";
import { onDataByte, onGapByte, onIdByte, onMark, search, writeSectorOn } from "./sectors.js";
import { afterFirstByte, atFirstIndex, beginTrack, writeTrackOn } from "./tracks.js";
import { commandMessage, nameOf, resultMessage, statusNote } from "./wording.js";

/** In place of a unit, when no drive is selected. */
export const NO_UNIT = -1;

export const WD_CHIP_STATE = state.record({
  ...SEQUENCER_FIELDS,
  model: state.oneOf("1770", "1772"),
  unit: state.int(NO_UNIT, 3),
  regs: WD_REGISTERS,
  dueTick: state.due,
});

type WdChipState = state.StateOf<typeof WD_CHIP_STATE>;

/** In index pulses. */
const SPIN_UP_PULSES = 6;
const SEARCH_PULSES = 5;
const MOTOR_OFF_PULSES = 9;
/** For 900 clocks, by Hatari's notes, another type I command still takes the place of the first. */
const TYPE_I_START_US = 112.5;
/** A guess, long enough for a host that waits to see the busy bit. */
const START_US = 32;

// biome-ignore format: as in the declared state
const POWER_ON: Readonly<WdRegisters> = {
  command: 0, status: 0, track: 0, sector: 1, data: 0, step: "idle", count: 0, indexPulses: 0,
  idTrack: 0, idSector: 0, idLength: 0, stepsInward: false, showsTypeI: true, motorOn: false,
  drq: false, intrq: false, conditions: 0,
};

export class WdChip<Drive extends ChipDrive = ShugartDrive> extends Sequencer<WdChipState, Drive> implements WdCore {
  readonly regs: WdRegisters = { ...POWER_ON };
  /** The select lines are the board's, and not the chip's. */
  private unit = 0;
  private readonly delay = new Timer(() => this.afterDelay());

  constructor(
    board: Board<Drive>,
    readonly model: WdModel,
  ) {
    super(board);
    this.timers.add(this.delay);
    this.select(this.drives[0]);
  }

  get requests(): number {
    return (this.regs.intrq ? Request.interrupt : 0) | (this.regs.drq ? Request.drq : 0);
  }

  get isBusy(): boolean {
    return this.regs.step !== "idle";
  }

  /** Whether nothing that the drive does can matter to it, until its next command. */
  get isAsleep(): boolean {
    return !(this.isBusy || this.countsIndexPulses);
  }

  protected get nextByteRequests(): number {
    return this.nextByteRaisesDrq ? Request.drq : 0;
  }

  private get nextByteRaisesDrq(): boolean {
    const { step, count, command } = this.regs;
    if (step === "readData") return count > CRC_BYTES;
    if (step === "writeData") return count > 1;
    if (step === "id") return kindOf(command) === WdCommand.readAddress;
    return step === "readTrack" || step === "writeTrack";
  }

  protected get countsIndexPulses(): boolean {
    return this.regs.motorOn || this.regs.conditions !== 0;
  }

  /** A type I status follows the index pin. */
  protected get isStatusSteady(): boolean {
    const { showsTypeI, motorOn, intrq, drq } = this.regs;
    return !(intrq || drq || (showsTypeI && motorOn));
  }

  read(register: number): number {
    const { regs } = this;
    const value = this.peek(register);
    if (register === WdRegister.status && regs.intrq && (regs.conditions & WdFlag.immediate) === 0) {
      regs.intrq = false;
      this.changeCount++;
    } else if (register === WdRegister.data && regs.drq) {
      regs.drq = false;
      this.changeCount++;
      this.probe?.taken?.(this.tick, value, 0);
    }
    return value;
  }

  peek(register: number): number {
    const { regs } = this;
    if (register === WdRegister.status) return this.status();
    return register === WdRegister.data ? regs.data : register === WdRegister.track ? regs.track : regs.sector;
  }

  write(register: number, value: number): void {
    const { regs } = this;
    this.changeCount++;
    if (register === WdRegister.data) {
      regs.data = value;
      regs.drq = false;
    } else if (register === WdRegister.track) regs.track = value;
    else if (register === WdRegister.sector) regs.sector = value;
    else this.change(() => this.takeCommand(value));
  }

  selectUnit(unit: number): void {
    this.unit = unit;
    this.select(this.drives[unit]);
    this.setMotor(this.regs.motorOn);
  }

  /** The track and data registers keep what they held. */
  reset(): void {
    const { track, data } = this.regs;
    this.halt();
    Object.assign(this.regs, POWER_ON, { track, data });
    this.setMotor(false);
  }

  wait(step: WdRegisters["step"], us: number): void {
    this.regs.step = step;
    this.delay.set(this.tick + this.ticksOf(us));
  }

  finish(bits = 0): void {
    const { regs } = this;
    this.halt();
    regs.status |= bits;
    regs.intrq = true;
    this.probe?.command?.(this.tick, resultMessage(regs, this.status(), false));
  }

  onMark(mark: number): boolean {
    return onMark(this, mark);
  }

  onByte(byte: number): void {
    const { step } = this.regs;
    if (step === "readData") onDataByte(this, byte);
    else if (step === "id") onIdByte(this, byte);
    else if (step === "readTrack") giveByte(this, byte);
    else if (step === "dataMark" || step === "gap2") onGapByte(this);
  }

  onByteWanted(): void {
    const { step } = this.regs;
    if (step === "writeTrack") writeTrackOn(this);
    else if (step === "writeData" || step === "writeEnd") writeSectorOn(this);
  }

  registers(): Register[] {
    return [...this.ownRegisters(), ...this.path.registers()];
  }

  /** Without the data path's. */
  ownRegisters(): Register[] {
    const { regs } = this;
    const status = this.status();
    return [
      { name: "command", value: regs.command, bits: 8, note: `${nameOf(regs.command)}: ${regs.step}` },
      { name: "status", value: status, bits: 8, note: statusNote(status, regs.showsTypeI) },
      byteRegister("track", regs.track),
      byteRegister("sector", regs.sector),
      byteRegister("data", regs.data),
      { name: "DRQ", value: Number(regs.drq), bits: 1 },
      { name: "INTRQ", value: Number(regs.intrq), bits: 1 },
    ];
  }

  save(): WdChipState {
    const { model, unit } = this;
    return { ...this.saveShared(), model, unit, regs: { ...this.regs }, dueTick: this.delay.dueTick };
  }

  prepare(saved: WdChipState, tick: number): () => void {
    if (saved.model !== this.model) throw state.badState(`it is of a WD${saved.model}, and this is a WD${this.model}`);
    const restoreShared = this.prepareShared(saved, tick, this.drives[saved.unit]);
    const restoreTimer = prepareTimers([this.delay], [saved.dueTick], tick);
    return () => {
      this.unit = saved.unit;
      Object.assign(this.regs, saved.regs);
      restoreTimer();
      restoreShared();
    };
  }

  protected onIndex(): void {
    const { regs } = this;
    const { step } = regs;
    if (regs.conditions & WdFlag.onIndex) regs.intrq = true;
    regs.indexPulses = Math.min(regs.indexPulses + 1, MOTOR_OFF_PULSES);
    if (step === "idle" && regs.indexPulses >= MOTOR_OFF_PULSES) this.setMotor(false);
    else if (step === "spinUp" && regs.indexPulses >= SPIN_UP_PULSES) this.afterSpinUp();
    else if (step === "index") atFirstIndex(this);
    else if (step === "readTrack" || step === "writeTrack") this.endTrack();
    else if (regs.indexPulses >= SEARCH_PULSES && (step === "idMark" || step === "id" || step === "dataMark"))
      this.finish(WdStatus.recordNotFound);
  }

  private status(): number {
    const { regs, drive } = this;
    const shared = regs.status | (regs.motorOn ? WdStatus.motorOn : 0) | (this.isBusy ? WdStatus.busy : 0);
    if (!regs.showsTypeI) return shared | (regs.drq ? WdStatus.drq : 0);
    if (!drive) return shared;
    const pins = (drive.track === 0 ? WdStatus.track0 : 0) | (indexAt(drive.mechanism, this.tick) ? WdStatus.index : 0);
    return shared | (drive.writable ? 0 : WdStatus.writeProtect) | (regs.motorOn ? pins : 0);
  }

  private takeCommand(command: number): void {
    const { regs } = this;
    const forces = kindOf(command) === WdCommand.forceInterrupt;
    const replaces = regs.step === "start" && isTypeI(command) && isTypeI(regs.command);
    if (this.isBusy && !forces && !replaces) return;
    // The command that ends an immediate interrupt's condition does not yet take the line down.
    if ((regs.conditions & WdFlag.immediate) === 0) regs.intrq = false;
    regs.conditions = 0;
    this.probe?.command?.(this.tick, commandMessage(command, regs, this.model));
    if (forces) this.forceInterrupt(command);
    else {
      Object.assign(regs, { command, status: 0, drq: false, showsTypeI: isTypeI(command) });
      this.wait("start", isTypeI(command) ? TYPE_I_START_US : START_US);
    }
  }

  /** By the data sheet and beebjit's notes, a command that is stopped loses only its busy bit. So DRQ stays. */
  private forceInterrupt(command: number): void {
    const { regs } = this;
    const wasBusy = this.isBusy;
    this.halt();
    if (wasBusy) this.probe?.command?.(this.tick, resultMessage(regs, this.status(), true));
    else {
      Object.assign(regs, { status: 0, drq: false, showsTypeI: true });
      this.setMotor(true);
    }
    Object.assign(regs, { command, conditions: command & (WdFlag.onIndex | WdFlag.immediate) });
    if (command & WdFlag.immediate) regs.intrq = true;
  }

  private afterDelay(): void {
    const { regs } = this;
    const { step } = regs;
    if (step === "start") {
      const spinsUp = !regs.motorOn && (regs.command & WdFlag.noSpinUp) === 0;
      this.setMotor(true);
      if (spinsUp) Object.assign(regs, { step: "spinUp", indexPulses: 0 });
      else this.afterSpinUp();
    } else if (step === "step") afterStep(this);
    else if (step === "settle") this.afterSettling();
    else if (step === "firstByte") afterFirstByte(this);
    else if (step === "end") this.finish();
  }

  private afterSpinUp(): void {
    const { command } = this.regs;
    if (isTypeI(command)) beginPositioning(this);
    else if (command & WdFlag.settle) this.wait("settle", 1000 * SETTLE_MS[this.model]);
    else this.afterSettling();
  }

  private afterSettling(): void {
    const kind = kindOf(this.regs.command);
    const writes = kind === WdCommand.writeSector || kind === WdCommand.writeTrack;
    if (writes && this.drive?.writable === false) this.finish(WdStatus.writeProtect);
    else if (kind >= WdCommand.readTrack) beginTrack(this);
    else search(this);
  }

  /** Write Track has asked for one byte more than the track had room for. */
  private endTrack(): void {
    if (this.regs.step === "writeTrack") this.regs.drq = false;
    this.finish();
  }

  private halt(): void {
    this.path.stop();
    this.delay.cancel();
    this.regs.step = "idle";
    this.regs.indexPulses = 0;
  }

  /** MO runs the motor of every drive. */
  setMotor(on: boolean): void {
    this.regs.motorOn = on;
    for (const drive of this.drives) drive?.setMotor(this.tick, on, drive === this.drive);
  }
}
