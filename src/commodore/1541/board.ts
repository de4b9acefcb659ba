/**
 * The 1541's board, in its own cycles.
 *
 *   $0000-$07FF  RAM        $1800-$1BFF  VIA 1, the serial bus     $8000-$FFFF  the ROM, twice
 *   $0800-$17FF  open bus   $1C00-$1FFF  VIA 2, the disk           A13 and A14 are not decoded below $8000
 *
 *   VIA 1:  PB0 DATA in, PB1 DATA out, PB2 CLK in, PB3 CLK out, PB4 ATNA, PB5-6 address, PB7 and CA1 ATN in
 */
import { bytes as OUR_ROM } from "../../../roms/1541/firmware.s?image";
import { BitslipError, checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { SerialProbe } from "../../chips/test-points.js";
import { Via } from "../../chips/via.js";
import { DDRB, FOR_GOOD, IRQ_CA1, ORA, ORB, SR } from "../../chips/via-registers.js";
import { VIA_STATE } from "../../chips/via-state.js";
import type { EventQueue } from "../../device/event-queue.js";
import { RomSocket, romShape } from "../../device/rom-socket.js";
import type { Controller } from "../../drive/controller.js";
import type { Drive } from "../../drive/drive.js";
import { type Bus, CPU_STATE, Cpu, DEVICE } from "../../mos6502/cpu.js";
import { I } from "../../mos6502/flags.js";
import { IdleSkipper } from "../../mos6502/idle.js";
import { ATN, CLK, DATA } from "../serial/lines.js";
import { DISK_SIDE_STATE, DiskSide } from "./disk-side.js";
import { gatesOf, missingRom, ROM_ADDRESS } from "./gates.js";
import { JOB_SLOTS, jobAt } from "./jobs.js";

export const CPU_HZ = 1_000_000;
const RAM_BYTES = 0x800;
export const ROM_BYTES = 0x4000;
const VIA1 = 0x1800;
const VIA2 = 0x1c00;
/** The address bits that tell the two VIAs and open bus apart. */
const SELECT = 0x9c00;

const DATA_OUT = 0x02;
const CLK_OUT = 0x08;
const ATNA = 0x10;

const READ_PAGES = Int32Array.from({ length: 256 }, (_, page) =>
  page >= 0x80 ? RAM_BYTES + ((page & 0x3f) << 8) : (page & 0x1f) < 8 ? (page & 7) << 8 : DEVICE,
);
const WRITE_PAGES = READ_PAGES.map((base) => (base < RAM_BYTES ? base : DEVICE));

export interface BoardOptions {
  rom?: Uint8Array;
  device?: number;
}

export const BOARD_STATE = state.record({
  cpu: CPU_STATE,
  ram: state.bytes(RAM_BYTES),
  rom: romShape(ROM_BYTES),
  deviceNumber: state.int(8, 11),
  hostLines: state.int(0, 7),
  via1: VIA_STATE,
  diskSide: DISK_SIDE_STATE,
});

export type BoardState = state.StateOf<typeof BOARD_STATE>;

/** The other drives on the bus. */
export interface Neighbours {
  /** Runs them up to this board's `cycle`, and gives the lines that they hold low. */
  linesAt(cycle: number): number;
}

export class Board implements Bus {
  readonly memory = new Uint8Array(RAM_BYTES + ROM_BYTES);
  readonly ram = this.memory.subarray(0, RAM_BYTES);
  readonly readPages = READ_PAGES;
  readonly writePages = WRITE_PAGES;
  readonly cpu: Cpu;
  readonly via1 = new Via();
  readonly diskSide: DiskSide;
  deviceNumber: number;
  neighbours: Neighbours | undefined;
  /** The lines that this drive holds low. */
  lines = 0;
  hostLines = 0;
  serialProbe: SerialProbe | undefined = undefined;
  /** When a VIA, the circuit or the mechanism next needs attention. */
  eventCycle = 0;
  private readonly idle: IdleSkipper;
  private readonly rom: RomSocket;
  private readonly events: EventQueue;
  private readonly drive: Drive;

  constructor(options: BoardOptions, drive: Drive, { events, timers }: Pick<Controller, "events" | "timers">) {
    const rom = options.rom ?? undefined;
    this.rom = new RomSocket(
      "its ROM",
      this.memory.subarray(RAM_BYTES),
      OUR_ROM,
      rom === undefined ? rom : checkRom(rom),
    );
    this.events = events;
    this.drive = drive;
    this.deviceNumber = checkInteger("device", options.device ?? 8, 8, 11);
    this.diskSide = new DiskSide(drive, timers);
    this.cpu = new Cpu(this);
    this.idle = new IdleSkipper(this.cpu, this.ram);
    this.via1.setCa1(false);
    this.guardRom();
    this.reset();
  }

  /** Whether the firmware would take up ATN, or has done so and keeps its interrupts off meanwhile. */
  get answersAtn(): boolean {
    const { cpu, via1 } = this;
    const acknowledges = (this.hostLines & ATN) !== 0 && (via1.orb & via1.ddrb & ATNA) !== 0;
    return (via1.ier & IRQ_CA1) !== 0 && ((cpu.p & I) === 0 || acknowledges);
  }

  reset(): void {
    this.via1.reset(this.cpu.cycle);
    this.diskSide.reset(this.cpu.cycle);
    this.cpu.reset();
    this.update();
  }

  /** Returns early if the CPU stops, or if an event is raised. */
  runCpuTo(cycle: number): void {
    const { cpu } = this;
    while (cpu.cycle < cycle) {
      const limit = Math.min(cycle, this.eventCycle);
      if (limit - cpu.cycle > IdleSkipper.MIN_CYCLES && this.diskSide.mechanism.spindle.atRest) this.idle.run(limit);
      else cpu.run(limit);
      if (cpu.cycle >= this.eventCycle) this.serve();
      if (cpu.stopped || this.events.raised) break;
    }
    if (this.diskSide.circuit.probe) this.diskSide.settle(cpu.cycle);
  }

  /** The host holds these lines low from the next cycle on. */
  setHostLines(lines: number): void {
    const changed = lines ^ this.hostLines;
    this.hostLines = lines;
    if (changed & ATN) {
      this.via1.setCa1((lines & ATN) !== 0);
      this.update();
    }
    this.serialProbe?.lines(this.cpu.cycle, lines, this.lines);
  }

  watchOrders(probe: SerialProbe | undefined): void {
    this.serialProbe = probe;
    this.cpu.trappedBytes = probe ? JOB_SLOTS : 0;
  }

  /** Does something to the drive, before the next cycle. */
  change(action: (tick: number) => void): void {
    this.diskSide.change(this.cpu.cycle, action);
    this.update();
  }

  peek(address: number): number {
    const { cycle } = this.cpu;
    const base = READ_PAGES[(address >> 8) & 0xff];
    if (base !== DEVICE) return this.memory[base + (address & 0xff)];
    if ((address & SELECT) === VIA2) return this.diskSide.peek(cycle, address & 0xf);
    if ((address & SELECT) !== VIA1) return this.cpu.dataBus;
    this.via1.runTo(cycle);
    this.sampleBus(cycle);
    return this.via1.peek(address & 0xf);
  }

  poke(address: number, value: number): boolean {
    const base = WRITE_PAGES[(address >> 8) & 0xff];
    if (base !== DEVICE) this.memory[base + (address & 0xff)] = value;
    return base !== DEVICE;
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

  /** Whether an access would change no more than a VIA's own registers and the serial lines. */
  isUndoable(address: number, writes: boolean): boolean {
    const register = address & 0xf;
    if (writes) return (address & SELECT) === VIA1 && register === ORB && this.via1.portsArePlain;
    if ((address & SELECT) === VIA1) return this.via1.portsArePlain && register !== SR;
    return this.diskSide.via.portsArePlain && register !== SR && !this.diskSide.showsShifter(register);
  }

  write(address: number, value: number): void {
    const { cycle } = this.cpu;
    const register = address & 0xf;
    const onDiskSide = (address & SELECT) === VIA2;
    if (!onDiskSide && (address & SELECT) !== VIA1) {
      if (address < JOB_SLOTS) this.writeJob(address, value);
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
    if (!onDiskSide) this.serialProbe?.lines(cycle, this.hostLines, this.lines);
  }

  nextOverflowCycle(cycle: number): number {
    this.diskSide.takeBytes(cycle);
    return this.diskSide.nextOverflowCycle;
  }

  jam(): void {
    const { cpu } = this;
    const message = missingRom(cpu);
    if (message === undefined) return;
    this.drive.post("needsRom", { address: cpu.instructionAddress, message });
    this.update();
  }

  save(media: boolean): BoardState {
    const { cpu, deviceNumber, hostLines } = this;
    const parts = { cpu: cpu.save(), via1: this.via1.save(cpu.cycle), diskSide: this.diskSide.save(cpu.cycle, media) };
    return { ...parts, ram: this.ram.slice(), rom: this.rom.save(media), deviceNumber, hostLines };
  }

  prepare(saved: BoardState): () => void {
    if (saved.via1.cycle !== saved.cpu.cycle) throw state.badState("its parts disagree about the time");
    const restoreRom = this.rom.prepare(saved.rom);
    const restoreDiskSide = this.diskSide.prepare(saved.diskSide, saved.cpu.cycle);
    return () => {
      this.cpu.restore(saved.cpu);
      this.cpu.overflowCycle = Infinity;
      this.ram.set(saved.ram);
      this.deviceNumber = saved.deviceNumber;
      this.hostLines = saved.hostLines;
      this.via1.restore(saved.via1);
      restoreRom();
      this.guardRom();
      restoreDiskSide();
      this.update();
    };
  }

  private guardRom(): void {
    const { cpu } = this;
    cpu.gates = gatesOf(this.memory.subarray(RAM_BYTES));
    cpu.trustedAddress = cpu.gates ? ROM_ADDRESS : 0;
  }

  private writeJob(slot: number, code: number): void {
    const { cpu, memory } = this;
    const isNew = memory[slot] !== code;
    memory[slot] = code;
    const job = isNew && jobAt(memory, slot, this.peek(cpu.instructionAddress));
    if (!job) return;
    this.idle.disturbed = true;
    this.serialProbe?.job(cpu.cycle, job);
  }

  private serve(): void {
    this.via1.runTo(this.cpu.cycle);
    this.diskSide.serve(this.cpu.cycle);
    this.update();
  }

  private sampleBus(cycle: number): void {
    const low = this.hostLines | this.lines | (this.neighbours?.linesAt(cycle) ?? 0);
    const inputs = (low & DATA ? 0x01 : 0) | (low & CLK ? 0x04 : 0) | (low & ATN ? 0x80 : 0);
    this.via1.inputB = inputs | DATA_OUT | CLK_OUT | ATNA | ((this.deviceNumber - 8) << 5);
  }

  /** Works out all that follows from the VIAs' state. */
  update(): void {
    const { cpu, via1, diskSide } = this;
    const port = via1.outputB;
    // The gate that answers ATN before any code has run.
    const unanswered = ((this.hostLines & ATN) !== 0) !== ((port & ATNA) !== 0);
    this.lines = (port & CLK_OUT ? CLK : 0) | (port & DATA_OUT || unanswered ? DATA : 0);
    cpu.irq = via1.irq || diskSide.via.irq;
    if (cpu.overflowCycle > cpu.cycle) cpu.overflowCycle = diskSide.nextOverflowCycle;
    this.eventCycle = Math.min(via1.nextEventCycle, diskSide.nextEventCycle);
    cpu.endRunAt(this.events.raised ? cpu.cycle + 1 : this.eventCycle);
  }
}

function checkRom(rom: Uint8Array): Uint8Array {
  if (ArrayBuffer.isView(rom) && rom.length === ROM_BYTES) return rom;
  const found = ArrayBuffer.isView(rom) ? `this has ${rom.length}` : "this is not a Uint8Array";
  const hint = rom?.length === ROM_BYTES / 2 ? ": join the $C000 and $E000 halves, in that order" : "";
  throw new BitslipError("bad-rom", `a 1541 ROM has ${ROM_BYTES} bytes, and ${found}${hint}`);
}
