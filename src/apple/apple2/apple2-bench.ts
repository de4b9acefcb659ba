/**
 * A bare Apple II: a 6502, 64 KiB of RAM, a system ROM, and a disk controller with its boot ROM in slot 6.
 * It has no screen or keyboard, and all other I/O reads 0.
 */
import * as boot from "../../../roms/apple2/boot.s?image";
import * as system from "../../../roms/apple2/system.s?image";
import { BitslipError } from "../../base/error.js";
import * as state from "../../base/state.js";
import type { Disk } from "../../disk/disk.js";
import { CPU_STATE, Cpu, DEVICE } from "../../mos6502/cpu.js";
import type { Disk2Drive } from "../drives/disk2-drive.js";
import type { Disk2Registers } from "../hosts/disk2-host.js";
import { LANGUAGE_CARD_BYTES, LANGUAGE_CARD_STATE, LanguageCard } from "./language-card.js";

/** A Disk II card or an IWM, counting an Apple II's CPU cycles. */
export interface SlotController extends Disk2Registers {
  peek(cycle: number, register: number): number;
  runTo(cycle: number): void;
  save(): state.SavedState;
  restore(saved: state.SavedState): void;
}

export interface Apple2Roms {
  /** $D000-$FFFF. */
  rom?: Uint8Array;
  /** $C600-$C6FF. */
  cardRom?: Uint8Array;
}

const RAM_END = 0xc000;
const IO_PAGE = 0xc0;
const SLOT_0_REGISTERS = 0xc080;
const SLOT_6_REGISTERS = 0xc0e0;
/** Takes the writes to ROM. */
const NOWHERE = 0x10000;
const CARD_RAM = NOWHERE + 0x100;
const MEMORY_BYTES = CARD_RAM + LANGUAGE_CARD_BYTES;

const STATE = state.record({
  cpu: CPU_STATE,
  memory: state.bytes(MEMORY_BYTES),
  languageCard: LANGUAGE_CARD_STATE,
  controller: (value) => value as state.SavedState & { readonly cycle: number },
});

const isRegister = (address: number): boolean => (address & 0xfff0) === SLOT_6_REGISTERS;

/** A bare Apple II with a controller in slot 6, for a `Debugger` to run. */
export class Apple2Bench {
  /** @internal */
  readonly cpu: Cpu;
  /** @internal */
  readonly controller: SlotController;
  private readonly memory = new Uint8Array(MEMORY_BYTES);
  private readonly readPages: Int32Array;
  private readonly languageCard: LanguageCard;
  private readonly drive: Disk2Drive;

  /** `drive` is the controller's first. */
  constructor(controller: SlotController, drive: Disk2Drive, { rom, cardRom }: Apple2Roms = {}) {
    this.controller = controller;
    this.drive = drive;
    this.loadRom("an Apple II's system ROM", system, rom);
    this.loadRom("a disk card's boot ROM", boot, cardRom);
    const readPages = Int32Array.from({ length: 256 }, (_, page) => (page === IO_PAGE ? DEVICE : page << 8));
    const writePages = readPages.map((base) => (base < RAM_END ? base : NOWHERE));
    const languageCard = new LanguageCard(readPages, writePages, CARD_RAM, NOWHERE);
    this.cpu = new Cpu({
      memory: this.memory,
      readPages,
      writePages,
      read: (address) => {
        if (isRegister(address)) return controller.read(this.cpu.cycle, address & 15);
        if ((address & 0xfff0) === SLOT_0_REGISTERS) languageCard.access(address & 15, false);
        return 0;
      },
      write: (address, value) => {
        if (isRegister(address)) controller.write(this.cpu.cycle, address & 15, value);
        else if ((address & 0xfff0) === SLOT_0_REGISTERS) languageCard.access(address & 15, true);
      },
    });
    this.readPages = readPages;
    this.languageCard = languageCard;
  }

  runCpuTo(cycle: number): void {
    // A debugger cuts each run short.
    do this.cpu.run(cycle);
    while (this.cpu.cycle < cycle && !this.cpu.stopped);
    this.controller.runTo(this.cpu.cycle);
  }

  peek(address: number): number {
    if (isRegister(address)) return this.controller.peek(this.cpu.cycle, address & 15);
    const base = this.readPages[(address >> 8) & 0xff];
    return base === DEVICE ? 0 : this.memory[base + (address & 0xff)];
  }

  poke(address: number, value: number): boolean {
    if (address < RAM_END) this.memory[address] = value;
    return address < RAM_END;
  }

  currentDisk(): Disk | undefined {
    this.drive.flush();
    return this.drive.disk;
  }

  /** The computer with its ROMs, its controller and the disks. */
  save(): state.SavedState {
    const parts = { cpu: this.cpu.save(), memory: this.memory.slice(), languageCard: this.languageCard.save() };
    const saved = { device: "apple2", version: 1, ...parts, controller: this.controller.save() };
    return saved;
  }

  restore(saved: state.SavedState): void {
    const { cpu, memory, languageCard, controller } = state.checkState(saved, "apple2", 1, STATE);
    if (controller?.cycle !== cpu.cycle) throw state.badState("its parts disagree about the time");
    this.controller.restore(controller);
    this.cpu.restore(cpu);
    this.memory.set(memory);
    this.languageCard.restore(languageCard);
  }

  private loadRom(what: string, ours: { origin: number; bytes: Uint8Array }, given = ours.bytes): void {
    if (given.length !== ours.bytes.length)
      throw new BitslipError("bad-rom", `${what} has ${ours.bytes.length} bytes, but this one has ${given.length}`);
    this.memory.set(given, ours.origin);
  }
}
