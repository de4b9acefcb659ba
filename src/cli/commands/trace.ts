import { basename } from "node:path";
import type { Command } from "commander";
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { Disk } from "../../disk/disk.js";
import { SYNC_A1 } from "../../encodings/mfm/modulation.js";
import { parseBreakpoint, parseSyncWord } from "../../inspect/breakpoint-text.js";
import { openSession, powerOnSession, replaySession, type Session } from "../../inspect/session.js";
import type { Program } from "../../mos6502/assembler.js";
import {
  COMPUTERS,
  computerWith,
  hostedSystemFor,
  neededRoms,
  sideWarnings,
  suits,
  systemFor,
  takes,
} from "../../systems/choose.js";
import {
  BOOT_SECONDS,
  type ComputerOptions,
  checkOutputs,
  impliedMachine,
  saveOutputs,
  WAITING_SECONDS,
  withComputerOptions,
} from "../computer.js";
import { checkNoInput } from "../files.js";
import { misfitWarning, viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import {
  decimal,
  headOption,
  type ImageOptions,
  integer,
  lossyOption,
  trackOption,
  withImageOptions,
} from "../options.js";
import { assembled, type FoundProgram, findProgram, givesVerdict, machineOf } from "../programs.js";
import { readRecording } from "../recording-file.js";
import { extrasOf, namedRom, readDriveRom, readRoms } from "../roms.js";
import { paint, plain, type Report, show } from "../terminal.js";
import { BusListing } from "../trace-bus.js";
import { runToEnd } from "../trace-end.js";
import { record } from "../trace-record.js";

interface Options extends ImageOptions, ComputerOptions {
  track?: number;
  head?: number;
  angle?: number;
  turns: number;
  vcd?: string;
  pulses?: boolean;
  words?: boolean;
  sync?: string;
  bus?: boolean;
  commands?: boolean;
  run?: string;
  boot?: boolean;
  replay?: string;
  break?: string;
  cycles?: number;
  output?: string;
  lossy?: boolean;
}

/** A session that stands at its start. */
interface Begun {
  readonly session: Session;
  readonly warnings: readonly string[];
  readonly program?: Program;
  /** Whether it is a C64's program that should write to $D7FF. */
  readonly owesVerdict?: boolean;
}

const MAX_TURNS = 20;
/** How long to wait for the end of a program, and for a breakpoint on a track that is only held. */
const PROGRAM_CYCLES = 30_000_000;
const HELD_SECONDS = 1;

export function define(command: Command): void {
  withComputerOptions(withImageOptions(command))
    .argument("[IMAGE]", "a disk image; a test ROM brings its own")
    .addOption(trackOption())
    .addOption(headOption())
    .option("--angle <DEGREES>", "where to begin, from the index", decimal(0, 360))
    .option("--turns <N>", "how many turns, or what part of one", decimal(0.001, MAX_TURNS), 1)
    .addOption(viaOption())
    .option("--pulses", "list every pulse and cell")
    .option("--sync <WORD>", "frame FM or MFM from this word alone, such as 8914 (default: the track's own)")
    .option("--words", "list each FM or MFM byte as its 16 raw cells")
    .option("--vcd <FILE>", "save the waveforms, for GTKWave or PulseView, in place of the listing")
    .option("--bus", "list the serial bus and the drive's jobs, from the start, in place of the head")
    .option("--commands", "the same for the commands and results of a µPD765 or a WD177x")
    .option("--run <PROGRAM>", "run assembly source, a PRG file or a test ROM, and list the last turns before it ends")
    .option("--boot", "the same, running the machine from power-on")
    .option("--replay <FILE>", "the same, with a recording for the host")
    .option("--break <WHEN>", 'end at a breakpoint, such as "slip", "sync > 80", "pc $0300", "M-W" or "failed result"')
    .option("--cycles <N>", `how long to wait for the end (default: ${PROGRAM_CYCLES} with a program)`, integer(1))
    .option("-o, --output <OUT>", "save the disk as it is at the end")
    .addOption(lossyOption())
    .action(async (path: string | undefined, options: Options) => show(await trace(path, options), options));
}

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

/** Refuses options that do not go together. True if something other than `trace` moves the head. */
function checkMode(options: Options): boolean {
  const modes = [options.run, options.boot, options.replay].filter((given) => given !== undefined).length;
  if (modes > 0 && (options.track ?? options.head ?? options.angle) !== undefined)
    throw refusal("the program moves the head, so --run, --boot and --replay take no --track, --head or --angle");
  if (modes > 0 && options.sync !== undefined)
    throw refusal("the program chooses the sync word, so --run, --boot and --replay take no --sync");
  if (modes > 1) throw refusal("give --run, --boot or --replay, and not two of them");
  if (!options.run && !options.boot && (options.machine ?? options.keys ?? options.press) !== undefined)
    throw refusal("--machine, --keys and --press go with --boot or --run");
  if (options.bus && (modes === 0 || options.vcd !== undefined || options.pulses))
    throw refusal("--bus goes with --run, --boot or --replay, and with neither --vcd nor --pulses");
  if (options.commands && (modes === 0 || options.vcd !== undefined || options.pulses))
    throw refusal("--commands goes with --replay, --run or --boot, and with neither --vcd nor --pulses");
  return modes > 0;
}

async function trace(path: string | undefined, options: Options): Promise<Report> {
  const runs = checkMode(options);
  const { vcd, output, turns } = options;
  if (vcd !== undefined) checkNoInput("--vcd", vcd, [path, options.run, options.replay, options.rom, options.cardRom]);
  const found = options.run === undefined ? undefined : await findProgram(options.run);
  const disk = path === undefined ? found?.test?.rom.disk() : openImage(path, options);
  if (!disk) throw refusal("name a disk image to trace");
  if (output !== undefined && !runs) throw refusal("-o goes with --run, --boot or --replay");
  if (options.words && disk.medium !== "mfm") throw refusal("--words needs an FM or MFM disk");
  checkOutput(disk, output);

  const begun = await (options.replay !== undefined
    ? replay(disk, options.replay, options)
    : runs
      ? boot(disk, found, options)
      : hold(disk, options));
  const { session } = begun;
  const { controller } = session.system;
  const { commandNames, hasBus } = session;
  const breakpoint = options.break === undefined ? undefined : parseBreakpoint(options.break, { commandNames, hasBus });
  if (options.bus && !session.hasBus)
    throw refusal(
      `--bus needs a Commodore drive${commandNames ? `; for the ${controller.name}, give --commands` : ""}`,
    );
  if (options.commands && !commandNames)
    throw refusal(
      `--commands needs a µPD765 or a WD177x${session.hasBus ? "; for a Commodore drive, give --bus" : ""}`,
    );
  const listsOrders = options.bus === true || options.commands === true;
  checkOutputs(options, session.peripherals !== undefined, session.hasBus);
  const bus = new BusListing(session, options);
  const cycles = cyclesOf(session, runs, breakpoint !== undefined || begun.owesVerdict === true, options);
  const end = runs || breakpoint ? runToEnd(session, { ...begun, breakpoint, cycles }, () => bus.catchUp()) : undefined;
  const saved = await saveOutputs(options, session.peripherals, bus.codes);
  const lost = output === undefined ? [] : await saveImage(session.currentDisk(), output, options);
  if (end && !listsOrders)
    session.goTo(Math.max(end.cycle - Math.ceil(turns * session.ringSeconds(300) * session.cycleHz), 0));

  const { track: at, head: side } = session.place;
  const name = basename(path ?? options.run ?? "");
  const title = `${name}, ${runs ? "from " : ""}track ${at}${session.heads > 1 ? `, head ${side}` : ""}, through the ${controller.name}`;
  const notes = [title, ...[...disk.metadata].map(([key, value]) => `${key}: ${value}`)];
  const { json, lines } = listsOrders ? bus.finish() : await record(session, end?.cycle, runs, notes, options);
  const fault =
    !runs &&
    (disk.fault(at, side) ??
      (disk.track(at, side)
        ? session.misfitAt({ track: at, head: side })
        : "it is blank, so all that is read is noise"));
  const syncs = syncReport(session);
  const misfit = suits(session.system, disk) || session.replay ? [] : [misfitWarning(session.system, disk)];
  return {
    json: { via: controller.id, track: at, head: side, ...end?.json, ...syncs.json, ...json },
    lines: [
      paint(
        "bold",
        plain(listsOrders ? `${name}, ${options.bus ? "on the serial bus" : `at the ${controller.name}`}` : title),
      ),
      ...syncs.lines,
      ...lines,
      ...saved,
      ...(end ? [paint(end.failed ? "red" : "green", end.said)] : []),
    ],
    warnings: [
      ...begun.warnings,
      ...(end?.warnings ?? []),
      ...bus.warnings,
      ...(session.replay?.warnings ?? []),
      ...disk.warnings,
      ...misfit,
      ...sideWarnings(session.system, disk),
      ...(fault ? [`track ${at}: ${fault}`] : []),
      ...lost,
    ],
    failed: end?.failed,
  };
}

/** Which words the track has and which frame it. The usual 4489 alone needs no line. */
function syncReport(session: Session): { json?: object; lines: string[] } {
  const { chosenSync } = session;
  if (!session.choosesSync) return { lines: [] };
  const syncWords = session.syncWords();
  const own = syncWords.map(({ word, count }) => `${hex(word, 4)}${count > 1 ? ` (${count} times)` : ""}`).join(", ");
  const isUsual = chosenSync === undefined && syncWords.every(({ word }) => word === SYNC_A1);
  const line =
    chosenSync === undefined
      ? `framed from the track's own sync words: ${own}`
      : `framed from each ${hex(chosenSync, 4)}; the track's own sync words: ${own || "none found"}`;
  return { json: { sync: chosenSync ?? null, syncWords }, lines: isUsual ? [] : [line] };
}

function cyclesOf(session: Session, runs: boolean, waits: boolean, { cycles, seconds }: Options): number {
  const { cycleHz, system } = session;
  if (seconds !== undefined)
    return Math.min(Math.max(Math.round(seconds * cycleHz) - (runs ? session.cycle : 0), 0), cycles ?? Infinity);
  if (cycles !== undefined) return cycles;
  if (session.replay) return session.endCycle;
  if (neededRoms(system).length > 0) return (waits ? WAITING_SECONDS : BOOT_SECONDS) * cycleHz;
  return runs ? PROGRAM_CYCLES : Math.round(HELD_SECONDS * cycleHz);
}

async function hold(disk: Disk, options: Options): Promise<Begun> {
  const { track, head = 0, angle, seed } = options;
  const sync = options.sync === undefined ? undefined : parseSyncWord(options.sync);
  // A Mac's MFM disk would go to the SWIM, which knows only its own marks.
  const via = options.via ?? (sync !== undefined && disk.medium === "mfm" ? "separator" : undefined);
  if (track === undefined) throw refusal("say which track, with --track");
  const system = systemFor(disk, via, namedRom(options));
  const { roms } = readRoms(system, options, false);
  return {
    session: await openSession(onlyTrack(disk, track, head), { ...roms, system, seed }, { track, head, angle, sync }),
    warnings: [],
  };
}

async function boot(disk: Disk, found: FoundProgram | undefined, options: Options): Promise<Begun> {
  const usual = hostedSystemFor(disk, options.via, namedRom(options));
  if (!usual.computer) throw refusal(`--run and --boot are for ${COMPUTERS.map(({ name }) => name).join(" or ")}`);
  const own = found ? machineOf(found) : impliedMachine(disk, options);
  const fitting = own && takes(own, usual) ? own : undefined;
  const system = options.machine
    ? computerWith(options.machine, options.via, { disk, rom: namedRom(options) })
    : computerWith(fitting ?? usual.computer.id, usual.controller.id);
  const { programs } = await system.load();
  if (found?.test && !programs?.testRoms.includes(found.test.rom))
    throw refusal(
      `${found.name} is for the ${found.test.machine}, not ${options.machine ? system.computer.name : `the ${system.controller.name}`}`,
    );

  const prg = system.prgFrom ? found?.prg : undefined;
  const program = found && programs && !prg ? assembled(found, programs) : undefined;
  const { roms, warnings } = readRoms(system, options, !program);
  const session = await powerOnSession(disk, { ...roms, system, seed: options.seed });
  const start = { program: prg, keys: options.keys, presses: options.press, startsDisk: !found };
  if (program) session.start(program, start);
  else session.reset(start);
  const owesVerdict = prg && givesVerdict(prg, (options.seconds ?? options.cycles ?? options.break) === undefined);
  return { session, program, warnings, owesVerdict };
}

async function replay(disk: Disk, path: string, options: Options): Promise<Begun> {
  const recording = await readRecording(path, disk, { via: options.via, rom: namedRom(options), ...extrasOf(options) });
  const roms = readDriveRom(recording.system, {
    ...(recording.notes.rom === "ours" && !options.rom && { dos: "ours" }),
    ...options,
  });
  return { session: await replaySession(disk, recording, { ...roms, seed: options.seed }), warnings: [] };
}

/** A session decodes every track that its disk has. */
function onlyTrack(disk: Disk, track: number, head: number): Disk {
  const part = new Disk(disk);
  const content = disk.track(track, head);
  if (content) part.load(track, head, content);
  return part;
}
