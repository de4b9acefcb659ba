/**
 * A bare Apple II: a 6502, 64 KiB of RAM, a system ROM, and a disk controller with its boot ROM in slot 6.
 * It has no screen or keyboard, and all other I/O reads 0.
 */
import * as boot from "../../../roms/apple2/boot.s?image";
import * as system from "../../../roms/apple2/system.s?image";
import { BitslipError } from "../../base/error.js";
import { badState } from "../../base/state.js";
import { CpuRunner, type TestPoints } from "../../chips/test-points.js";
import type { Device } from "../../device/device.js";
import { EventQueue } from "../../device/event-queue.js";
import { RomSocket } from "../../device/rom-socket.js";
import { bodyOf, labelled, type SavedState, type SaveStateOptions, wantsMedia } from "../../device/saved-state.js";
import type { Disk } from "../../disk/disk.js";
import type { Controller } from "../../drive/controller.js";
import { Cpu, DEVICE } from "../../mos6502/cpu.js";
import { checkCycle } from "../../time/clock.js";
import type { Disk2Drive } from "../drives/disk2-drive.js";
import type { Disk2Registers } from "../hosts/disk2-host.js";
import { LANGUAGE_CARD_BYTES, LanguageCard } from "./language-card.js";
import { APPLE2_FORMAT, RAM_BYTES } from "./state-format.js";

/** A Disk II card or an IWM, counting an Apple II's CPU cycles. */
export interface SlotController extends Disk2Registers {
  peek(cycle: number, register: number): number;
  runTo(cycle: number): void;
  save(options?: SaveStateOptions): SavedState;
  restore(saved: SavedState): void;
}

export interface Apple2Roms {
  /** $D000-$FFFF. */
  rom?: Uint8Array;
  /** $C600-$C6FF. */
  cardRom?: Uint8Array;
}

const IO_PAGE = 0xc0;
const SLOT_0_REGISTERS = 0xc080;
const SLOT_6_REGISTERS = 0xc0e0;
/** Takes the writes to ROM. */
const NOWHERE = 0x10000;
const CARD_RAM = NOWHERE + 0x100;
const MEMORY_BYTES = CARD_RAM + LANGUAGE_CARD_BYTES;

const isRegister = (address: number): boolean => (address & 0xfff0) === SLOT_6_REGISTERS;

/**
 * A bare Apple II with a controller in slot 6, for a `Debugger` to run. Its cycles are its CPU's. The handlers of its
 * drives run once the CPU has stopped: after its next access to the controller, or else at the end of the call.
 */
export class Apple2Bench implements Device {
  readonly hostHz: number;
  /** @internal */
  readonly cpu: Cpu;
  private readonly controller: SlotController;
  /** The same as `controller`, unless that is the user's wrapper round it. */
  private readonly card: Controller;
  private readonly events = new EventQueue(this);
  private readonly memory = new Uint8Array(MEMORY_BYTES);
  private readonly rom: RomSocket;
  private readonly cardRom: RomSocket;
  private readonly readPages: Int32Array;
  private readonly languageCard: LanguageCard;
  private readonly drive: Disk2Drive;

  /** `drive` is the controller's first. */
  constructor(controller: SlotController, drive: Disk2Drive, { rom, cardRom }: Apple2Roms = {}) {
    if (!drive?.controller) throw new BitslipError("bad-argument", "the drive must be one of the controller's");
    this.controller = controller;
    this.card = drive.controller;
    this.hostHz = this.card.hostHz;
    this.drive = drive;
    this.rom = this.socketFor("an Apple II's", "system ROM", system, rom);
    this.cardRom = this.socketFor("a disk card's", "boot ROM", boot, cardRom);
    const readPages = Int32Array.from({ length: 256 }, (_, page) => (page === IO_PAGE ? DEVICE : page << 8));
    const writePages = readPages.map((base) => (base < RAM_BYTES ? base : NOWHERE));
    const languageCard = new LanguageCard(readPages, writePages, CARD_RAM, NOWHERE);
    this.cpu = new Cpu({
      memory: this.memory,
      readPages,
      writePages,
      read: (address) => this.read(address),
      write: (address, value) => this.write(address, value),
    });
    this.readPages = readPages;
    this.languageCard = languageCard;
  }

