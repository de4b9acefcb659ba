/**
 * The 1581's board, in its own cycles.
 *
 *   $0000-$1FFF  RAM         $4000-$5FFF  the 8520      $8000-$FFFF  the ROM
 *   $2000-$3FFF  open bus    $6000-$7FFF  the WD1772
 *
 *   PA0 low for head 1, PA1 low when ready, PA2 low for the motor, PA3-4 address, PA6 LED, PA7 low after a disk change
 *   PB0 DATA in, PB1 DATA out, PB2 CLK in, PB3 CLK out, PB4 ATNA, PB5 fast serial outward, PB6 low when protected,
 *   PB7 and FLAG ATN in
 */
import { bytes as OUR_ROM } from "../../../roms/1581/firmware.s?image";
import * as state from "../../base/state.js";
import { CIA_8520_STATE, Cia8520 } from "../../chips/cia/cia8520.js";
import { CRA, DDRB, ICR, ICR_FLAG, PRA, PRB } from "../../chips/cia/registers.js";
import { FOR_GOOD } from "../../chips/via-registers.js";
import { WD_CHIP_STATE } from "../../chips/wd177x/chip.js";
import { WdRegister } from "../../chips/wd177x/core.js";
import type { Probe } from "../../drive/probe.js";
import { flags, type Register } from "../../drive/registers.js";
import { SHUGART_DRIVE_STATE, type ShugartDrive } from "../../drive/shugart-drive.js";
import { SLOT_STATE } from "../../drive/slot.js";
import { DEVICE } from "../../mos6502/cpu.js";
import { I } from "../../mos6502/flags.js";
import {
  ATNA,
  BOARD_FIELDS,
  type BoardDesign,
  type BoardOptions,
  CLK_OUT,
  CLOCK_HZ,
  DATA_OUT,
  type Owner,
  SerialBoard,
} from "../drive/board.js";
import { fastLines, hearFastLines } from "../drive/fast-serial.js";
import { LARGE_ROM_BYTES } from "../drive/roms.js";
import { type BoardWd, newWd } from "../drive/wd-on-board.js";
import { ATN, CLK, DATA, SRQ } from "../serial/lines.js";

export const CPU_HZ = 2_000_000;
const TICKS_PER_CYCLE = CLOCK_HZ / CPU_HZ;
const RAM_BYTES = 0x2000;
const CIA = 0x4000;
const WD = 0x6000;
/** The address bits that choose a chip. */
const SELECT = 0xe000;

const LOWER_HEAD = 0x01;
const NOT_READY = 0x02;
const MOTOR_OFF = 0x04;
const ADDRESS = 0x18;
const LED = 0x40;
const SAME_DISK = 0x80;
const FAST_OUTWARD = 0x20;
const WRITABLE = 0x40;

const DESIGN: BoardDesign = {
  model: "1581",
  ourRom: OUR_ROM,
  romSizes: [LARGE_ROM_BYTES],
  ramBytes: RAM_BYTES,
  ramAt: (page) => (page << 8 < RAM_BYTES ? page << 8 : DEVICE),
  jobs: { address: 2, slots: 9, lastTrack: 80 },
};

export const BOARD_1581_STATE = state.record({
  ...BOARD_FIELDS,
  cia: CIA_8520_STATE,
  wd: WD_CHIP_STATE,
  drive: SHUGART_DRIVE_STATE,
  slot: SLOT_STATE,
});

type Board1581State = state.StateOf<typeof BOARD_1581_STATE>;

export class Board1581 extends SerialBoard {
  readonly cia = new Cia8520();
  readonly wd: BoardWd;
  declare protected readonly drive: ShugartDrive;
  protected readonly mayIdle = true;

  constructor(options: BoardOptions, drive: ShugartDrive, owner: Owner) {
    super(DESIGN, options, drive, owner);
    this.wd = newWd("1772", drive, owner.timers, (tick, direction) => drive.step(tick, direction));
  }

  get answersAtn(): boolean {
    const { cpu, cia } = this;
    return cia.interruptsOn(ICR_FLAG) && ((cpu.p & I) === 0 || (this.hostLines & ATN) !== 0);
  }

