/**
 * Events as a value change dump (IEEE 1364). Every signal is one bit wide, since PulseView's reader stops at a
 * vector; GTKWave joins the bits of `byte` and `pc` again.
 */
import type { HeadEvent, Place } from "./events.js";

const STEPS_A_SECOND = 1e8;
/** How long a wire is high for something that takes no time: 200 ns. */
const STROBE_STEPS = 20;

// biome-ignore format: in the order that a viewer lists them
const WIRES = [
  "index", "pulse", "cell", "bit", "phantom", "sync", "slip", "byte_ready", "access", "step", "motor", "write_gate",
  "write_data",
] as const;
/** Only for a chip that takes commands. */
const COMMAND_WIRES = ["command", "result", "failed"] as const;
type Wire = (typeof WIRES | typeof COMMAND_WIRES)[number];

const BYTE_WIRE = WIRES.length;
const PC_WIRE = BYTE_WIRE + 8;
/** Capitals and small letters, so that none is a `$` or a `#`. */
const CODES = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmn";

export interface VcdStart extends Place {
  readonly motor: boolean;
  readonly writing: boolean;
  readonly sync: boolean;
  readonly hasCommands?: boolean;
}

export class VcdWriter {
  private readonly lines: string[];
  private readonly names: readonly string[];
  private readonly levels: number[];
  /** The strobes that are high, the oldest first, and when each falls. */
  private readonly falls = new Map<number, number>();
  private readonly startSeconds: number;
  private step = 0;
  private writtenStep = 0;
  private turn: number;

  /** `notes` may hold anything. */
  constructor(start: VcdStart, notes: readonly string[]) {
    const bits = (name: string, count: number): string[] =>
      Array.from({ length: count }, (_, i) => `${name} [${count - 1 - i}]`);
    const pc = start.pc === undefined ? [] : bits("pc", 16);
    const names = [...WIRES, ...bits("byte", 8), ...pc, ...(start.hasCommands ? COMMAND_WIRES : [])];
    const high: Partial<Record<string, boolean>> = { motor: start.motor, write_gate: start.writing, sync: start.sync };
    this.names = names;
    this.startSeconds = start.seconds;
    this.turn = start.turn;
    this.levels = names.map((name) => Number(high[name] ?? false));
    this.lines = [
      "$version bitslip $end",
      ...notes.map((note) => `$comment ${inert(note)} $end`),
      "$timescale 10 ns $end",
      "$scope module drive $end",
      ...names.map((name, wire) => `$var wire 1 ${CODES[wire]} ${name} $end`),
      "$upscope $end",
      "$enddefinitions $end",
      "#0",
      ...this.levels.map((level, wire) => level + CODES[wire]),
    ];
  }

  add(event: HeadEvent): void {
    this.moveTo(event.seconds);
    if (event.turn > this.turn) this.strobe("index");
    this.turn = Math.max(this.turn, event.turn);
    // biome-ignore format: a table
    switch (event.kind) {
      case "pulse": case "slip": case "access": case "step": this.strobe(event.kind); break;
      case "cell": this.strobe("cell"); this.set("bit", event.bit === 1); this.set("phantom", event.phantom); break;
      case "sync": if (event.active) this.hold("sync"); else this.strobe("sync"); break;
      case "byte": this.strobe("byte_ready"); this.setBits(BYTE_WIRE, 8, event.value); break;
      case "motor": this.set("motor", event.on); break;
      case "write": this.set("write_gate", event.active); break;
      case "reversal": this.strobe("write_data"); break;
      case "command": this.strobe("command"); this.set("failed", false); break;
      case "result": this.strobe("result"); this.set("failed", event.failed); break;
      case "instruction": this.setBits(PC_WIRE, 16, event.pc ?? 0); break;
    }
  }

  /** The text since the last call. With `endSeconds`, it is the end of the file. */
  take(endSeconds?: number): string {
    if (endSeconds !== undefined) {
      this.moveTo(endSeconds + (2 * STROBE_STEPS) / STEPS_A_SECOND);
      this.stamp();
    }
    return this.lines
      .splice(0)
      .map((line) => `${line}\n`)
      .join("");
  }

  private moveTo(seconds: number): void {
    const step = Math.max(Math.round((seconds - this.startSeconds) * STEPS_A_SECOND), this.step);
    for (const [wire, fallStep] of this.falls) {
      if (fallStep > step) break;
      this.step = fallStep;
      this.falls.delete(wire);
      this.setWire(wire, 0);
    }
    this.step = step;
  }

  private hold(name: Wire): void {
    this.falls.delete(this.names.indexOf(name));
    this.set(name, true);
  }

  /** A sync ends this way too, so that an MFM mark, which takes no time, shows. */
  private strobe(name: Wire): void {
    this.hold(name);
    this.falls.set(this.names.indexOf(name), this.step + STROBE_STEPS);
  }

  private set(name: Wire, high: boolean): void {
    this.setWire(this.names.indexOf(name), Number(high));
  }

  private setBits(firstWire: number, count: number, value: number): void {
    for (let i = 0; i < count; i++) this.setWire(firstWire + i, (value >> (count - 1 - i)) & 1);
  }

  private setWire(wire: number, level: number): void {
    if (this.levels[wire] === level) return;
    this.levels[wire] = level;
    this.stamp();
    this.lines.push(level + CODES[wire]);
  }

  private stamp(): void {
    if (this.step > this.writtenStep) this.lines.push(`#${this.step}`);
    this.writtenStep = this.step;
  }
}

/** Printable ASCII with no `$`, so that it cannot end its comment or work a terminal. */
function inert(text: string): string {
  return text.replace(/[^ -#%-~]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
