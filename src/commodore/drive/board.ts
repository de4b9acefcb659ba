/**
 * What the boards of Commodore's drives share: a 6502 with its RAM and ROM, and a plug on the serial bus. A subclass
 * adds the chips.
 *
 * A board keeps time in beats, which are the cycles of the fastest clock that its CPU can have. Only a 1571's CPU
 * ever takes two beats for a cycle.
 */
import { checkInteger } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { SerialProbe } from "../../chips/test-points.js";
import type { EventQueue } from "../../device/event-queue.js";
import { RomSocket, romShape } from "../../device/rom-socket.js";
import type { Controller } from "../../drive/controller.js";
import type { Drive } from "../../drive/drive.js";
import type { Probe } from "../../drive/probe.js";
import type { Register } from "../../drive/registers.js";
import { type Bus, CPU_STATE, Cpu, DEVICE } from "../../mos6502/cpu.js";
import { IdleSkipper } from "../../mos6502/idle.js";
import { ALL_LINES, ATN, CLK, DATA } from "../serial/lines.js";
import { gatesOf, missingRom } from "./gates.js";
import { type JobLayout, jobAt } from "./jobs.js";
import { checkRom, type Model } from "./roms.js";

/** The crystal, whose ticks each drive's mechanism, timers and probe count. */
export const CLOCK_HZ = 16_000_000;

/** Every board has the bus on these bits of a port, where a 1 is a low line. Bits 0, 2 and 7 are DATA, CLK and ATN in. */
export const DATA_OUT = 0x02;
export const CLK_OUT = 0x08;
export const ATNA = 0x10;

export interface BoardOptions {
  rom?: Uint8Array;
  device?: number;
}

export interface BoardDesign {
  readonly model: Model;
  readonly ourRom: Uint8Array;
  readonly romSizes: readonly number[];
  readonly ramBytes: number;
  /** Where a page of addresses lies in the RAM, or DEVICE. The ROM has the other pages from $8000 on. */
  ramAt(page: number): number;
  readonly jobs: JobLayout;
}

export type Owner = Pick<Controller, "events" | "timers">;

export const BOARD_FIELDS = {
  cpu: CPU_STATE,
  ram: state.sharedBytes,
  rom: romShape(),
  deviceNumber: state.int(8, 11),
  hostLines: state.int(0, ALL_LINES),
};

export type BoardState = state.RecordOf<typeof BOARD_FIELDS>;

/** The other drives on the bus. */
export interface Neighbours {
  /** Runs them through all that ends before this board's `beat`, and gives the lines that they hold low. */
  linesBefore(beat: number): number;
}

export abstract class SerialBoard implements Bus {
  readonly memory: Uint8Array;
  readonly ram: Uint8Array;
  readonly readPages: Int32Array;
  readonly writePages: Int32Array;
  readonly cpu: Cpu;
  readonly jobs: JobLayout;
  deviceNumber: number;
  neighbours: Neighbours | undefined = undefined;
  /** The lines that this drive holds low. */
  lines = 0;
  hostLines = 0;
  /** It is told the time in beats. */
  serialProbe: SerialProbe | undefined = undefined;
  /** When a chip or the mechanism next needs attention. */
  eventCycle = 0;
  readonly idle: IdleSkipper;
  protected readonly drive: Drive;
  private wasWritable = false;
  private readonly rom: RomSocket;
  private readonly events: EventQueue;

  constructor(design: BoardDesign, options: BoardOptions, drive: Drive, { events }: Owner) {
    const { ramBytes, ourRom } = design;
    const given = options.rom ?? undefined;
    const romBytes = (given === undefined ? ourRom : checkRom(design.model, design.romSizes, given)).length;
    this.memory = new Uint8Array(ramBytes + romBytes);
    this.ram = this.memory.subarray(0, ramBytes);
    this.rom = new RomSocket("its ROM", this.memory.subarray(ramBytes), ourRom, given);
    this.writePages = Int32Array.from({ length: 256 }, (_, page) => design.ramAt(page));
    this.readPages = this.writePages.map((base, page) =>
      base === DEVICE && page >= 0x80 ? ramBytes + (((page << 8) + 4 * romBytes - 0x10000) % romBytes) : base,
    );
    this.jobs = design.jobs;
    this.events = events;
    this.drive = drive;
    this.deviceNumber = checkInteger("device", options.device ?? 8, 8, 11);
    this.cpu = new Cpu(this);
    this.idle = new IdleSkipper(this.cpu, this.ram);
    this.guardRom();
  }

  /** Whether the firmware would take up ATN, or has done so and keeps its interrupts off meanwhile. */
  abstract get answersAtn(): boolean;
  /** Whether it is worth looking for an idle loop. */
  protected abstract get mayIdle(): boolean;

  abstract read(address: number): number;
  abstract write(address: number, value: number): void;
  abstract reset(): void;
  /** Does something to the drive, before the next cycle. */
  abstract change(action: (tick: number) => void): void;
  abstract watch(probe: Probe | undefined): void;
  /** What a debugger shows. */
  abstract registers(): Register[];
  /** Whether an access would change no more than the serial lines, and what `markChips` keeps. See `Allows`. */
  abstract isUndoable(address: number, writes: boolean, value: number): boolean;
  /** Returns the function that puts the chips back as they now are. */
  abstract markChips(): () => void;
  /** Works out all that follows from the chips' state. */
  abstract update(): void;
  /** Does what is due before the CPU's next cycle. */
  protected abstract serve(): void;
  /** Has the probe, if there is one, told of all that has passed. */
  protected abstract tellProbe(): void;
  protected abstract hearHost(changedLines: number): void;
  protected abstract peekChip(address: number): number;

