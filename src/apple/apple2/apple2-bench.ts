/** An Apple II: a 6502, its memory, keyboard and screen, and a disk controller with its boot ROM in slot 6. No sound. */
import * as boot from "../../../roms/apple2/boot.s?image";
import * as system from "../../../roms/apple2/system.s?image";
import { BitslipError } from "../../base/error.js";
import { badState } from "../../base/state.js";
import type { Peripherals, Picture } from "../../chips/peripherals.js";
import { CpuRunner, type TestPoints } from "../../chips/test-points.js";
import type { Device } from "../../device/device.js";
import { EventQueue } from "../../device/event-queue.js";
import { RomSocket } from "../../device/rom-socket.js";
import {
  bodyOf,
  labelled,
  type SavedState,
  type SaveStateOptions,
  type StateFormat,
  wantsMedia,
} from "../../device/saved-state.js";
import type { Disk } from "../../disk/disk.js";
import type { Controller } from "../../drive/controller.js";
import { Cpu, DEVICE } from "../../mos6502/cpu.js";
import { checkCycle } from "../../time/clock.js";
import type { Disk2Drive } from "../drives/disk2-drive.js";
import type { Disk2Registers } from "../hosts/disk2-host.js";
import { Io } from "./io.js";
import { Memory, RAM_BYTES } from "./memory.js";
import { pictureOf, textOf } from "./screen.js";
import { TEXT } from "./soft-switches.js";
import { APPLE2_FORMAT, APPLE2E_FORMAT, type Apple2State } from "./state-format.js";

/** A Disk II card or an IWM, counting an Apple II's CPU cycles. */
export interface SlotController extends Disk2Registers {
  peek(cycle: number, register: number): number;
  runTo(cycle: number): void;
  save(options?: SaveStateOptions): SavedState;
  restore(saved: SavedState): void;
}

export interface Apple2Roms {
  /** $D000-$FFFF; for a IIe, $C000-$FFFF. */
  rom?: Uint8Array;
  /** $C600-$C6FF. */
  cardRom?: Uint8Array;
}

const SLOT_6_REGISTERS = 0xc0e0;
const CARD_ADDRESS = 0xd000;

const isRegister = (address: number): boolean => (address & 0xfff0) === SLOT_6_REGISTERS;

/**
 * An Apple II Plus with 64 KiB and a controller in slot 6, for a `Debugger` to run. Its cycles are its CPU's. The handlers of its
 * drives run once the CPU has stopped: after its next access to the controller, or else at the end of the call.
 */
export class Apple2Bench implements Device, Peripherals {
  readonly hostHz: number;
  /** @internal */
  readonly cpu: Cpu;
  private readonly controller: SlotController;
  /** The same as `controller`, unless that is the user's wrapper round it. */
  private readonly card: Controller;
  private readonly events = new EventQueue(this);
  private readonly memory = new Memory(this.isIIe);
  private readonly io = new Io(this.memory, () => this.endRun());
  private readonly rom: RomSocket;
  private readonly cardRom: RomSocket;
  private readonly drive: Disk2Drive;

  /** `drive` is the controller's first. */
  constructor(controller: SlotController, drive: Disk2Drive, { rom, cardRom }: Apple2Roms = {}) {
    if (!drive?.controller) throw new BitslipError("bad-argument", "the drive must be one of the controller's");
    this.controller = controller;
    this.card = drive.controller;
    this.hostHz = this.card.hostHz;
    this.drive = drive;
    const { memory } = this;
    const ourRom = new Uint8Array(memory.rom.length);
    ourRom.set(system.bytes, ourRom.length - system.bytes.length);
    this.rom = new RomSocket(`an Apple ${this.isIIe ? "IIe" : "II"}'s system ROM`, memory.rom, ourRom, rom);
    this.cardRom = new RomSocket("a disk card's boot ROM", memory.slotRom, boot.bytes, cardRom);
    this.cpu = new Cpu({
      memory: memory.bytes,
      readPages: memory.readPages,
      writePages: memory.writePages,
      read: (address) => this.read(address),
      write: (address, value) => this.write(address, value),
    });
  }

  get cycle(): number {
    return this.cpu.cycle - this.card.hostClock.rebasedCycles;
  }

  /** Whether a drive is. */
  get busy(): boolean {
    return this.card.busy;
  }

  get showsText(): boolean {
    return (this.memory.switches & TEXT) !== 0;
  }

  /** @internal */
  get testPoints(): TestPoints {
    return {
      controller: this.card,
      cycleHz: this.hostHz,
      bench: this,
      runner: new CpuRunner(this, this),
      peripherals: this,
    };
  }

  runTo(cycle: number): void {
    this.advance(cycle);
    this.events.finish();
  }

  /** Like `runTo`, but it counts from power-on whatever `rebase` has done, and ignores a cycle that has passed. */
  runCpuTo(cycle: number): void {
    this.runCpu(cycle);
    this.events.finish();
  }

  /** Resets the CPU and the controller, and a IIe's switches. RAM stays as it is. */
  reset(cycle = this.cycle): void {
    this.advance(cycle);
    this.together(() => {
      this.cpu.reset();
      this.memory.reset();
      this.card.reset();
    });
    this.events.finish();
  }

