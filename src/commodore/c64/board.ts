/**
 * The C64's board, in its own cycles from power-on.
 *
 *   $D000  VIC-II     $D800  colour RAM     $DD00  CIA 2, on NMI
 *   $D400  SID        $DC00  CIA 1, on IRQ  $DE00  nothing: a read gives the VIC-II's last fetch
 *
 *   CIA 1:  the keyboard and the joysticks; PB4 is the light pen too
 *   CIA 2:  PA0-1 the VIC-II's bank, inverted; PA3 ATN out, PA4 CLK out, PA5 DATA out; PA6 CLK in, PA7 DATA in
 *           port B, PC and FLAG are the user port, where a drive's parallel cable goes
 */
import * as state from "../../base/state.js";
import { CIA_STATE, Cia } from "../../chips/cia/cia.js";
import { DDRA, DDRB, ICR, ICR_FLAG, PRA, PRB } from "../../chips/cia/registers.js";
import { KEYS_STATE, Keys } from "../../chips/peripherals.js";
import { type Bus, CPU_STATE, Cpu, DEVICE } from "../../mos6502/cpu.js";
import { ATN, CLK, DATA } from "../serial/lines.js";
import { Keyboard, LAYOUT, RESTORE } from "./keyboard.js";
import { MEMORY_STATE, Memory, PORT_BYTES } from "./memory.js";
import { SID_STATE, Sid } from "./sid.js";
import { TYPIST_STATE, Typist } from "./typist.js";
import { VIC_STATE, Vic } from "./vic.js";
import { BORDER, CONTROL_1, RASTER } from "./vic-registers.js";

const VIC = 0xd000;
const SID = 0xd400;
const COLOURS = 0xd800;
const CIA_1 = 0xdc00;
const CIA_2 = 0xdd00;
const OPEN = 0xde00;
/** Where VICE's test programs write their result. */
const VERDICT = 0xd7ff;
const LIGHT_PEN = 0x10;
/** 50 Hz, to the nearest cycle. */
const MAINS_CYCLES = 19_705;

export const BOARD_STATE = state.record({
  cpu: CPU_STATE,
  memory: MEMORY_STATE,
  vic: VIC_STATE,
  sid: SID_STATE,
  cia1: CIA_STATE,
  cia2: CIA_STATE,
  keys: KEYS_STATE,
  typist: TYPIST_STATE,
  isNmiLow: state.bool,
  verdict: state.optional(state.u8),
});

export type BoardState = state.StateOf<typeof BOARD_STATE>;

/** The serial bus, and any parallel cable, in the board's cycles. */
export interface Cable {
  /** The drive's address. */
  readonly device: number;
  /** The computer holds these lines low from `cycle`, which is the next one. */
  pull(cycle: number, lines: number): void;
  /** The lines that the drives hold low. */
  lines(cycle: number): number;
  /** For how many more cycles those are known to hold, unless the computer changes its own. */
  steadyCycles(cycle: number): number;
  readonly isParallel: boolean;
  /** Like `pull`. If it `strobes`, PC gives a pulse too. */
  pullParallel(cycle: number, lines: number, strobes: boolean): void;
  parallelLines(cycle: number): number;
  takeStrobe(cycle: number): boolean;
}

export class Board implements Bus {
  readonly map = new Memory();
  readonly memory = this.map.bytes;
  readonly readPages = this.map.readPages;
  readonly writePages = this.map.writePages;
  readonly cpu: Cpu;
  readonly vic = new Vic(this.map);
  readonly cia1 = new Cia();
  readonly cia2 = new Cia();
  readonly keys = new Keys(LAYOUT);
  readonly typist = new Typist(this.map, this.keys);
  /** The last value that was written to $D7FF. */
  verdict: number | undefined = undefined;
  private readonly sid = new Sid();
  private readonly keyboard = new Keyboard();
  private isNmiLow = false;
  /** When anything next needs attention, and when anything but the VIC-II does. */
  private dueCycle = 0;
  private othersCycle = 0;
  private mainsCycle = MAINS_CYCLES;

  constructor(private readonly cable: Cable) {
    this.cpu = new Cpu(this);
    this.cpu.trappedBytes = PORT_BYTES;
    this.reset();
  }

  /** The serial lines that the computer holds low. */
  get lines(): number {
    return (this.cia2.outputA >> 3) & (ATN | CLK | DATA);
  }

  /** The VIC-II has no reset pin. */
  reset(): void {
    const { cycle } = this.cpu;
    for (const chip of [this.cpu, this.map, this.cia1, this.cia2, this.sid]) chip.reset(cycle);
    this.vic.bank = 0;
    this.cable.pull(cycle, this.lines);
    if (this.cable.isParallel) this.cable.pullParallel(cycle, 0, false);
    this.settle();
  }

