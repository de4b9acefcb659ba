/**
 * The 1571's board: a 1541's, with a second head, a faster clock, a CIA for fast serial transfers and a WD1770 for MFM.
 *
 *   $0000-$0FFF  2 KiB of RAM, twice    $1800-$1FFF  the two VIAs    $4000-$7FFF  the 6526
 *   $1000-$17FF  open bus               $2000-$3FFF  the WD1770      $8000-$FFFF  the ROM
 *
 *   VIA 1:  PA0 low on track 1, PA1 fast serial outward, PA2 head, PA5 2 MHz, PA7 low while a byte is ready
 *
 * The CPU's clock is the VIAs' and the CIA's too. The WD1770 shares the head, but moves neither it nor the motor.
 */
import { bytes as OUR_ROM } from "../../../roms/1571/firmware.s?image";
import * as state from "../../base/state.js";
import { CIA_STATE, Cia } from "../../chips/cia/cia.js";
import { DDRA, FOR_GOOD, ORA, ORA_NO_HANDSHAKE } from "../../chips/via-registers.js";
import { WD_CHIP_STATE } from "../../chips/wd177x/chip.js";
import { WdRegister } from "../../chips/wd177x/core.js";
import type { Drive } from "../../drive/drive.js";
import type { Probe } from "../../drive/probe.js";
import { flags, type Register } from "../../drive/registers.js";
import { STANDARD_TRACKS } from "../../encodings/commodore/layout.js";
import { DEVICE } from "../../mos6502/cpu.js";
import { Scheduler, Timer } from "../../time/scheduler.js";
import { BOARD_1541_FIELDS, Board1541, RAM_BYTES, SELECT, VIA1, VIA2 } from "../1541/board.js";
import { TICKS_PER_CYCLE } from "../1541/gcr-circuit.js";
import type { BoardDesign, BoardOptions, Owner } from "../drive/board.js";
import { fastLines, hearFastLines } from "../drive/fast-serial.js";
import { LARGE_ROM_BYTES } from "../drive/roms.js";
import { type BoardWd, newWd } from "../drive/wd-on-board.js";
import { SRQ } from "../serial/lines.js";

export const BEAT_HZ = 2_000_000;
const TICKS_PER_BEAT = 8;

const WD = 0x2000;
const CIA = 0x4000;
const ROM = 0x8000;

const OFF_TRACK_1 = 0x01;
const FAST_OUTWARD = 0x02;
const UPPER_HEAD = 0x04;
const TWO_MHZ = 0x20;
const NO_BYTE = 0x80;

const DESIGN: BoardDesign = {
  model: "1571",
  ourRom: OUR_ROM,
  romSizes: [LARGE_ROM_BYTES],
  ramBytes: RAM_BYTES,
  ramAt: (page) => (page < 0x10 ? (page & 7) << 8 : DEVICE),
  // The flag is EITHER_SIDE, of roms/1571/board.inc.
  jobs: { address: 0, slots: 6, lastTrack: 2 * STANDARD_TRACKS, flags: 0x04 },
};

export const BOARD_1571_STATE = state.record({
  ...BOARD_1541_FIELDS,
  cia: CIA_STATE,
  wd: WD_CHIP_STATE,
  byteReady: state.bool,
  ticksPerCycle: state.oneOf(TICKS_PER_BEAT, TICKS_PER_CYCLE),
  clockTick: state.due,
  isMidCycle: state.bool,
});

type Board1571State = state.StateOf<typeof BOARD_1571_STATE>;

export class Board1571 extends Board1541 {
  readonly cia = new Cia();
  readonly wd: BoardWd;
  private readonly timers: Scheduler;
  /** A guess: the clock changes on a whole microsecond, so that no cycle is cut short. */
  private readonly clockChange = new Timer(() => this.changeClock());
  /** At 1 MHz, the cycle whose first beat has passed; or else -1. */
  private begunCycle = -1;
  private probe: Probe | undefined = undefined;

  constructor(options: BoardOptions, drive: Drive, owner: Owner) {
    super(DESIGN, options, drive, owner);
    this.timers = owner.timers;
    this.timers.add(this.clockChange);
    this.wd = newWd("1770", drive, new Scheduler());
  }

  override get beat(): number {
    const { cycle } = this.cpu;
    return this.beatOf(cycle) + (cycle === this.begunCycle ? 1 : 0);
  }

  override beatOf(cycle: number): number {
    return this.diskSide.tickOf(cycle) / TICKS_PER_BEAT;
  }

  override cycleAt(beat: number): number {
    return Math.floor(this.diskSide.cyclesAt(beat * TICKS_PER_BEAT));
  }

  override runTo(beat: number, lastCycle = Infinity): void {
    super.runTo(beat, lastCycle);
    const { cycle } = this.cpu;
    if (beat === this.beatOf(cycle) + 1 && this.cycleAt(beat) === cycle) this.begunCycle = cycle;
  }

  override reset(): void {
    this.changeDrive(() => {
      this.cia.reset(this.cpu.cycle);
      this.wd.reset();
      super.reset();
    });
    this.followPortA();
    this.update();
  }