  reset(): void {
    this.cia.reset(this.cpu.cycle);
    this.cpu.reset();
    this.hearBus();
    this.change((tick) => {
      this.wd.reset();
      this.followPortA(tick);
    });
  }

  change(action: (tick: number) => void): void {
    this.runWd().change(action);
    this.update();
  }

  watch(probe: Probe | undefined): void {
    this.wd.watch(probe);
  }

  registers(): Register[] {
    const [a, b] = [this.peek(CIA + PRA), this.peek(CIA + PRB)];
    const drive = flags(a ^ (SAME_DISK | MOTOR_OFF | NOT_READY), "CHANGED LED - - - MOTOR READY -");
    const bus = flags(b ^ WRITABLE, "ATN PROTECTED FAST-OUT ATNA CLK-OUT CLK DATA-OUT DATA");
    return [
      { name: "$4000 drive", value: a, bits: 8, note: `head ${a & LOWER_HEAD ? 0 : 1} ${drive}`.trim() },
      { name: "$4001 bus", value: b, bits: 8, note: bus },
      ...this.runWd().look(() => this.wd.ownRegisters()),
    ];
  }

  read(address: number): number {
    const { cpu, cia } = this;
    const { cycle } = cpu;
    const register = address & 0xf;
    if ((address & SELECT) === WD) return this.readWd(address & 3);
    if ((address & SELECT) !== CIA) return cpu.dataBus;
    const isSteady = this.samplePort(register, cycle) && cia.portsArePlain;
    if (isSteady) {
      cpu.steadyCycles = FOR_GOOD;
      return cia.peek(register);
    }
    this.idle.disturbed = true;
    const value = cia.read(cycle, register);
    if (register === ICR) this.update();
    return value;
  }

  write(address: number, value: number): void {
    if ((address & SELECT) === CIA) this.writeCia(address & 0xf, value);
    else if ((address & SELECT) === WD) this.writeWd(address & 3, value);
    else this.writeElsewhere(address, value);
  }

  isUndoable(address: number, writes: boolean): boolean {
    const register = address & 0xf;
    // Reading the ready line of a turning disk moves the spindle on.
    const mayRead = register !== PRA || !this.drive.motor;
    return (address & SELECT) === CIA && (writes ? register === PRB : mayRead);
  }

  markChips(): () => void {
    const saved = this.cia.save();
    return () => this.cia.restore(saved);
  }

  override save(media: boolean): Board1581State {
    const { cia, drive } = this;
    const wd = this.runWd();
    cia.runTo(this.cpu.cycle);
    const disk = wd.look(() => ({ wd: wd.save(), drive: drive.save(wd.tick, media), slot: drive.slot.save(media) }));
    return { ...super.save(media), cia: cia.save(), ...disk };
  }

  override prepare(saved: Board1581State): () => void {
    const { cia, wd, drive } = this;
    const tick = saved.cpu.cycle * TICKS_PER_CYCLE;
    if (saved.cia.cycle !== saved.cpu.cycle) throw state.badState("its parts disagree about the time");
    const restorers = [
      super.prepare(saved),
      () => cia.restore(saved.cia),
      wd.prepare(saved.wd, tick),
      drive.slot.prepare(saved.slot, tick, drive.disk),
      drive.prepare(saved.drive, tick, ((saved.cia.pra | ~saved.cia.ddra) & LED) !== 0),
    ];
    return () => {
      wd.look(() => {
        for (const restore of restorers) restore();
      });
      this.update();
    };
  }

  update(): void {
    const { cpu, cia } = this;
    const port = cia.outputB;
    // The gate that answers ATN before any code has run. Unlike a 1541's, it does nothing while ATN is high.
    const answers = (this.hostLines & ATN) !== 0 && (port & ATNA) !== 0;
    const slowLines = (port & CLK_OUT ? CLK : 0) | (port & DATA_OUT || answers ? DATA : 0);
    this.lines = slowLines | fastLines(cia, (port & FAST_OUTWARD) !== 0);
    cpu.irq = cia.irq;
    const wdCycle = Math.ceil(this.wd.nextEventTick / TICKS_PER_CYCLE);
    this.setEventCycle(Math.min(cia.nextEventCycle, Math.max(wdCycle, cpu.cycle + 1)));
  }

