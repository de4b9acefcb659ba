/** A debugging session as the page sees it: running by itself, with named breakpoints and a program's labels. */
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import * as state from "../../base/state.js";
import { describeBreakpoint, parseBreakpoint, parseSyncWord } from "../../inspect/breakpoint-text.js";
import type { Breakpoint } from "../../inspect/breakpoints.js";
import type { StepUnit, Stop } from "../../inspect/debugger.js";
import type { CpuId } from "../../inspect/events.js";
import type { Seek, Session } from "../../inspect/session.js";
import type { StartUp } from "../../inspect/start-up.js";
import type { Program } from "../../mos6502/assembler.js";
import type { TestRom } from "../../mos6502/bench.js";
import type { Programs } from "../../systems/system.js";
import type { MachineFrame, Query } from "../protocol.js";
import { BusNews } from "./bus-news.js";
import { CodeListing, labelsOf } from "./code-listing.js";
import { KeyQueue } from "./key-queue.js";
import { logOf } from "./log.js";
import type { Pacer } from "./pacer.js";

interface NamedBreakpoint {
  readonly breakpoint: Breakpoint;
  readonly text: string;
  /** Whether it was set for a program's verdict, and goes with that program. */
  readonly isVerdict?: boolean;
}

const CPU = state.oneOf("drive", "host");

/** What the user has added to a machine, as it is stored. */
export const NOTES = state.record({
  focus: state.optional(CPU),
  breakpoints: state.list(state.record({ line: state.text, text: state.text, isVerdict: state.bool })),
  programs: state.list(
    state.record({
      cpu: CPU,
      origin: state.u16,
      symbols: state.list(state.record({ name: state.text, value: state.real(-Infinity, Infinity) })),
      addresses: state.list(state.count),
    }),
  ),
});

type Notes = state.StateOf<typeof NOTES>;

/** Shorter slices of a run back would replay much of the history twice. */
const MIN_BACK_CYCLES = 200_000;

function ifItFits(add: () => void): void {
  try {
    add();
  } catch (error) {
    if (!(error instanceof BitslipError)) throw error;
  }
}

export class LiveSession {
  readonly session: Session;
  private readonly pacer: Pacer;
  private readonly breakpoints = new Map<number, NamedBreakpoint>();
  readonly keys: KeyQueue;
  /** One for each CPU. */
  private readonly listings: Map<CpuId | undefined, CodeListing>;
  /** Where the run back began, while there is one. */
  private backFromCycle: number | undefined;
  private readonly busNews = new BusNews();
  private stop: MachineFrame["stop"] = { text: "Paused. Space runs, → steps, and ← steps back." };

  /** It takes over the breakpoints of the one `before`, if that was for the same disks, and as far as they fit. */
  constructor(session: Session, pacer: Pacer, romSymbols: Readonly<Record<string, number>>, before?: LiveSession) {
    this.session = session;
    this.pacer = pacer;
    this.keys = new KeyQueue(session);
    this.listings = new Map(session.cpuIds.map((id, i) => [id, new CodeListing(session, i === 0 ? romSymbols : {})]));
    pacer.stop();
    if (!before?.session.system.media.some((medium) => session.system.media.includes(medium))) return;
    for (const named of before.breakpoints.values()) if (!named.isVerdict) ifItFits(() => this.add(named));
  }

  /** It refuses, with the reason, where no code can be loaded. */
  get programs(): Programs {
    const { programs, system, replay } = this.session;
    if (replay)
      throw new BitslipError(
        "unsupported",
        `a recording is the host: switch to the ${system.controller.name} alone first`,
      );
    if (programs) return programs;
    throw new BitslipError(
      "unsupported",
      `the ${system.controller.name} that reads this disk has no 6502: open a Commodore or a 5.25-inch Apple disk first`,
    );
  }

  get examples(): TestRom[] {
    const { programs, replay } = this.session;
    return programs && !replay ? [...programs.examples, ...programs.testRoms] : [];
  }

  get notes(): Notes {
    return {
      focus: this.session.focus,
      breakpoints: Array.from(this.breakpoints.values(), ({ breakpoint, text, isVerdict = false }) => ({
        line: describeBreakpoint(breakpoint),
        text,
        isVerdict,
      })),
      programs: Array.from(this.listings).flatMap(([cpu, { labels }]) => (cpu && labels ? { cpu, ...labels } : [])),
    };
  }

