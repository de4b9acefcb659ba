/** A debugging session as the page sees it: running by itself, with named breakpoints and a program's labels. */
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { describeBreakpoint, parseBreakpoint } from "../../inspect/breakpoint-text.js";
import type { Breakpoint } from "../../inspect/breakpoints.js";
import type { StepUnit, Stop } from "../../inspect/debugger.js";
import type { Seek, Session } from "../../inspect/session.js";
import type { Program } from "../../mos6502/assembler.js";
import type { System } from "../../systems/system.js";
import type { MachineFrame, Query } from "../protocol.js";
import { CodeListing } from "./code-listing.js";
import { logOf } from "./log.js";
import type { Pacer } from "./pacer.js";

interface NamedBreakpoint {
  readonly breakpoint: Breakpoint;
  readonly text: string;
  /** Whether it was set for a program's verdict, and goes with that program. */
  readonly isVerdict?: boolean;
}

export class LiveSession {
  readonly session: Session;
  private readonly pacer: Pacer;
  private readonly breakpoints = new Map<number, NamedBreakpoint>();
  private readonly listing: CodeListing;
  private stop: MachineFrame["stop"] = { text: "Paused. Space runs, → steps, and ← steps back." };

  /** It takes over the breakpoints of the one `before`, if that was the same computer, or with none the same controller. */
  constructor(session: Session, pacer: Pacer, romSymbols: Readonly<Record<string, number>>, before?: LiveSession) {
    this.session = session;
    this.pacer = pacer;
    this.listing = new CodeListing(session, romSymbols);
    pacer.stop();
    if (!before || !isAlike(before.session.system, session.system)) return;
    for (const named of before.breakpoints.values()) if (!named.isVerdict) this.add(named);
  }

  run(): void {
    this.stop = { text: "Running" };
    this.pacer.start(this.session.cycleHz, (cycles) => {
      const stop = this.session.run(cycles);
      if (stop.reason !== "cycles") this.stopped(stop, "");
      return stop.reason === "cycles";
    });
  }

  pause(text = "Paused"): void {
    this.pacer.stop();
    this.stop = { text };
  }

  /** At once, and for a few seconds at most. */
  runTo(label: string): void {
    const id = this.session.breakOn(parseBreakpoint(this.listing.spell(label)));
    this.session.run(5 * this.session.cycleHz);
    this.session.clear(id);
  }

  runBack(): void {
    if (this.breakpoints.size === 0) throw new BitslipError("bad-argument", "Set a breakpoint to run back to.");
    this.stopped(this.session.runBack(), "");
  }

  step(unit: StepUnit, isBack: boolean): void {
    const stop = isBack ? this.session.stepBack(unit) : this.session.step(unit);
    const done = `Stepped ${isBack ? "back " : ""}one ${unit}`;
    this.stopped(stop, stop.reason === "cycles" ? `No ${unit} came in the time that a step waits` : done);
  }

  /** To the nearest track that the head can reach. */
  seek({ track, head = 0, angle = this.session.place.angle }: Seek): void {
    const { min, max, step } = this.session.tracks;
    const nearest = Math.min(Math.max(Math.round(track / step) * step, min), max);
    this.session.seek({ track: nearest, head, angle });
    this.pause(`Holding the head on track ${nearest}`);
  }

  reset(): void {
    this.session.reset();
    this.setProgram(undefined);
    this.pause("Powered on afresh: the firmware is about to start");
  }

  /** It stops at the labels `pass` and `fail`, as `bitslip run` does. */
  start(program: Program): void {
    this.session.start(program);
    this.setProgram(program);
    this.pause(`Loaded ${program.bytes.length} bytes at $${hex(program.origin, 4)}. Space runs them.`);
  }

  breakOn(line: string): void {
    const spelled = line.replace(/(?<=^\s*(?:(?:pc|read|write|memory)\s+)?)\w+(?=\s*$)/, (word, at) =>
      // Alone, these words are breakpoints of their own.
      at === 0 && /^(sync|weak|write|slip|step|register)$/.test(word) ? word : this.listing.spell(word),
    );
    const breakpoint = parseBreakpoint(spelled);
    this.add({ breakpoint, text: describeBreakpoint(breakpoint) });
  }

  clear(id: number): void {
    this.session.clear(id);
    this.breakpoints.delete(id);
  }

  /** Reads an address or a label, stores any bytes that follow it, and returns the address. */
  examine(line: string): number {
    const [word, ...bytes] = line.split(/\s+/);
    const [, digits] = /^(?:\$|0x)?([\da-f]{1,4})$/i.exec(this.listing.spell(word)) ?? [];
    if (!digits || bytes.some((byte) => !/^\$?[\da-f]{1,2}$/i.test(byte))) {
      throw new BitslipError("bad-argument", `"${line}" is not a hex address or a label, with any bytes to store`);
    }
    const numberOf = (text: string): number => Number.parseInt(text.replace("$", ""), 16);
    if (bytes.length > 0) this.session.poke(numberOf(digits), bytes.map(numberOf));
    return numberOf(digits);
  }

  look({ recentCycles, logRows, codeRows, memoryAddress, memoryBytes }: Query): MachineFrame {
    const { session } = this;
    const cpu = session.cpu();
    return {
      running: this.pacer.running,
      stop: this.stop,
      place: session.place,
      status: session.status(),
      registers: session.registers(),
      computer: cpu && {
        cpu,
        code: this.listing.around(cpu.pc, codeRows),
        memoryAddress,
        memory: session.memory(memoryAddress, memoryBytes),
      },
      events: session.recent(recentCycles),
      log: logOf(session, logRows),
      breakpoints: Array.from(this.breakpoints, ([id, { breakpoint, text }]) => ({
        id,
        text,
        address: breakpoint.kind === "pc" ? breakpoint.address : undefined,
      })),
    };
  }

  private add(named: NamedBreakpoint): void {
    if ([...this.breakpoints.values()].some(({ text }) => text === named.text)) return;
    this.breakpoints.set(this.session.breakOn(named.breakpoint), named);
  }

  private setProgram(program: Program | undefined): void {
    this.listing.setProgram(program);
    for (const [id, { isVerdict }] of this.breakpoints) if (isVerdict) this.clear(id);
    for (const label of ["pass", "fail"]) {
      const address = program?.symbols.get(label);
      if (address !== undefined)
        this.add({ breakpoint: { kind: "pc", address }, text: `pc ${label}`, isVerdict: true });
    }
  }

  private stopped({ reason, breakpoint }: Stop, otherwise: string): void {
    this.pause(
      reason === "jam" ? "The CPU has jammed" : reason === "start" ? "This is as far back as it goes" : otherwise,
    );
    const hit = this.breakpoints.get(breakpoint ?? -1);
    if (hit) this.stop = { text: `Stopped by: ${hit.text}`, breakpoint };
  }
}

function isAlike(a: System, b: System): boolean {
  return (a.computer ?? a.controller) === (b.computer ?? b.controller);
}
