import { basename } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { Disk } from "../../disk/disk.js";
import { describeBreakpoint, parseBreakpoint } from "../../inspect/breakpoint-text.js";
import { openSession, type Session } from "../../inspect/session.js";
import type { Program } from "../../mos6502/assembler.js";
import { COMPUTERS, suits, systemFor } from "../../systems/choose.js";
import { checkNoInput } from "../files.js";
import { misfitWarning, readRoms, romOption, viaOption } from "../hardware.js";
import { openImage } from "../images.js";
import { headOption, type ImageOptions, integer, trackOption, withImageOptions } from "../options.js";
import { assembled, findProgram } from "../programs.js";
import { paint, plain, progress, type Report, show } from "../terminal.js";
import { record, SLICE_CYCLES } from "../trace-record.js";

interface Options extends ImageOptions {
  track?: number;
  head?: number;
  angle?: number;
  turns: number;
  via?: string;
  vcd?: string;
  pulses?: boolean;
  run?: string;
  boot?: boolean;
  break?: string;
  cycles?: number;
  rom?: string;
  cardRom?: string;
}

const MAX_TURNS = 20;
/** How long to wait for the end of a program, and for a breakpoint on a track that is only held. */
const PROGRAM_CYCLES = 30_000_000;
const HELD_CYCLES = 1_000_000;

export function define(command: Command): void {
  withImageOptions(command)
    .argument("[IMAGE]", "a disk image; a test ROM brings its own")
    .addOption(trackOption())
    .addOption(headOption())
    .option("--angle <DEGREES>", "where to begin, from the index", decimal(0, 360))
    .option("--turns <N>", "how many turns, or what part of one", decimal(0.001, MAX_TURNS), 1)
    .addOption(viaOption())
    .option("--pulses", "list every pulse and cell")
    .option("--vcd <FILE>", "save the waveforms, for GTKWave or PulseView, in place of the listing")
    .option("--run <PROGRAM>", "run assembly source or a test ROM, and list the last turns before it ends")
    .option("--boot", "the same, running the firmware from power-on")
    .option("--break <WHEN>", 'end at a breakpoint, such as "slip", "sync > 80" or "pc $0300"')
    .option("--cycles <N>", `how long to wait for the end (default: ${PROGRAM_CYCLES} with a program)`, integer(1))
    .addOption(romOption("rom", true))
    .addOption(romOption("cardRom", true))
    .action(async (path: string | undefined, options: Options) => show(await trace(path, options), options));
}