  /** It rebases the controller too. */
  rebase(cycle: number): void {
    this.card.rebase(cycle);
  }

  peek(address: number): number {
    if (isRegister(address)) return this.controller.peek(this.cycle, address & 15);
    const { bytes, readPages } = this.memory;
    const base = readPages[(address >> 8) & 0xff];
    return base === DEVICE ? this.io.peek(this.cpu.cycle, address & 0xffff) : bytes[base + (address & 0xff)];
  }

  /** Stores a byte in the RAM that `peek` sees: below $C000, or on the language card while that is read. */
  poke(address: number, value: number): boolean {
    const { bytes, readPages, languageCard } = this.memory;
    const isRam = address < RAM_BYTES || (address >= CARD_ADDRESS && address <= 0xffff && languageCard.readsRam);
    if (isRam) bytes[readPages[address >> 8] + (address & 0xff)] = value;
    return isRam;
  }

  type(text: string): void {
    this.io.keyboard.keys.type(text);
  }

  setKey(key: string, down: boolean, cycle = this.cycle): void {
    checkCycle(cycle, this.cycle);
    this.io.keyboard.keys.set(key, down, cycle + this.card.hostClock.rebasedCycles, this.cpu.cycle);
  }

  text(): string {
    return textOf(this.memory);
  }

  /** 560 by 384, as if the switches had been as they are for the whole frame. */
  picture(): Picture {
    return pictureOf(this.memory);
  }

  currentDisk(): Disk | undefined {
    const disk = this.drive.currentDisk();
    this.card.events.finish();
    return disk;
  }

  /** The computer with its ROMs, its controller and the disks. */
  save(options?: SaveStateOptions): SavedState {
    const { hostHz, cycle, memory } = this;
    const media = wantsMedia(options);
    const roms = { rom: this.rom.save(media), cardRom: this.cardRom.save(media) };
    const rams = { ram: memory.ram.slice(), languageCardRam: memory.cardRam.slice(), auxRam: memory.auxRam.slice() };
    const parts = { cpu: this.cpu.save(), languageCard: memory.languageCard.save(), switches: memory.switches };
    const keyboard = this.io.keyboard.save(this.cpu.cycle);
    const controller = { ...this.controller.save(options) };
    return labelled(this.format, { hostHz, cycle, ...parts, ...rams, ...roms, keyboard, controller });
  }

  restore(saved: SavedState): void {
    const { memory } = this;
    const body = bodyOf(this.format, saved, this.hostHz);
    const { controller, cycle, cpu } = body;
    if (controller.cycle !== cycle || (controller.rebasedCycles ?? 0) !== cpu.cycle - cycle)
      throw badState("its parts disagree about the time");
    const restorers = [
      this.rom.prepare(body.rom),
      this.cardRom.prepare(body.cardRom),
      this.io.keyboard.prepare(body.keyboard),
    ];
    this.together(() => {
      // First, since it alone may still refuse.
      this.controller.restore(controller);
      for (const restore of restorers) restore();
      this.cpu.restore(cpu);
      memory.ram.set(body.ram);
      memory.cardRam.set(body.languageCardRam);
      memory.auxRam.set(body.auxRam);
      memory.languageCard.restore(body.languageCard);
      memory.switches = body.switches;
      memory.map();
    });
    this.events.finish();
  }

  /** @internal */
  protected get isIIe(): boolean {
    return false;
  }

  private get format(): StateFormat<Apple2State> {
    return this.isIIe ? APPLE2E_FORMAT : APPLE2_FORMAT;
  }

  private advance(cycle: number): void {
    checkCycle(cycle, this.cycle);
    this.runCpu(cycle + this.card.hostClock.rebasedCycles);
  }

  private runCpu(cycle: number): void {
    const { cpu } = this;
    // A debugger cuts each run short, and so does an event.
    do {
      this.together(() => {
        cpu.run(cycle);
        if (cpu.cycle >= cycle || cpu.stopped || this.card.events.unfinished) this.controller.runTo(this.cycle);
      });
    } while (cpu.cycle < cycle && !cpu.stopped);
  }

  private together(action: () => void): void {
    this.events.together(this.card.events, action);
  }

  /** No controller drives the bus at an odd address. */
  private read(address: number): number {
    if (!isRegister(address)) return this.io.read(this.cpu.cycle, address);
    const value = this.controller.read(this.cycle, address & 15);
    if (this.card.events.unfinished) this.endRun();
    return address & 1 ? this.io.floatingBus(this.cpu.cycle) : value;
  }

  private write(address: number, value: number): void {
    if (isRegister(address)) this.controller.write(this.cycle, address & 15, value);
    else this.io.touch(this.cpu.cycle, address, true);
    if (this.card.events.unfinished) this.endRun();
  }

  private endRun(): void {
    this.cpu.endRunAt(this.cpu.cycle + 1);
  }
}

/** An unenhanced Apple IIe with 128 KiB. */
export class Apple2e extends Apple2Bench {
  /** @internal */
  protected override get isIIe(): boolean {
    return true;
  }
}
