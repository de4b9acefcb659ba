import type { Command } from "commander";
import { aboutLater } from "../../base/about.js";
import { checkCopy, computerFor, explain } from "../../explain/explain.js";
import { type Story, storyOf } from "../../explain/story.js";
import { computerOfProgram, computerWith, hostedSystemFor, neededRoms, sideWarnings } from "../../systems/choose.js";
import { type ComputerOptions, withMachineOptions } from "../computer.js";
import { viaOption } from "../hardware.js";
import { openImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { assembled, checkTestRom, findProgram, machineOf } from "../programs.js";
import { hasAnyRom, namedRom, readRoms } from "../roms.js";
import { paint, plain, progress, type Report, show } from "../terminal.js";

interface Options extends ImageOptions, ComputerOptions {
  against?: string;
  againstEntry?: string;
  run?: string;
}

const WIDTH = 100;

export function define(command: Command): void {
  withMachineOptions(withImageOptions(command))
    .argument("<IMAGE>", "the original")
    .option("--against <COPY>", "your own copy, in place of those that explain makes")
    .option("--against-entry <NAME>", "which file of the copy's zip, if not the same as --entry")
    .option("--run <PROGRAM>", "run assembly source, a PRG file or a test ROM in place of a boot")
    .addOption(viaOption("the machine's own"))
    .action(async (path: string, options: Options) => show(await run(path, options), options));
}

async function run(path: string, options: Options): Promise<Report> {
  const { via, seed, keys, press: presses, seconds, againstEntry = options.entry } = options;
  const disk = openImage(path, options);
  const against =
    options.against === undefined ? undefined : openImage(options.against, { ...options, entry: againstEntry });
  if (against) checkCopy(disk, against);
  const found = options.run === undefined ? undefined : await findProgram(options.run);
  const rom = namedRom(options);
  const own = found && machineOf(found);
  const machine = options.machine ?? (own && computerOfProgram(own, via, { disk, rom }).computer.id);
  let system = computerFor(disk, { machine, via, rom }, found !== undefined);
  // Someone who has only the ROM of the plainer computer means that one.
  const plainer = computerWith(hostedSystemFor(disk, via, rom).computer?.id, via);
  const ownRoms = plainer.roms?.filter(({ option, inDrive }) => option === "rom" && !inDrive) ?? [];
  if (!options.machine && !options.rom && !hasAnyRom(neededRoms(system), options) && hasAnyRom(ownRoms, options))
    system = plainer;

  const { programs } = await system.load();
  if (found) checkTestRom(found, system, programs);
  const prg = system.prgFrom ? found?.prg : undefined;
  const program = found && programs && !prg ? assembled(found, programs) : undefined;
  const { roms, warnings } = readRoms(system, options, !program);
  const settings = {
    machine: system.computer.id,
    via: system.controller.id,
    against,
    program,
    prg,
    keys,
    presses,
    seconds,
    seed,
  };
  const explanation = await aboutLater(
    path,
    explain(disk, { ...roms, ...settings, onProgress: progress("explaining") }),
  );
  const story = storyOf(explanation);
  return {
    json: { ...explanation, summary: story.verdict },
    lines: linesOf(story, explanation.boot.started),
    warnings: [
      ...warnings,
      ...disk.warnings,
      ...sideWarnings(system, disk),
      ...(against?.warnings.map((text) => `${options.against}: ${text}`) ?? []),
    ],
    failed: !explanation.boot.started,
  };
}

function linesOf({ verdict, checks, notes }: Story, started: boolean): string[] {
  const indented = (sentences: readonly string[]): string[] => wrapped(sentences.join(" "), "  ");
  return [
    paint(started ? "bold" : "red", verdict),
    ...checks.flatMap(({ title, before, listing, after }) => [
      "",
      paint("yellow", title),
      ...indented(before),
      "",
      ...listing.map((line) => `    ${line.startsWith(">") ? paint("bold", line) : line}`),
      "",
      ...indented(after),
    ]),
    ...notes.flatMap((note) => ["", ...wrapped(note, "")]),
  ];
}

function wrapped(text: string, indent: string): string[] {
  const lines = plain(text).match(new RegExp(`\\S.{0,${WIDTH - indent.length - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line);
}