  set notes({ focus, breakpoints, programs }: Notes) {
    if (focus && this.listings.has(focus)) this.session.focus = focus;
    for (const { cpu, ...labels } of programs) this.listings.get(cpu)?.setLabels(labels);
    const { commandNames, hasBus } = this.session;
    // The machine may have started afresh with another controller, which has other commands.
    for (const { line, ...named } of breakpoints)
      ifItFits(() => this.add({ ...named, breakpoint: parseBreakpoint(line, { commandNames, hasBus }) }));
    this.pause("Paused where you left off");
  }

  run(): void {
    const { session } = this;
    // With only a held head or a drive's own code, every event is kept for the strip.
    const hasHost = (session.replay ?? session.peripherals) !== undefined;
    this.pause("Running");
    this.pacer.start(session.cycleHz, (cycles) => {
      const { verdict } = session;
      const stop = hasHost ? session.fastForward(cycles) : session.run(cycles);
      if (stop.reason !== "cycles") this.stopped(stop, "");
      else if (session.cycle >= session.endCycle) this.pause("The recording has ended");
      else if (verdict === undefined && session.verdict !== undefined)
        this.pause(
          `The program wrote ${session.verdict} to $D7FF, which is a ${session.verdict === 0 ? "pass" : "fail"}`,
        );
      else return true;
      return false;
    });
  }

  pause(text = "Paused"): void {
    this.pacer.stop();
    this.backFromCycle = undefined;
    this.stop = { text };
  }

  /** At once, and for a few seconds at most. */
  runTo(label: string): void {
    const id = this.session.breakOn(parseBreakpoint(this.listing.spell(label)));
    this.session.run(5 * this.session.cycleHz);
    this.session.clear(id);
  }

  /** As fast as it can, and past any breakpoint. That CPU then comes into focus. */
  hurryTo(cycle: number, cpu: CpuId, arrival: string): void {
    const { session } = this;
    this.pause(`Running to ${(cycle / session.cycleHz).toFixed(2)} s. Space pauses.`);
    session.focus = cpu;
    const runOn = (cycles: number): boolean => {
      session.goTo(Math.min(session.cycle + cycles, cycle));
      if (session.cycle >= cycle) this.pause(arrival);
      return session.cycle < cycle;
    };
    this.pacer.start(session.cycleHz, runOn, true);
  }

  runBack(): void {
    if (this.breakpoints.size === 0) throw new BitslipError("bad-argument", "Set a breakpoint to run back to.");
    if (this.backFromCycle !== undefined) return;
    const { session } = this;
    this.backFromCycle = session.cycle;
    this.stop = { text: "Running back. Space or Esc cancels." };
    const searchOn = (cycles: number): boolean => {
      const stop = session.runBack(Math.max(cycles, MIN_BACK_CYCLES));
      if (stop.reason !== "cycles") this.stopped(stop, "");
      return stop.reason === "cycles";
    };
    this.pacer.start(session.cycleHz, searchOn, true);
  }

  /** Goes to where it began. False if there is none. */
  cancelRunBack(): boolean {
    if (this.backFromCycle === undefined) return false;
    this.session.goTo(this.backFromCycle);
    this.pause("Run back was cancelled");
    return true;
  }

  step(unit: StepUnit, isBack: boolean): void {
    const stop = isBack ? this.session.stepBack(unit) : this.session.step(unit);
    const done = `Stepped ${isBack ? "back " : ""}${unit === "routine" ? "out of the" : "one"} ${unit}`;
    this.stopped(stop, stop.reason === "cycles" ? `No ${unit} came in the time that a step waits` : done);
  }

  /** To the nearest track that the head can reach. */
  seek({ track, head = 0, angle = this.session.place.angle }: Seek): void {
    const { min, max, step } = this.session.tracks;
    const nearest = Math.min(Math.max(Math.round(track / step) * step, min), max);
    this.session.seek({ track: nearest, head, angle, sync: this.session.chosenSync });
    this.pause(`Holding the head on track ${nearest}`);
  }

  /** With no word, the track's own are used. The head comes round to where it was, so the lanes are framed anew. */
  chooseSync(word: string): void {
    const { track, head, angle } = this.session.place;
    const sync = word === "" ? undefined : parseSyncWord(word);
    this.session.seek({ track, head, angle, sync });
    this.pause(sync === undefined ? "Framing from the track's own sync words" : `Framing from each ${hex(sync, 4)}`);
  }

  /** To the moment of an event in the list of the bus, or of commands. */
  goTo(cycle: number): void {
    const { session } = this;
    this.stopped(session.goTo(cycle + 1), session.hasBus ? "At that event on the bus" : "At that command or result");
  }

  reset(start?: StartUp): void {
    this.session.reset(start);
    this.setProgram(undefined);
    this.pause(
      this.session.replay ? "At the start of the recording" : "Powered on afresh: the firmware is about to start",
    );
  }