  /** Returns early if the CPU stops, and after a write to $D7FF. */
  runCpuTo(cycle: number): void {
    const { cpu, vic, verdict } = this;
    while (cpu.cycle < cycle) {
      const limit = Math.min(cycle, this.dueCycle);
      vic.runTo(cpu.cycle);
      if (vic.isBaLow) cpu.runUnready(limit);
      else cpu.run(limit);
      if (cpu.cycle >= this.dueCycle) {
        // The drive stays a cycle behind, where a debugger may want to stop it.
        if (this.awaitsStrobe) this.hearStrobe(cpu.cycle - 1);
        this.serve();
      }
      if (cpu.stopped || this.verdict !== verdict) break;
    }
  }

  /** Brings every chip up to the CPU, and takes in any change that was made to the keys. */
  settle(): void {
    this.othersCycle = 0;
    this.serve();
  }

  peek(address: number): number {
    const { cycle } = this.cpu;
    const base = address < 0x100 ? 0 : this.readPages[address >> 8];
    if (base !== DEVICE) return this.memory[base + (address & 0xff)];
    this.vic.runTo(cycle);
    if (address < SID) return this.vic.peek(address & 0x3f);
    if (address < COLOURS) return this.sid.peek(cycle, address & 0x1f);
    if (address < CIA_1) return (this.vic.lastFetch & 0xf0) | (this.map.colours[address & 0x3ff] & 0x0f);
    return address < OPEN ? this.sampled(cycle, address).peek(address & 0xf) : this.vic.lastFetch;
  }

  /** Under a ROM it reaches the RAM, as the CPU's writes do. */
  poke(address: number, value: number): boolean {
    const isRam = this.writePages[address >> 8] !== DEVICE && address >= PORT_BYTES;
    if (isRam) this.memory[address] = value;
    return isRam;
  }

  read(address: number): number {
    const { cpu } = this;
    const { cycle } = cpu;
    if (address === CIA_2) {
      const value = this.cia2.outputA & this.busInputs(cycle);
      cpu.steadyCycles = this.cable.steadyCycles(cycle);
      return value;
    }
    if (address >= CIA_1 && address < OPEN) {
      const register = address & 0xf;
      const isUserPort = address >= CIA_2 && this.cable.isParallel;
      if (isUserPort && register === ICR) this.hearStrobe(cycle);
      const value = this.sampled(cycle, address).read(cycle, register);
      if (isUserPort && register === PRB) this.cable.pullParallel(cycle + 1, this.cia2.outputB ^ 0xff, true);
      if (register === ICR && value !== 0) this.serveNext(true);
      else if (address < CIA_2 && register === PRB && this.keys.text !== "") {
        this.typist.noteScan(cycle, this.keyboard.pinsA, cpu.instructionAddress);
        this.serveNext(true);
      }
      return value;
    }
    if (address < 0x100) return this.readWatched(address);
    if (address < SID) {
      const value = this.vic.read(cycle, address & 0x3f);
      if (address === VIC + RASTER || address === VIC + CONTROL_1) cpu.steadyCycles = this.vic.steadyCycles;
      return value;
    }
    return address < COLOURS ? this.sid.read(cycle, address & 0x1f) : this.peek(address);
  }

  write(address: number, value: number): void {
    const { cycle } = this.cpu;
    const register = address & 0xf;
    if (address < PORT_BYTES) this.map.writePort(address, value);
    else if (address < SID) {
      this.vic.write(cycle, address & 0x3f, value);
      if ((address & 0x3f) < BORDER) this.serveNext(false);
    } else if (address < COLOURS) {
      this.sid.write(cycle, address & 0x1f, value);
      if (address !== VERDICT) return;
      this.verdict = value;
      this.serveNext(false);
    } else if (address < CIA_1) this.map.colours[address & 0x3ff] = value & 0x0f;
    else if (address < CIA_2) {
      this.cia1.write(cycle, register, value);
      this.serveNext(true);
    } else if (address < OPEN) this.writeCia2(cycle, register, value);
  }

  save(): BoardState {
    const { cpu, isNmiLow, verdict } = this;
    for (const chip of [this.vic, this.cia1, this.cia2]) chip.runTo(cpu.cycle);
    const chips = {
      vic: this.vic.save(),
      sid: this.sid.save(cpu.cycle),
      cia1: this.cia1.save(),
      cia2: this.cia2.save(),
    };
    const input = { keys: this.keys.save(), typist: this.typist.save() };
    return { cpu: cpu.save(), memory: this.map.save(), ...chips, ...input, isNmiLow, verdict };
  }

