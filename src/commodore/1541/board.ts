/**
 * The 1541's board, in its own cycles.
 *
 *   $0000-$07FF  RAM        $1800-$1BFF  VIA 1, the serial bus     $8000-$FFFF  the ROM, twice
 *   $0800-$17FF  open bus   $1C00-$1FFF  VIA 2, the disk           A13 and A14 are not decoded below $8000
 *
 *   VIA 1:  PB0 DATA in, PB1 DATA out, PB2 CLK in, PB3 CLK out, PB4 ATNA, PB5-6 address, PB7 and CA1 ATN in
 */
import * as state from "../../base/state.js";
import { Via } from "../../chips/via.js";
import { DDRB, FOR_GOOD, IRQ_CA1, ORA, ORB, SR } from "../../chips/via-registers.js";
import { VIA_STATE } from "../../chips/via-state.js";
import type { Drive } from "../../drive/drive.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import { LAST_TRACK } from "../../encodings/commodore/layout.js";
import { DEVICE } from "../../mos6502/cpu.js";
import { I } from "../../mos6502/flags.js";
import {
  ATNA,
  BOARD_FIELDS,
  type BoardDesign,
  type BoardOptions,
  CLK_OUT,
  DATA_OUT,
  type Owner,
  SerialBoard,
} from "../drive/board.js";
import { ATN, CLK, DATA } from "../serial/lines.js";
import { DISK_SIDE_STATE, DiskSide } from "./disk-side.js";
import { TICKS_PER_CYCLE } from "./gcr-circuit.js";
import { registersOf } from "./registers.js";

export const CPU_HZ = 1_000_000;
export const RAM_BYTES = 0x800;
export const ROM_BYTES = 0x4000;
const EXTRA_RAM_BYTES = 0x2000;
export const VIA1 = 0x1800;
export const VIA2 = 0x1c00;
/** The address bits that tell the two VIAs and open bus apart. */
export const SELECT = 0x9c00;

const EXTRA_RAM = state.list(state.oneOf<number>(0x2000, 0x4000, 0x6000, 0x8000, 0xa000));

interface Design1541 extends BoardDesign {
  /** Where the expansions are, if there are any. */
  readonly extraRam?: readonly number[];
}

/** An expansion answers in place of whatever repeats at its addresses. */
export function design1541(ourRom: Uint8Array, extraRam: readonly number[] = []): Design1541 {
  const starts = [...new Set(state.checkArgument("extraRam", extraRam, EXTRA_RAM))].sort((a, b) => a - b);
  return {
    model: "1541",
    ourRom,
    romSizes: [ROM_BYTES, 0x6000, 0x8000],
    ramBytes: RAM_BYTES + starts.length * EXTRA_RAM_BYTES,
    extraRam: starts.length > 0 ? starts : undefined,
    ramAt(page) {
      const [index, offset] = [starts.indexOf((page & 0xe0) << 8), (page & 0x1f) << 8];
      if (index >= 0) return RAM_BYTES + index * EXTRA_RAM_BYTES + offset;
      return page < 0x80 && offset < RAM_BYTES ? offset : DEVICE;
    },
    jobs: { address: 0, slots: 6, lastTrack: LAST_TRACK },
  };
}

export const BOARD_1541_FIELDS = {
  ...BOARD_FIELDS,
  via1: VIA_STATE,
  diskSide: DISK_SIDE_STATE,
};

const CABLE_STATE = state.record({ hostLines: state.u8, hasStrobed: state.bool });

/** A parallel cable, as the board sees it. */
export interface DriveEnd {
  /** CA2 may have moved. */
  follow(): void;
  save(): state.StateOf<typeof CABLE_STATE>;
  /** The VIA has been restored. */
  restore(saved: state.StateOf<typeof CABLE_STATE>): void;
}

/** A drive with neither stores neither key. */
export const EXTRA_FIELDS = { extraRam: state.optional(EXTRA_RAM), cable: state.optional(CABLE_STATE) };

type Board1541State = state.RecordOf<typeof BOARD_1541_FIELDS> & Partial<state.RecordOf<typeof EXTRA_FIELDS>>;

export class Board1541 extends SerialBoard {
  readonly via1 = new Via();
  readonly diskSide: DiskSide;
  cable: DriveEnd | undefined = undefined;
  private readonly extraRam: Design1541["extraRam"];

  constructor(design: Design1541, options: BoardOptions, drive: Drive, owner: Owner) {
    super(design, options, drive, owner);
    this.extraRam = design.extraRam;
    this.diskSide = new DiskSide(drive, owner.timers);
    this.via1.setCa1(false);
  }

  get answersAtn(): boolean {
    const { cpu, via1 } = this;
    const acknowledges = (this.hostLines & ATN) !== 0 && (via1.orb & via1.ddrb & ATNA) !== 0;
    return (via1.ier & IRQ_CA1) !== 0 && ((cpu.p & I) === 0 || acknowledges);
  }

  protected get mayIdle(): boolean {
    return this.diskSide.mechanism.spindle.atRest;
  }

  reset(): void {
    this.via1.reset(this.cpu.cycle);
    this.diskSide.reset(this.cpu.cycle);
    this.cpu.reset();
    this.update();
  }

  change(action: (tick: number) => void): void {
    this.diskSide.change(this.cpu.cycle, action);
    this.update();
  }

  watch(probe: Probe | undefined): void {
    this.diskSide.circuit.probe = probe;
  }

  registers(): Register[] {
    return registersOf(this, this.diskSide.circuit);
  }