function decimal(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d*\.\d+$/.test(text) ? Number(text) : integer()(text);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected a number from ${min} to ${max}.`);
  };
}

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

async function trace(path: string | undefined, options: Options): Promise<Report> {
  const runsCode = options.run !== undefined || options.boot === true;
  const { track, head = 0, angle, seed, vcd } = options;
  if (runsCode && [track, options.head, angle].some((given) => given !== undefined))
    throw refusal("the program moves the head, so --run and --boot take no --track, --head or --angle");
  if (options.run !== undefined && options.boot) throw refusal("give --run or --boot, not both");
  if (vcd !== undefined) checkNoInput("--vcd", vcd, [path, options.run, options.rom, options.cardRom]);
  const breakpoint = options.break === undefined ? undefined : parseBreakpoint(options.break);
  const found = options.run === undefined ? undefined : await findProgram(options.run);
  const disk = path === undefined ? found?.test?.rom.disk() : openImage(path, options);
  if (!disk) throw refusal("name a disk image to trace");
  if (!runsCode && track === undefined) throw refusal("say which track, with --track");

  const system = systemFor(disk, options.via);
  const { controller, computer } = system;
  const via = controller.id;
  if (!computer && (runsCode || options.rom !== undefined))
    throw refusal(`--run, --boot and --rom are for ${COMPUTERS.map(({ name }) => name).join(" or ")}`);
  if (found?.test && found.test.machine !== computer?.id)
    throw refusal(`${found.name} is for the ${found.test.machine}, not the ${controller.name}`);
  const from = track === undefined ? undefined : { track, head, angle };
  const settings = { ...readRoms(system, options, true), via, seed };
  const session = await openSession(from ? onlyTrack(disk, from.track, head) : disk, settings, from);
  const { programs } = session;
  const program = found && programs && assembled(found.name, found.source, programs);
  if (program) session.start(program);
  else if (options.boot) session.reset();

  const ends = endsOf(session, program);
  if (breakpoint) ends.set(session.breakOn(breakpoint), describeBreakpoint(breakpoint));
  const { cycles = runsCode ? PROGRAM_CYCLES : HELD_CYCLES, turns } = options;
  const end = runsCode || breakpoint ? runToEnd(session, ends, cycles, turns) : undefined;
  const { track: at, head: side } = session.place;
  const name = basename(path ?? options.run ?? "");
  const title = `${name}, ${runsCode ? "from " : ""}track ${at}${session.heads > 1 ? `, head ${side}` : ""}, through the ${controller.name}`;
  const notes = [title, ...[...disk.metadata].map(([key, value]) => `${key}: ${value}`)];
  const { json, lines } = await record(session, end?.cycle, runsCode, notes, options);
  const fault =
    from && (disk.fault(at, side) ?? (disk.track(at, side) ? undefined : "it is blank, so all that is read is noise"));
  const misfit = suits(system, disk) ? [] : [misfitWarning(system, disk)];
  return {
    json: { via, track: at, head: side, ...(end && { stop: end.stop }), ...json },
    lines: [paint("bold", plain(title)), ...lines, ...(end ? [paint(end.failed ? "red" : "green", end.said)] : [])],
    warnings: [...disk.warnings, ...misfit, ...(fault ? [`track ${at}: ${fault}`] : [])],
    failed: end?.failed,
  };
}

/** A session decodes every track that its disk has. */
function onlyTrack(disk: Disk, track: number, head: number): Disk {
  const part = new Disk(disk);
  const content = disk.track(track, head);
  if (content) part.load(track, head, content);
  return part;
}

/** Sets a breakpoint on each of the program's verdicts, and gives their names. */
function endsOf(session: Session, program: Program | undefined): Map<number, string> {
  const ends = new Map<number, string>();
  for (const label of ["pass", "fail"]) {
    const address = program?.symbols.get(label);
    if (address !== undefined) ends.set(session.breakOn({ kind: "pc", address }), label);
  }
  return ends;
}

/** Finds where the trace ends, and goes back to where it begins. */
function runToEnd(
  session: Session,
  ends: ReadonlyMap<number, string>,
  cycles: number,
  turns: number,
): { cycle: number; stop: string; said: string; failed: boolean } {
  const report = progress("running");
  let stop = session.run(0);
  for (let done = 0; stop.reason === "cycles" && done < cycles; done += SLICE_CYCLES) {
    stop = session.run(Math.min(SLICE_CYCLES, cycles - done));
    report(done / cycles);
  }
  const name = ends.get(stop.breakpoint ?? 0) ?? stop.reason;
  const isVerdict = stop.reason !== "breakpoint" || name === "pass" || name === "fail";
  const { pc } = stop.event ?? session.place;
  const where = pc === undefined ? "" : ` at $${hex(pc, 4)}`;
  const said = name === "cycles" ? `stopped after ${cycles} cycles` : name === "jam" ? "jammed" : name;
  const turnSeconds = session.ringSeconds(300);
  session.clear();
  session.goTo(Math.max(stop.cycle - Math.ceil(turns * turnSeconds * session.cycleHz), 0));
  return {
    cycle: stop.cycle,
    stop: isVerdict ? name : "breakpoint",
    said: `${isVerdict ? "" : "break on "}${said}${where}`,
    failed: name === "fail" || name === "jam" || (name === "cycles" && ends.size > 0),
  };
}