  prepare(saved: BoardState): () => void {
    const { cycle } = saved.cpu;
    if ([saved.vic, saved.sid, saved.cia1, saved.cia2].some((chip) => chip.cycle !== cycle))
      throw state.badState("its parts disagree about the time");
    const restoreKeys = this.keys.prepare(saved.keys);
    return () => {
      this.cpu.restore(saved.cpu);
      this.map.restore(saved.memory);
      this.vic.restore(saved.vic);
      this.sid.restore(saved.sid);
      this.cia1.restore(saved.cia1);
      this.cia2.restore(saved.cia2);
      this.typist.restore(saved.typist);
      restoreKeys();
      this.keyboard.hold(this.keys.held);
      this.isNmiLow = saved.isNmiLow;
      this.verdict = saved.verdict;
      this.mainsCycle = (Math.floor(cycle / MAINS_CYCLES) + 1) * MAINS_CYCLES;
      this.settle();
    };
  }

  /** The CIA at an address, with its pins as they are at `cycle`. */
  private sampled(cycle: number, address: number): Cia {
    const { keyboard } = this;
    const cia = address < CIA_2 ? this.cia1 : this.cia2;
    const register = address & 0xf;
    cia.runTo(cycle);
    if (address < CIA_2 && register <= PRB) {
      keyboard.scan(cia.outputA, cia.outputB);
      cia.inputA = keyboard.pinsA;
      cia.inputB = keyboard.pinsB;
    } else if (register === PRA) cia.inputA = this.busInputs(cycle);
    else if (register === PRB && this.cable.isParallel) cia.inputB = this.cable.parallelLines(cycle) ^ 0xff;
    return cia;
  }

  /** Only an interrupt needs to know of the drive's strobe at once. */
  private get awaitsStrobe(): boolean {
    return this.cable.isParallel && this.cia2.interruptsOn(ICR_FLAG);
  }

  private hearStrobe(byCycle: number): void {
    if (this.cable.takeStrobe(byCycle)) this.cia2.pulseFlag(this.cpu.cycle);
  }

  private busInputs(cycle: number): number {
    return (((this.lines | this.cable.lines(cycle)) & (CLK | DATA)) << 5) ^ 0xff;
  }

  private writeCia2(cycle: number, register: number, value: number): void {
    const { cia2, vic, lines } = this;
    cia2.write(cycle, register, value);
    if (register > DDRB) this.serveNext(true);
    if (this.cable.isParallel && (register === PRB || register === DDRB))
      this.cable.pullParallel(cycle + 1, cia2.outputB ^ 0xff, register === PRB);
    if (register !== PRA && register !== DDRA) return;
    const bank = ~cia2.outputA & 3;
    if (bank !== vic.bank) vic.runTo(cycle);
    vic.bank = bank;
    if (this.lines !== lines) this.cable.pull(cycle + 1, this.lines);
  }

  /** Page 0 comes here while there is text to type. */
  private readWatched(address: number): number {
    const { cpu, keys } = this;
    const { text } = keys;
    if (text !== "") this.typist.noteRead(cpu.cycle, address, cpu.instructionAddress, this.opcode);
    if (keys.text !== text) this.serveNext(true);
    return this.memory[address];
  }

  private get opcode(): number {
    const pc = this.cpu.instructionAddress;
    const base = this.readPages[pc >> 8];
    return this.memory[base === DEVICE ? pc : base + (pc & 0xff)];
  }

  /** What an access does to BA, IRQ and NMI counts from the next cycle. */
  private serveNext(othersToo: boolean): void {
    const { cpu } = this;
    this.dueCycle = cpu.cycle + 1;
    if (othersToo) this.othersCycle = 0;
    cpu.endRunAt(this.dueCycle);
  }

  private serve(): void {
    const { cpu, vic } = this;
    vic.runTo(cpu.cycle);
    if (cpu.cycle >= this.othersCycle) this.serveOthers(cpu.cycle);
    cpu.irq = vic.irq || this.cia1.irq;
    this.dueCycle = Math.min(vic.nextEventCycle, this.othersCycle);
  }

  private serveOthers(cycle: number): void {
    const { cia1, cia2, keys, keyboard, typist } = this;
    cia1.runTo(cycle);
    cia2.runTo(cycle);
    if (cycle >= this.mainsCycle) {
      this.mainsCycle += MAINS_CYCLES;
      cia1.pulseTod(cycle);
      cia2.pulseTod(cycle);
      if (typist.waitsForReady) typist.lookForReady(this.cable.device);
    }
    let falls = cia2.irq;
    while (keys.dueCycle <= cycle) {
      if (keys.change() === RESTORE) falls = true;
      keyboard.hold(keys.held);
    }
    if (falls && !this.isNmiLow) this.cpu.nmi();
    this.isNmiLow = cia2.irq;
    keyboard.scan(cia1.outputA, cia1.outputB);
    this.vic.setLightPen(cycle, (keyboard.pinsB & LIGHT_PEN) === 0);
    this.readPages[0] = keys.text === "" ? 0 : DEVICE;
    this.othersCycle = Math.min(cia1.nextEventCycle, cia2.nextEventCycle, this.mainsCycle, keys.dueCycle);
    if (this.awaitsStrobe) this.othersCycle = cycle + 1;
  }
}
