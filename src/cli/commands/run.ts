import { type Command, InvalidArgumentError, Option } from "commander";
import { hex } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import { type Bench, finishInstruction, type RunEnd, runToStop } from "../../mos6502/bench.js";
import { COMPUTERS, computerWith } from "../../systems/choose.js";
import { checkNoInput, readInput, writeOutput } from "../files.js";
import { readRoms, romOption, viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import { type ImageOptions, integer, lossyOption, withImageOptions } from "../options.js";
import { assembled, findProgram, testRoms } from "../programs.js";
import { paint, type Report, show, table } from "../terminal.js";

interface Options extends ImageOptions {
  machine?: string;
  list?: boolean;
  rom?: string;
  cardRom?: string;
  via?: string;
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
  withImageOptions(command)
    .argument("[PROGRAM]", "assembly source, or the name of a test ROM")
    .addOption(
      new Option("--machine <NAME>", `the machine (default: ${COMPUTERS[0].id}, or the test ROM's own)`).choices(
        COMPUTERS.map(({ id }) => id),
      ),
    )
    .option("--list", "name the test ROMs")
    .addOption(romOption("rom", true))
    .addOption(romOption("cardRom", true))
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
  const found = program === undefined ? undefined : await findProgram(program, options.machine);
  const test = found?.test;
  const system = computerWith(options.machine ?? test?.machine, options.via);
  const { powerOn, programs } = await system.load();
  const code = found && programs && assembled(found.name, found.source, programs);
  const disk = options.disk === undefined ? test?.rom.disk() : openImage(options.disk, options);
  const { output, seed } = options;
  checkOutput(disk, output);
  for (const { path } of options.dump ?? []) checkNoInput("--dump", path, [options.disk, options.rom, options.cardRom]);
  const loads = (options.load ?? []).map((load) => ({ ...load, bytes: readInput(load.path) }));

  const { bench } = powerOn({ ...readRoms(system, options, true), disk, seed }).device.testPoints;
  if (!bench || !programs) throw new BitslipError("unsupported", `${system.computer.name} cannot run programs`);
  bench.runCpuTo(options.boot ?? (code ? programs.bootCycles : 0));
  const start = options.start ?? code?.symbols.get("start") ?? code?.origin;
  if (start !== undefined) finishInstruction(bench);
  if (code) store(bench, code.origin, code.bytes, program as string);
  for (const load of loads) store(bench, load.address, load.bytes, load.path);
  if (start !== undefined) bench.cpu.jump(start);

  const stops = new Map<number, RunEnd>();
  for (const label of ["pass", "fail"] as const)
    if (code?.symbols.has(label)) stops.set(code.symbols.get(label) as number, label);
  if (options.until !== undefined) stops.set(options.until, "until");
  const startCycle = bench.cpu.cycle;
  const onlyBoots = start === undefined && options.boot !== undefined;
  const stop = runToStop(
    bench,
    stops,
    startCycle + (options.cycles ?? (stops.size > 0 ? WAITING_CYCLES : onlyBoots ? 0 : FREE_CYCLES)),
  );
  const failed = stop !== (options.until !== undefined ? "until" : stops.size > 0 ? "pass" : "cycles");

  for (const { from, to, path } of options.dump ?? []) {
    await writeOutput(
      path,
      Uint8Array.from({ length: to - from + 1 }, (_, i) => bench.peek(from + i)),
    );
  }
  const lost = output !== undefined && disk ? await saveImage(bench.currentDisk() ?? disk, output, options) : [];
  return {
    ...describe(bench, stop, bench.cpu.cycle - startCycle, failed),
    warnings: [...(disk?.warnings ?? []), ...lost],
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

function describe({ cpu }: Bench, stop: RunEnd, cycles: number, failed: boolean): Report {
  const { a, x, y, p, s } = cpu;
  const pc = cpu.betweenInstructions ? cpu.pc : cpu.instructionAddress;
  const said = {
    until: "reached",
    cycles: failed ? "ran out of cycles at" : "stopped at",
    pass: "pass at",
    fail: "FAIL at",
    jam: "jammed at",
  };
  const lines = [
    `${paint(failed ? "red" : "green", said[stop])} $${hex(pc, 4)} after ${cycles} cycles`,
    `A=$${hex(a)} X=$${hex(x)} Y=$${hex(y)} P=$${hex(p)} S=$${hex(s)}`,
  ];
  return { json: { stop, cycles, pc, a, x, y, p, s }, lines, failed };
}
