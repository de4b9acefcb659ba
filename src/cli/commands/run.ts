import { type Command, InvalidArgumentError } from "commander";
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { TestPoints } from "../../chips/test-points.js";
import { RunNotes } from "../../inspect/run-notes.js";
import { startUp } from "../../inspect/start-up.js";
import { type Bench, finishInstruction, type RunEnd, runToStop } from "../../mos6502/bench.js";
import { cacheWarnings, computerOfProgram, computerWith, sideWarnings } from "../../systems/choose.js";
import type { System } from "../../systems/system.js";
import {
  BOOT_SECONDS,
  type ComputerOptions,
  checkOutputs,
  impliedMachine,
  saveOutputs,
  WAITING_SECONDS,
  withComputerOptions,
} from "../computer.js";
import { checkNoInput, readInput, writeOutput } from "../files.js";
import { viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import { type ImageOptions, integer, lossyOption, withImageOptions } from "../options.js";
import { assembled, checkTestRom, findProgram, givesVerdict, machineOf, testRoms } from "../programs.js";
import { namedRom, readRoms, withRomAdvice } from "../roms.js";
import { paint, plain, type Report, show, table } from "../terminal.js";

interface Options extends ImageOptions, ComputerOptions {
  list?: boolean;
  disk?: string;
  boot?: number;
  load?: { address: number; path: string }[];
  start?: number;
  until?: number;
  cycles?: number;
  dump?: { from: number; to: number; path: string }[];
  output?: string;
  lossy?: boolean;
}

/** How long to wait for an address, and how long to run with none, unless `--cycles` says. */
const WAITING_CYCLES = 100_000_000;
const FREE_CYCLES = 10_000_000;
const address = integer(0, 0xffff);

export function define(command: Command): void {
  withComputerOptions(withImageOptions(command))
    .argument("[PROGRAM]", "assembly source, a PRG file, or the name of a test ROM")
    .option("--list", "name the test ROMs")
    .addOption(viaOption("the machine's own"))
    .option("--disk <IMAGE>", "a disk that is in the drive at power-on")
    .option("--boot <N>", "first run N cycles from reset", integer())
    .option("--load <ADDR:FILE>", "copy a raw file into RAM; may be repeated", parseLoad)
    .option("--start <ADDR>", "jump there at the next instruction boundary", address)
    .option("--until <ADDR>", "stop when about to execute ADDR", address)
    .option("--cycles <N>", "stop after N more cycles", integer())
    .option("--dump <FROM-TO:FILE>", "save that memory, both ends included; may be repeated", parseDump)
    .option("-o, --output <OUT>", "save the disk as it then is")
    .addOption(lossyOption())
    .action(async (program: string | undefined, options: Options) =>
      show(await (options.list ? list(options) : run(program, options)), options),
    );
}

function parseLoad(text: string, earlier: Options["load"] = []): Options["load"] {
  const [, at, path] = /^([^:]+):(.+)$/s.exec(text) ?? [];
  if (!path) throw new InvalidArgumentError("Expected ADDR:FILE, such as 0x300:code.bin.");
  return [...earlier, { address: address(at), path }];
}

function parseDump(text: string, earlier: Options["dump"] = []): Options["dump"] {
  const [, from, to, path] = /^([^:-]+)-([^:-]+):(.+)$/s.exec(text) ?? [];
  if (!path || address(from) > address(to))
    throw new InvalidArgumentError("Expected FROM-TO:FILE, such as 0x700-0x7ff:out.bin.");
  return [...earlier, { from: address(from), to: address(to), path }];
}

async function list(options: Options): Promise<Report> {
  const roms = (await testRoms(options.machine)).map(({ machine, rom: { name, summary } }) => ({
    name,
    machine,
    summary,
  }));
  return {
    json: { roms },
    lines: table(roms.map(({ name, machine, summary }) => [name, `${machine.padEnd(6)}  ${summary}`])),
  };
}

async function run(program: string | undefined, options: Options): Promise<Report> {
  const { output, seed, keys, press: presses } = options;
  const found = program === undefined ? undefined : await findProgram(program, options.machine);
  const disk = options.disk === undefined ? found?.test?.rom.disk() : openImage(options.disk, options);
  const hasCode = (found ?? options.start) !== undefined;
  const onlyDisk = disk && !hasCode && (options.boot ?? options.load) === undefined;
  const clues = { disk, rom: namedRom(options) };
  const system =
    found && !options.machine
      ? computerOfProgram(machineOf(found), options.via, clues)
      : computerWith(options.machine ?? (onlyDisk ? impliedMachine(disk, options) : undefined), options.via, clues);
  const { powerOn, programs } = await system.load();
  if (found) checkTestRom(found, system, programs);
  checkOutput(disk, output);
  for (const { path } of options.dump ?? [])
    checkNoInput("--dump", path, [program, options.disk, options.rom, options.cardRom]);
  const loads = (options.load ?? []).map((load) => ({ ...load, bytes: readInput(load.path) }));

  // BASIC runs a PRG file where there is one. Elsewhere it is only bytes and an address.
  const prg = system.prgFrom ? found?.prg : undefined;
  const code = found && programs && !prg ? assembled(found, programs) : undefined;
  const { roms, warnings } = readRoms(system, options, !hasCode || prg !== undefined);
  const rig = powerOn({ ...roms, disk, seed });
  const points = rig.device.testPoints;
  const { host, peripherals, serial, controller } = points;
  const bench = host ?? points.bench;
  if (!bench || !programs) throw new BitslipError("unsupported", `${system.computer.name} cannot run programs`);
  checkOutputs(options, peripherals !== undefined, serial !== undefined);
  const notes = new RunNotes(points, rig.drive);
  startUp(rig, { program: prg, keys, presses, startsDisk: disk && !hasCode });

  const cpuHz = host ? controller.hostHz : points.cycleHz;
  const clock = host?.cpu ?? points.runner ?? bench.cpu;
  const lastTime = Math.round((options.seconds ?? Infinity) * cpuHz);
  // A 1571's cycle may take two of its clock's, and may change its length, so the end is approached by halves.
  const limitOf = (cycle: number): number => Math.min(cycle, bench.cpu.cycle + Math.ceil((lastTime - clock.cycle) / 2));
  const bootCycle = options.boot ?? (code ? programs.bootCycles : 0);
  while (limitOf(bootCycle) > bench.cpu.cycle && bench.verdict === undefined) bench.runCpuTo(limitOf(bootCycle));
  const start = options.start ?? code?.symbols.get("start") ?? code?.origin;
  if (start !== undefined) finishInstruction(bench);
  if (code) store(bench, code.origin, code.bytes, program as string);
  for (const load of loads) store(bench, load.address, load.bytes, load.path);
  if (start !== undefined) bench.cpu.jump(start);

  const stops = new Map<number, RunEnd>();
  for (const label of ["pass", "fail"] as const)
    if (code?.symbols.has(label)) stops.set(code.symbols.get(label) as number, label);
  if (options.until !== undefined) stops.set(options.until, "until");
  const bytes = host && (prg ?? code?.bytes);
  const isTest =
    stops.size > 0 || (bytes !== undefined && givesVerdict(bytes, (options.seconds ?? options.cycles) === undefined));
  const onlyBoots = start === undefined && options.boot !== undefined;
  const isWhole = system.roms?.some(({ isNeeded }) => isNeeded);
  const [waitingCycles, freeCycles] = isWhole
    ? [WAITING_SECONDS * cpuHz, BOOT_SECONDS * cpuHz]
    : [WAITING_CYCLES, FREE_CYCLES];
  const usualCycles = options.seconds !== undefined ? Infinity : isTest ? waitingCycles : onlyBoots ? 0 : freeCycles;
  const startCycle = bench.cpu.cycle;
  const endCycle = startCycle + (options.cycles ?? usualCycles);
  let stop: RunEnd;
  do stop = runToStop(bench, stops, limitOf(endCycle), points.bench?.cpu);
  while (stop === "cycles" && limitOf(endCycle) > bench.cpu.cycle);
  const failed = options.until !== undefined ? stop !== "until" : stop !== "pass" && (isTest || stop !== "cycles");

  for (const { from, to, path } of options.dump ?? []) {
    await writeOutput(
      path,
      Uint8Array.from({ length: to - from + 1 }, (_, i) => bench.peek(from + i)),
    );
  }
  const saved = await saveOutputs(options, peripherals, notes.codes);
  const lost = output !== undefined && disk ? await saveImage(bench.currentDisk() ?? disk, output, options) : [];
  const cached = output !== undefined && disk ? cacheWarnings(system, rig.drive) : [];
  const { json, lines } = describe(system, points, stop, bench.cpu.cycle - startCycle, failed);
  const screen = peripherals?.text();
  const seconds = clock.cycle / cpuHz;
  const seen = { seconds, screen, tracks: notes.tracks(Math.round(seconds * controller.hostHz)) };
  return {
    json: { ...json, ...seen, ...(host && { commands: notes.commands, verdict: host.verdict }) },
    lines: [
      ...(isWhole && !code && peripherals?.showsText && screen?.trim() ? screen.trimEnd().split("\n").map(plain) : []),
      ...lines,
      ...saved,
    ],
    warnings: [...warnings, ...(disk?.warnings ?? []), ...sideWarnings(system, disk), ...lost, ...cached],
    failed,
  };
}

function store(bench: Bench, from: number, bytes: Uint8Array, name: string): void {
  const outside = bytes.findIndex((byte, i) => from + i > 0xffff || !bench.poke(from + i, byte));
  if (outside < 0) return;
  throw new BitslipError(
    "bad-argument",
    `${name} does not fit: its ${bytes.length} bytes start at $${hex(from, 4)}, and $${hex(from + outside, 4)} is not RAM`,
  );
}

/** The registers are the computer's, unless it is the drive that has jammed. */
function describe(system: System, { bench, host }: TestPoints, stop: RunEnd, cycles: number, failed: boolean): Report {
  const isDrives = stop === "jam" && host?.cpu.jammed === false;
  const { cpu } = (isDrives ? bench : (host ?? bench)) as Bench;
  const { a, x, y, p, s } = cpu;
  const pc = cpu.betweenInstructions ? cpu.pc : cpu.instructionAddress;
  const said = {
    until: "reached",
    cycles: failed ? "ran out of cycles at" : "stopped at",
    pass: "pass at",
    fail: "FAIL at",
    jam: isDrives ? "the drive jammed at" : "jammed at",
  };
  const lines = [
    `${paint(failed ? "red" : "green", said[stop])} $${hex(pc, 4)} after ${cycles} cycles`,
    `A=$${hex(a)} X=$${hex(x)} Y=$${hex(y)} P=$${hex(p)} S=$${hex(s)}`,
  ];
  const needsRom = bench?.needsRom?.();
  if (needsRom) lines.push(paint("red", withRomAdvice(needsRom, system)));
  const whose = host && { cpu: isDrives ? "drive" : "host" };
  return { json: { stop, cycles, ...whose, pc, a, x, y, p, s, needsRom }, lines };
}