  read(address: number): number {
    const { cpu, diskSide } = this;
    const { cycle } = cpu;
    const register = address & 0xf;
    const onDiskSide = (address & SELECT) === VIA2;
    if (!onDiskSide && (address & SELECT) !== VIA1) return cpu.dataBus;
    const via = onDiskSide ? diskSide.via : this.via1;
    const flags = via.ifr;
    let steadyCycles = FOR_GOOD;
    let value: number;
    if (onDiskSide) {
      value = diskSide.read(cycle, register);
      steadyCycles = diskSide.steadyCycles(cycle, register);
    } else {
      if (register === ORB) this.sampleBus(cycle);
      if (register === ORB && this.neighbours) steadyCycles = 0;
      value = via.read(cycle, register);
    }
    const cleared = flags & ~via.ifr;
    cpu.steadyCycles = cleared === 0 ? Math.min(steadyCycles, via.steadyCycles(register)) : 0;
    if (cpu.steadyCycles < FOR_GOOD) this.idle.disturbed = true;
    // A read can only clear a flag, start the shift register or work a handshake.
    if (cleared & via.ier || register === SR || !via.portsArePlain) this.update();
    return value;
  }

  isUndoable(address: number, writes: boolean, value: number): boolean {
    const { diskSide } = this;
    const register = address & 0xf;
    if ((address & SELECT) === VIA1) return this.via1.portsArePlain && (writes ? register === ORB : register !== SR);
    if (!diskSide.via.portsArePlain || diskSide.reader) return false;
    if (writes) return (address & SELECT) === VIA2 && register === ORB && diskSide.keepsPort(value);
    return register !== SR && !diskSide.showsShifter(register);
  }

  markChips(): () => void {
    const { via1, diskSide } = this;
    const { byteIndex, syncIndex, byteReady } = diskSide;
    const [first, second] = [via1.snapshot(), diskSide.via.snapshot()];
    return () => {
      via1.restore(first);
      diskSide.via.restore(second);
      diskSide.byteIndex = byteIndex;
      diskSide.syncIndex = syncIndex;
      diskSide.byteReady = byteReady;
    };
  }

  write(address: number, value: number): void {
    const { cycle } = this.cpu;
    const register = address & 0xf;
    const onDiskSide = (address & SELECT) === VIA2;
    if (!onDiskSide && (address & SELECT) !== VIA1) {
      this.writeElsewhere(address, value);
      return;
    }
    const via = onDiskSide ? this.diskSide.via : this.via1;
    const same = register <= ORA && via.portsArePlain && value === (register === ORB ? via.orb : via.ora);
    if (!same) this.idle.disturbed = true;
    if (onDiskSide) this.diskSide.write(cycle, register, value);
    else {
      if (register === ORB || register === DDRB) this.sampleBus(cycle);
      via.write(cycle, register, value);
    }
    this.update();
    if (!onDiskSide) this.tellLines();
  }

  nextOverflowCycle(cycle: number): number {
    this.diskSide.takeBytes(cycle);
    return this.diskSide.nextOverflowCycle;
  }

  override save(media: boolean): Board1541State {
    const { cpu, extraRam, cable } = this;
    const chips = { via1: this.via1.save(cpu.cycle), diskSide: this.diskSide.save(cpu.cycle, media) };
    return Object.assign(
      super.save(media),
      chips,
      extraRam && { extraRam: [...extraRam] },
      cable && { cable: cable.save() },
    );
  }

  /** `tick` is where the saved CPU was, by the crystal. */
  override prepare(saved: Board1541State, tick = saved.cpu.cycle * TICKS_PER_CYCLE): () => void {
    if (saved.via1.cycle !== saved.cpu.cycle) throw state.badState("its parts disagree about the time");
    if (String(saved.extraRam) !== String(this.extraRam) || !saved.cable !== !this.cable)
      throw state.badState("it is of a drive with another extraRam or parallel cable");
    const restoreShared = super.prepare(saved);
    const restoreDiskSide = this.diskSide.prepare(saved.diskSide, saved.cpu.cycle, tick);
    return () => {
      restoreShared();
      this.via1.restore(saved.via1);
      if (saved.cable) this.cable?.restore(saved.cable);
      restoreDiskSide();
      this.update();
    };
  }

  update(): void {
    const { cpu, via1, diskSide } = this;
    const port = via1.outputB;
    // The gate that answers ATN before any code has run.
    const unanswered = ((this.hostLines & ATN) !== 0) !== ((port & ATNA) !== 0);
    this.lines = (port & CLK_OUT ? CLK : 0) | (port & DATA_OUT || unanswered ? DATA : 0);
    this.cable?.follow();
    cpu.irq = via1.irq || diskSide.via.irq;
    if (cpu.overflowCycle > cpu.cycle) cpu.overflowCycle = diskSide.nextOverflowCycle;
    this.setEventCycle(Math.min(via1.nextEventCycle, diskSide.nextEventCycle));
  }

  protected serve(): void {
    this.via1.runTo(this.cpu.cycle);
    this.diskSide.serve(this.cpu.cycle);
    this.update();
  }

  protected tellProbe(): void {
    if (this.diskSide.circuit.probe && !this.diskSide.reader) this.diskSide.settle(this.cpu.cycle);
  }

  protected hearHost(changedLines: number): void {
    if ((changedLines & ATN) === 0) return;
    this.via1.setCa1((this.hostLines & ATN) !== 0);
    this.update();
  }

  protected peekChip(address: number): number {
    const { cycle } = this.cpu;
    if ((address & SELECT) === VIA2) return this.diskSide.peek(cycle, address & 0xf);
    if ((address & SELECT) !== VIA1) return this.cpu.dataBus;
    this.via1.runTo(cycle);
    this.sampleBus();
    return this.via1.peek(address & 0xf);
  }

  sampleBus(cycle?: number): void {
    this.via1.inputB = this.busInputs(cycle) | ((this.deviceNumber - 8) << 5);
  }
}