  get cycle(): number {
    return this.cpu.cycle - this.card.hostClock.rebasedCycles;
  }

  /** Whether a drive is. */
  get busy(): boolean {
    return this.card.busy;
  }

  /** @internal */
  get testPoints(): TestPoints {
    return { controller: this.card, cycleHz: this.hostHz, bench: this, runner: new CpuRunner(this, this) };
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

  /** Resets the CPU and the controller. RAM and the language card's switches stay as they are. */
  reset(cycle = this.cycle): void {
    this.advance(cycle);
    this.together(() => {
      this.cpu.reset();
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
    const base = this.readPages[(address >> 8) & 0xff];
    return base === DEVICE ? 0 : this.memory[base + (address & 0xff)];
  }

  poke(address: number, value: number): boolean {
    if (address < RAM_BYTES) this.memory[address] = value;
    return address < RAM_BYTES;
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
    const rams = { ram: memory.slice(0, RAM_BYTES), languageCardRam: memory.slice(CARD_RAM) };
    const parts = { cpu: this.cpu.save(), languageCard: this.languageCard.save() };
    const controller = { ...this.controller.save(options) };
    return labelled(APPLE2_FORMAT, { hostHz, cycle, ...parts, ...rams, ...roms, controller });
  }

  restore(saved: SavedState): void {
    const body = bodyOf(APPLE2_FORMAT, saved, this.hostHz);
    const { controller, cycle, cpu } = body;
    if (controller.cycle !== cycle || (controller.rebasedCycles ?? 0) !== cpu.cycle - cycle)
      throw badState("its parts disagree about the time");
    const restorers = [this.rom.prepare(body.rom), this.cardRom.prepare(body.cardRom)];
    this.together(() => {
      // First, since it alone may still refuse.
      this.controller.restore(controller);
      for (const restore of restorers) restore();
      this.cpu.restore(cpu);
      this.memory.set(body.ram);
      this.memory.set(body.languageCardRam, CARD_RAM);
      this.languageCard.restore(body.languageCard);
    });
    this.events.finish();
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

  /** Does something to the computer and its controller. Handlers wait until both are whole. */
  private together(action: () => void): void {
    this.card.events.hold();
    try {
      action();
    } finally {
      this.events.takeFrom(this.card.events);
    }
    if (this.events.unfinished) this.events.deliver();
  }

  private read(address: number): number {
    if ((address & 0xfff0) === SLOT_0_REGISTERS) this.languageCard.access(address & 15, false);
    if (!isRegister(address)) return 0;
    const value = this.controller.read(this.cycle, address & 15);
    this.stopForEvents();
    return value;
  }

  private write(address: number, value: number): void {
    if ((address & 0xfff0) === SLOT_0_REGISTERS) this.languageCard.access(address & 15, true);
    if (!isRegister(address)) return;
    this.controller.write(this.cycle, address & 15, value);
    this.stopForEvents();
  }

  private stopForEvents(): void {
    if (this.card.events.unfinished) this.cpu.endRunAt(this.cpu.cycle + 1);
  }

  private socketFor(
    whose: string,
    name: string,
    { origin, bytes }: { origin: number; bytes: Uint8Array },
    given: Uint8Array | undefined,
  ): RomSocket {
    if (given !== undefined && given.length !== bytes.length)
      throw new BitslipError("bad-rom", `${whose} ${name} has ${bytes.length} bytes, but this one has ${given.length}`);
    return new RomSocket(name, this.memory.subarray(origin, origin + bytes.length), bytes, given);
  }
}