  /** It stops at the labels `pass` and `fail`, as `bitslip run` does. */
  start(program: Program, start?: StartUp): void {
    this.session.start(program, start);
    this.setProgram(program);
    this.pause(`Loaded ${program.bytes.length} bytes at $${hex(program.origin, 4)}. Space runs them.`);
  }

  breakOn(line: string): void {
    const spelled = line.replace(/(?<=^\s*(?:(?:pc|read|write|memory)\s+)?)\w+(?=\s*$)/, (word, at) =>
      // Alone, these words are breakpoints of their own.
      at === 0 && /^(sync|weak|write|slip|step|register|job|command)$/.test(word) ? word : this.listing.spell(word),
    );
    const { commandNames, hasBus } = this.session;
    const parsed = parseBreakpoint(spelled, { hexAddresses: true, commandNames, hasBus });
    // The drive's go unmarked, so that they read the same with a computer as without.
    const isHosts =
      (parsed.kind === "pc" || parsed.kind === "memory") &&
      !parsed.cpu &&
      this.session.focus !== this.session.cpuIds[0];
    const breakpoint = isHosts ? { ...parsed, cpu: this.session.focus } : parsed;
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

  look({ recentUs, logRows, codeRows, memoryAddress, memoryBytes, wantsScreen }: Query): MachineFrame {
    const { session, backFromCycle: from } = this;
    const cpu = session.cpu();
    return {
      running: this.pacer.running,
      stop: this.stop,
      backShare: from === undefined ? undefined : (from - session.cycle) / Math.max(from - session.earliestCycle, 1),
      writeProtected: session.writeProtected,
      syncs: session.choosesSync ? { chosen: session.chosenSync, own: session.syncWords() } : undefined,
      place: session.place,
      status: session.status(),
      registers: session.registers(),
      computer: cpu && {
        cpu,
        focus: session.focus as CpuId,
        code: this.listing.around(cpu.pc, codeRows),
        memoryAddress,
        memory: session.memory(memoryAddress, memoryBytes),
      },
      events: session.recent((recentUs * session.cycleHz) / 1e6),
      log: logOf(session, logRows),
      screen: wantsScreen ? session.peripherals?.picture() : undefined,
      ...this.busNews.of(session),
      breakpoints: Array.from(this.breakpoints, ([id, { breakpoint, text }]) => ({
        id,
        text,
        address: breakpoint.kind === "pc" && this.cpuOf(breakpoint) === session.focus ? breakpoint.address : undefined,
      })),
    };
  }

  private get listing(): CodeListing {
    return this.listings.get(this.session.focus) ?? new CodeListing(this.session, {});
  }

  private cpuOf(breakpoint: Breakpoint): CpuId | undefined {
    return ("cpu" in breakpoint && breakpoint.cpu) || this.session.cpuIds[0];
  }

  private add(named: NamedBreakpoint): void {
    if ([...this.breakpoints.values()].some(({ text }) => text === named.text)) return;
    const { breakpoint } = named;
    const hasAddress = breakpoint.kind === "pc" || breakpoint.kind === "memory";
    this.breakpoints.set(
      this.session.breakOn(hasAddress ? { ...breakpoint, cpu: this.cpuOf(breakpoint) } : breakpoint),
      named,
    );
  }

  private setProgram(program: Program | undefined): void {
    for (const listing of this.listings.values())
      listing.setLabels(program && listing === this.listing ? labelsOf(program) : undefined);
    for (const [id, { isVerdict }] of this.breakpoints) if (isVerdict) this.clear(id);
    for (const label of ["pass", "fail"]) {
      const address = program?.symbols.get(label);
      if (address !== undefined)
        this.add({
          breakpoint: { kind: "pc", address, cpu: this.session.focus },
          text: `pc ${label}`,
          isVerdict: true,
        });
    }
  }

  /** The CPU that has caused the stop comes into focus. */
  private stopped({ reason, breakpoint, cpu, needsRom, event }: Stop, otherwise: string): void {
    const jam = needsRom ? `Stopped: ${needsRom}` : "The CPU has jammed";
    this.pause(reason === "jam" ? jam : reason === "start" ? "This is as far back as it goes" : otherwise);
    const { session } = this;
    const hit = this.breakpoints.get(breakpoint ?? -1);
    if (hit) this.stop = { text: `Stopped by: ${hit.text}`, breakpoint };
    const isHosts = event?.kind === "bus";
    const cause = hit && (isHosts ? session.cpuIds.at(-1) : this.cpuOf(hit.breakpoint));
    if (cpu ?? cause) session.focus = cpu ?? cause;
  }
}
