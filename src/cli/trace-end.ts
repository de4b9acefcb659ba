/** Runs `trace`'s machine at speed, to where its listing is to end. */
import { hex } from "../base/bytes.js";
import { describeBreakpoint } from "../inspect/breakpoint-text.js";
import type { Breakpoint } from "../inspect/breakpoints.js";
import { describeOrder } from "../inspect/bus/listing.js";
import type { Stop } from "../inspect/debugger.js";
import type { Session } from "../inspect/session.js";
import type { Program } from "../mos6502/assembler.js";
import { withRomAdvice } from "./roms.js";
import { progress } from "./terminal.js";

export interface Goal {
  readonly cycles: number;
  readonly breakpoint?: Breakpoint;
  /** It ends at this program's labels `pass` and `fail`. */
  readonly program?: Program;
  readonly owesVerdict?: boolean;
}

export interface End {
  readonly cycle: number;
  readonly json: object;
  readonly said: string;
  readonly failed: boolean;
  readonly warnings: readonly string[];
}

/** Short enough for the bus's log to hold all that comes in one. */
const SLICE_CYCLES = 500_000;
/** The same for a chip, whose commands can come far more closely. */
const CHIP_SLICE_CYCLES = 100_000;
const VERDICT_ADDRESS = 0xd7ff;
/** The number of no breakpoint. */
const NEVER = -1;

/** `afterSlice` is called now and then, and at the end. It leaves no breakpoint set, and the focus on the drive. */
export function runToEnd(
  session: Session,
  { cycles, breakpoint, program, owesVerdict }: Goal,
  afterSlice: () => void,
): End {
  const ends = new Map<number, string>();
  for (const label of ["pass", "fail"]) {
    const address = program?.symbols.get(label);
    if (address !== undefined) ends.set(session.breakOn({ kind: "pc", address }), label);
  }
  const [first] = session.cpuIds;
  if (first) session.focus = first;
  // A script may wait for a track that never comes, and is then told that it did not.
  const unreachable = breakpoint?.kind === "position" ? session.outOfReach(breakpoint) : undefined;
  if (breakpoint) ends.set(unreachable ? NEVER : session.breakOn(breakpoint), describeBreakpoint(breakpoint));

  const report = progress("running");
  const lastCycle = Math.min(session.cycle + cycles, session.endCycle);
  const sliceCycles = session.commandNames ? CHIP_SLICE_CYCLES : SLICE_CYCLES;
  let stop = session.run(0);
  while (stop.reason === "cycles" && session.cycle < lastCycle && session.verdict === undefined) {
    stop = session.fastForward(Math.min(sliceCycles, lastCycle - session.cycle));
    report(1 - (lastCycle - session.cycle) / cycles);
    if (session.verdict === undefined) afterSlice();
  }
  session.clear();
  const verdict = session.verdict === undefined ? undefined : session.verdict === 0 ? "pass" : "fail";
  if (verdict) stop = backToVerdict(session);
  afterSlice();

  const isOver = session.cycle >= session.endCycle && stop.reason === "cycles";
  const name = verdict ?? ends.get(stop.breakpoint ?? 0) ?? (isOver ? "end" : stop.reason);
  const isBreak = stop.reason === "breakpoint" && name !== "pass" && name !== "fail";
  const sayings: Record<string, string> = {
    cycles: `stopped after ${cycles} cycles`,
    end: "the recording ends",
    jam: stop.cpu ? `the ${stop.cpu === "host" ? "computer" : "drive"} jammed` : "jammed",
  };
  const { needsRom, event } = stop;
  const told = event?.kind === "command" || event?.kind === "result" ? ` (${describeOrder(event)})` : "";
  const cause = needsRom ? `; ${withRomAdvice(needsRom, session.system)}` : "";
  return {
    cycle: stop.cycle,
    json: { stop: isBreak ? "breakpoint" : name, ...(session.replay && { line: session.replay.playedLine }), needsRom },
    said: `${isBreak ? `break on ${name}` : (sayings[name] ?? name)}${whereOf(session, stop)}${told}${cause}`,
    failed:
      name === "fail" || name === "jam" || (!isBreak && name !== "pass" && (ends.size > 0 || owesVerdict === true)),
    warnings: unreachable ? [`the breakpoint can never fire, since ${unreachable}`] : [],
  };
}

function backToVerdict(session: Session): Stop {
  session.breakOn({ kind: "memory", address: VERDICT_ADDRESS, access: "write", cpu: "host" });
  session.goTo(session.cycle + 1);
  const stop = session.runBack();
  session.clear();
  return stop;
}

/** With two CPUs or a recording, the time and the head's place are part of it. */
function whereOf(session: Session, stop: Stop): string {
  const { pc, hostPc, seconds, track, angle } = stop.event ?? session.place;
  const at = (address: number | undefined): string => (address === undefined ? "" : ` at $${hex(address, 4)}`);
  if (!session.replay && hostPc === undefined) return at(pc);
  const [computer, drive] = session.hasCpu ? [at(hostPc), at(pc)] : [at(pc), ""];
  const cpus = [computer && `the computer${computer}`, drive && `the drive${drive}`];
  const line = session.replay && `line ${session.replay.playedLine}`;
  const parts = [...cpus, `track ${track} at ${angle.toFixed(1)}°`, `${seconds.toFixed(6)} s`, line];
  return `: ${parts.filter(Boolean).join(", ")}`;
}