  /** How far the board has run. */
  get beat(): number {
    return this.cpu.cycle;
  }

  /** The beat at which a cycle begins, at the CPU's present speed. */
  beatOf(cycle: number): number {
    return cycle;
  }

  /** How many cycles have ended by a beat, at that speed. */
  cycleAt(beat: number): number {
    return beat;
  }

  /** Runs to `beat` or to `lastCycle`, whichever is first. Returns early if the CPU stops, or if an event is raised. */
  runTo(beat: number, lastCycle = Infinity): void {
    const { cpu, idle } = this;
    // A disk's `writeProtected` can be set behind the drive's back.
    if (this.drive.writable !== this.wasWritable) idle.disturbed = true;
    this.wasWritable = this.drive.writable;
    for (;;) {
      const cycle = Math.min(this.cycleAt(beat), lastCycle);
      if (cpu.cycle >= cycle) break;
      const limit = Math.min(cycle, this.eventCycle);
      if (limit - cpu.cycle > IdleSkipper.MIN_CYCLES && this.mayIdle) idle.run(limit);
      else cpu.run(limit);
      if (cpu.cycle >= this.eventCycle) {
        idle.disturbed = true;
        this.serve();
      }
      if (cpu.stopped || this.events.raised) break;
    }
    this.tellProbe();
  }

  runCpuTo(cycle: number): void {
    this.runTo(Infinity, cycle);
  }

  /** The host holds these lines low from the next cycle on. */
  setHostLines(lines: number): void {
    const changed = lines ^ this.hostLines;
    this.hostLines = lines;
    this.idle.disturbed = true;
    this.hearHost(changed);
    this.tellLines();
  }

  watchOrders(probe: SerialProbe | undefined): void {
    this.serialProbe = probe;
    this.idle.disturbed = true;
    this.cpu.trappedBytes = probe ? this.jobs.address + this.jobs.slots : 0;
  }

  peek(address: number): number {
    const base = this.readPages[(address >> 8) & 0xff];
    return base === DEVICE ? this.peekChip(address) : this.memory[base + (address & 0xff)];
  }

  poke(address: number, value: number): boolean {
    const base = this.writePages[(address >> 8) & 0xff];
    this.idle.disturbed = true;
    if (base !== DEVICE) this.memory[base + (address & 0xff)] = value;
    return base !== DEVICE;
  }

  jam(): void {
    const { cpu } = this;
    const message = missingRom(cpu);
    if (message === undefined) return;
    this.idle.disturbed = true;
    this.drive.post("needsRom", { address: cpu.instructionAddress, message });
    this.update();
  }

  save(media: boolean): BoardState {
    const { cpu, deviceNumber, hostLines } = this;
    return { cpu: cpu.save(), ram: this.ram.slice(), rom: this.rom.save(media), deviceNumber, hostLines };
  }

  /** How far a saved board had run. */
  beatOfSaved(saved: BoardState): number {
    return saved.cpu.cycle;
  }

  prepare(saved: BoardState): () => void {
    const ram = state.bytes(this.ram.length)(saved.ram, "board.ram");
    const restoreRom = this.rom.prepare(saved.rom);
    return () => {
      this.cpu.restore(saved.cpu);
      this.cpu.overflowCycle = Infinity;
      this.ram.set(ram);
      this.deviceNumber = saved.deviceNumber;
      this.hostLines = saved.hostLines;
      restoreRom();
      this.guardRom();
    };
  }

  /**
   * The lines that anyone holds low for an access in `cycle`. It must come before each change of this drive's own, so
   * that the other drives do not see that too soon. With no cycle, it runs none of them.
   */
  protected busLines(cycle = -Infinity): number {
    return this.hostLines | this.lines | (this.neighbours?.linesBefore(this.beatOf(cycle + 1)) ?? 0);
  }

  /** The same, on the port's input bits. */
  protected busInputs(cycle?: number): number {
    const low = this.busLines(cycle);
    return (low & DATA ? 0x01 : 0) | (low & CLK ? 0x04 : 0) | (low & ATN ? 0x80 : 0) | DATA_OUT | CLK_OUT | ATNA;
  }

  protected tellLines(): void {
    this.serialProbe?.lines(this.beatOf(this.cpu.cycle), this.hostLines, this.lines);
  }

  protected setEventCycle(cycle: number): void {
    this.eventCycle = cycle;
    this.cpu.endRunAt(this.events.raised ? this.cpu.cycle + 1 : cycle);
  }

  /** A write that reaches no chip. While orders are watched, that includes those to the job queue. */
  protected writeElsewhere(address: number, value: number): void {
    const { cpu, memory, jobs } = this;
    if (address >= cpu.trappedBytes || memory[address] === value) return;
    memory[address] = value;
    const job = jobAt(memory, jobs, address - jobs.address, this.peek(cpu.instructionAddress));
    if (!job) return;
    this.idle.disturbed = true;
    this.serialProbe?.job(this.beatOf(cpu.cycle), job);
  }

  private guardRom(): void {
    const rom = this.memory.subarray(this.ram.length);
    this.cpu.gates = gatesOf(rom);
    this.cpu.trustedAddress = this.cpu.gates ? 0x10000 - rom.length : 0;
  }
}