  protected serve(): void {
    const { cpu, cia, lines } = this;
    if (cia.nextEventCycle <= cpu.cycle) {
      this.busLines(cpu.cycle - 1);
      cia.runTo(cpu.cycle);
    }
    this.runWd();
    this.update();
    if (this.lines !== lines) this.tellLines();
  }

  protected tellProbe(): void {
    if (this.wd.probe) this.runWd();
  }

  protected hearHost(changedLines: number): void {
    if (changedLines & this.hostLines & ATN) this.cia.pulseFlag(this.cpu.cycle);
    if (changedLines & SRQ) this.hearBus();
    this.update();
  }

  protected peekChip(address: number): number {
    if ((address & SELECT) === WD) return this.runWd().peek(address & 3);
    if ((address & SELECT) !== CIA) return this.cpu.dataBus;
    this.cia.runTo(this.cpu.cycle);
    this.samplePort(address & 0xf);
    return this.cia.peek(address & 0xf);
  }

  /** Puts on the CIA's pins what `register` is about to show. True for a port whose pins hold until the next event. */
  private samplePort(register: number, cycle?: number): boolean {
    const { cia, drive } = this;
    if (register === PRB) {
      cia.inputB = this.busInputs(cycle) | FAST_OUTWARD | (drive.writable ? WRITABLE : 0);
      return !this.neighbours;
    }
    if (register !== PRA) return false;
    const { spindle } = drive.mechanism;
    const isReady = spindle.motorOn && drive.readyAt(this.cpu.cycle * TICKS_PER_CYCLE);
    const low = (isReady ? NOT_READY : 0) | (drive.diskChanged ? SAME_DISK : 0) | ADDRESS;
    cia.inputA = (0xff ^ low) | ((this.deviceNumber - 8) << 3);
    return !spindle.motorOn || spindle.atSpeed;
  }

  private writeCia(register: number, value: number): void {
    const { cpu, cia } = this;
    if (cia.holds(register, value)) return;
    const [portA, portB] = [cia.outputA, cia.outputB];
    const mayMoveLines = register === PRB || register === DDRB || register === CRA;
    this.idle.disturbed = true;
    if (mayMoveLines) this.busLines(cpu.cycle);
    cia.write(cpu.cycle, register, value);
    if (cia.outputA !== portA) this.runWd().change((tick) => this.followPortA(tick));
    if ((cia.outputB ^ portB) & FAST_OUTWARD) this.hearBus();
    this.update();
    if (mayMoveLines) this.tellLines();
  }

  private followPortA(tick: number): void {
    const { drive } = this;
    const port = this.cia.outputA;
    drive.selectHead(tick, port & LOWER_HEAD ? 0 : 1);
    drive.mechanism.setMotor(tick, (port & MOTOR_OFF) === 0);
    drive.setLed((port & LED) !== 0);
  }

  private hearBus(): void {
    const { cia } = this;
    hearFastLines(cia, this.cpu.cycle, (cia.outputB & FAST_OUTWARD) !== 0, this.hostLines, this.busLines());
  }

  private readWd(register: number): number {
    const wd = this.runWd();
    const value = wd.read(register);
    wd.probe?.access(wd.tick, register, value, false);
    if (register === WdRegister.status && wd.statusHoldsTick > 0) this.cpu.steadyCycles = FOR_GOOD;
    this.idle.disturbed = true;
    return value;
  }

  private writeWd(register: number, value: number): void {
    const wd = this.runWd();
    wd.probe?.access(wd.tick, register, value, true);
    wd.write(register, value);
    this.idle.disturbed = true;
    if (register === WdRegister.command) this.update();
  }

  private runWd(): BoardWd {
    this.wd.run(this.cpu.cycle * TICKS_PER_CYCLE);
    return this.wd;
  }
}