  override change(action: (tick: number) => void): void {
    this.changeDrive(() => this.diskSide.change(this.cpu.cycle, action));
    this.update();
  }

  override watch(probe: Probe | undefined): void {
    this.probe = probe;
    this.wd.watch(probe);
  }

  override registers(): Register[] {
    const value = this.peek(VIA1 + ORA_NO_HANDSHAKE);
    const lines = flags(value ^ (NO_BYTE | OFF_TRACK_1), "BYTE - - - - - FAST-OUT TRACK-1");
    const note = `${value & TWO_MHZ ? 2 : 1} MHz, head ${value & UPPER_HEAD ? 1 : 0} ${lines}`.trim();
    this.runWd();
    const mfm = this.wd.look(() => this.wd.ownRegisters().map((each) => ({ ...each, name: `WD ${each.name}` })));
    return [{ name: "$180F modes", value, bits: 8, note }, ...super.registers(), ...mfm];
  }

  override read(address: number): number {
    if (address >= WD) return address < CIA ? this.readWd(address & 3) : this.readCia(address & 0xf);
    const { cpu, diskSide } = this;
    const isDiskSide = (address & SELECT) === VIA2;
    if (!isDiskSide && !isPortA(address)) return super.read(address);
    this.samplePortA();
    const wasReady = diskSide.byteReady;
    const value = super.read(address);
    if (isDiskSide) diskSide.byteReady = false;
    // The next byte will show on PA7, or else give the next read of VIA 2 something to clear.
    const untilByte = Math.min(diskSide.nextOverflowCycle - cpu.cycle - 1, cpu.steadyCycles) | 0;
    if (isDiskSide || !wasReady) cpu.steadyCycles = wasReady ? 0 : untilByte;
    if (cpu.steadyCycles < FOR_GOOD) this.idle.disturbed = true;
    return value;
  }

  override write(address: number, value: number): void {
    const { cpu, diskSide } = this;
    if (address >= ROM) return;
    if (address >= CIA) this.writeCia(address & 0xf, value);
    else if (address >= WD) this.writeWd(address & 3, value);
    else if ((address & SELECT) === VIA2) {
      if (this.wd.isAsleep) super.write(address, value);
      else {
        this.changeDrive(() => super.write(address, value));
        this.update();
      }
      if (diskSide.byteReady) this.idle.disturbed = true;
      diskSide.byteReady = false;
    } else if (isPortA(address) || (address & (SELECT | 0xf)) === VIA1 + DDRA) {
      this.busLines(cpu.cycle);
      super.write(address, value);
      this.followPortA();
      this.update();
    } else super.write(address, value);
  }

  override isUndoable(address: number, writes: boolean, value: number): boolean {
    // A write to VIA 2 would bring a busy WD1770 up to date.
    return address < WD && super.isUndoable(address, writes, this.wd.isAsleep ? value : -1);
  }

  override save(media: boolean): Board1571State {
    const { cpu, cia, wd, diskSide } = this;
    cia.runTo(cpu.cycle);
    this.runWd();
    const shared = wd.look(() => ({ ...super.save(media), wd: wd.save() }));
    const clock = {
      ticksPerCycle: diskSide.ticksPerCycle === TICKS_PER_BEAT ? TICKS_PER_BEAT : TICKS_PER_CYCLE,
      clockTick: this.clockChange.dueTick,
      isMidCycle: cpu.cycle === this.begunCycle,
    } as const;
    return { ...shared, cia: cia.save(), byteReady: diskSide.byteReady, ...clock };
  }

  override beatOfSaved(saved: Board1571State): number {
    return saved.diskSide.circuit.tick / TICKS_PER_BEAT + Number(saved.isMidCycle);
  }

  override prepare(saved: Board1571State): () => void {
    const { cia, wd, diskSide } = this;
    const { cycle } = saved.cpu;
    const { tick } = saved.diskSide.circuit;
    const { clockTick, ticksPerCycle } = saved;
    const isClockSound = clockTick === Infinity || (clockTick >= tick && clockTick % TICKS_PER_CYCLE === 0);
    if (saved.cia.cycle !== cycle || tick % ticksPerCycle !== 0 || !isClockSound)
      throw state.badState("its parts disagree about the time");
    const restoreShared = super.prepare(saved, tick);
    const restoreWd = wd.prepare(saved.wd, tick);
    return () => {
      wd.look(() => {
        cia.restore(saved.cia);
        restoreWd();
        diskSide.setClock(cycle, tick, ticksPerCycle);
        this.clockChange.set(clockTick);
        this.begunCycle = saved.isMidCycle ? cycle : -1;
        restoreShared();
        diskSide.byteReady = saved.byteReady;
      });
      this.update();
    };
  }

  override update(): void {
    const { cpu, cia, wd, diskSide } = this;
    super.update();
    this.lines |= fastLines(cia, (this.via1.outputA & FAST_OUTWARD) !== 0);
    cpu.irq ||= cia.irq;
    // One circuit at a time tells a debugger what it makes of the pulses.
    const probe = wd.isBusy ? undefined : this.probe;
    if (diskSide.reader && probe !== diskSide.circuit.probe) diskSide.circuit.runTo(diskSide.tickOf(cpu.cycle));
    diskSide.circuit.probe = probe;
    const wdCycle = Math.ceil(diskSide.cyclesAt(wd.nextEventTick));
    this.setEventCycle(Math.min(this.eventCycle, cia.nextEventCycle, Math.max(wdCycle, cpu.cycle + 1)));
  }

  protected override serve(): void {
    const { cpu, cia, wd, lines } = this;
    const tick = this.diskSide.tickOf(cpu.cycle);
    if (cia.nextEventCycle <= cpu.cycle) {
      this.busLines(cpu.cycle - 1);
      cia.runTo(cpu.cycle);
    }
    if (this.timers.dueTick <= tick) {
      this.changeDrive(() => super.serve());
      this.update();
    } else {
      if (wd.nextEventTick <= tick) this.runWd();
      super.serve();
    }
    if (this.lines !== lines) this.tellLines();
  }

  protected override tellProbe(): void {
    if (this.probe && (this.wd.isBusy || !this.diskSide.reader)) this.runWd();
  }

  protected override hearHost(changedLines: number): void {
    // ATN's edge latches port A.
    this.samplePortA();
    super.hearHost(changedLines);
    if ((changedLines & SRQ) === 0) return;
    this.hearBus();
    this.update();
  }

  protected override peekChip(address: number): number {
    if (address >= CIA) {
      this.cia.runTo(this.cpu.cycle);
      return this.cia.peek(address & 0xf);
    }
    if (address >= WD) {
      this.runWd();
      return this.wd.peek(address & 3);
    }
    this.samplePortA();
    return super.peekChip(address);
  }

  private samplePortA(): void {
    const { diskSide } = this;
    diskSide.takeBytes(this.cpu.cycle);
    this.via1.inputA = 0xff ^ (diskSide.byteReady ? NO_BYTE : 0) ^ (diskSide.mechanism.track === 1 ? OFF_TRACK_1 : 0);
  }

  private followPortA(): void {
    const { cpu, diskSide } = this;
    const head = this.via1.outputA & UPPER_HEAD ? 1 : 0;
    if (head !== diskSide.mechanism.head) this.change((tick) => diskSide.mechanism.selectHead(tick, head));
    if (this.wantedTicksPerCycle !== diskSide.ticksPerCycle && !this.clockChange.isSet)
      this.clockChange.set(Math.ceil(diskSide.tickOf(cpu.cycle + 1) / TICKS_PER_CYCLE) * TICKS_PER_CYCLE);
    this.hearBus();
  }

  private get wantedTicksPerCycle(): number {
    return this.via1.outputA & TWO_MHZ ? TICKS_PER_BEAT : TICKS_PER_CYCLE;
  }

  private changeClock(): void {
    const { cpu, diskSide } = this;
    diskSide.setClock(cpu.cycle, diskSide.tickOf(cpu.cycle), this.wantedTicksPerCycle);
  }

  private hearBus(): void {
    const isOutward = (this.via1.outputA & FAST_OUTWARD) !== 0;
    hearFastLines(this.cia, this.cpu.cycle, isOutward, this.hostLines, this.busLines());
  }

  private readCia(register: number): number {
    this.idle.disturbed = true;
    const value = this.cia.read(this.cpu.cycle, register);
    this.update();
    return value;
  }

  private writeCia(register: number, value: number): void {
    this.idle.disturbed = true;
    this.busLines(this.cpu.cycle);
    this.cia.write(this.cpu.cycle, register, value);
    this.update();
    this.tellLines();
  }

  private readWd(register: number): number {
    const { cpu, wd } = this;
    this.runWd();
    const value = wd.read(register);
    if (register === WdRegister.status && wd.statusHoldsTick > 0) cpu.steadyCycles = FOR_GOOD;
    this.idle.disturbed = true;
    return value;
  }

  private writeWd(register: number, value: number): void {
    this.idle.disturbed = true;
    this.runWd(() => this.wd.write(register, value));
    this.update();
  }

  /**
   * Brings the WD1770 up to the CPU, and then does something to it. The GCR circuit goes first, since the chip may move
   * the spindle on to its next slice, and it must hear of any track that the chip has laid down.
   */
  private runWd(action?: () => void): void {
    const { cpu, diskSide } = this;
    const { disk } = diskSide.mechanism;
    const revision = disk?.revision;
    diskSide.settle(cpu.cycle);
    this.wd.run(diskSide.tickOf(cpu.cycle));
    action?.();
    if (disk?.revision !== revision) diskSide.change(cpu.cycle, () => {});
  }

  /** Does something that may change what the head reads. */
  private changeDrive(action: () => void): void {
    this.runWd(() => this.wd.change(action));
  }
}

function isPortA(address: number): boolean {
  const place = address & (SELECT | 0xf);
  return place === VIA1 + ORA || place === VIA1 + ORA_NO_HANDSHAKE;
}
