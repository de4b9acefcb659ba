import { parse } from "node:path";
import { Argument, type Command } from "commander";
import { BitslipError } from "../../base/error.js";
import { petsciiOf, textOf } from "../../base/petscii.js";
import { type DosStatus, SerialHost } from "../../commodore/serial/host.js";
import { hostedSystemFor, sideWarnings, suits } from "../../systems/choose.js";
import type { DosDrive } from "../../systems/system.js";
import { about, checkNoInput, readInput, writeOutput } from "../files.js";
import { misfitWarning, viaOption } from "../hardware.js";
import { checkOutput, isImage, openImage, saveImage } from "../images.js";
import { type ImageOptions, lossyOption, withImageOptions } from "../options.js";
import { namedRom, type RomOptions, readDriveRom, withRomAdvice, withRomOptions } from "../roms.js";
import { paint, plain, show } from "../terminal.js";

interface Options extends ImageOptions, RomOptions {
  output?: string;
  name?: string;
  lossy?: boolean;
  via?: string;
}

interface Outcome {
  readonly status: DosStatus;
  readonly json?: object;
  /** Shown in place of a status of 00. */
  readonly lines?: readonly string[];
  readonly warnings?: readonly string[];
  /** What OUT receives, if not the disk. */
  readonly file?: Uint8Array;
}

const NAME_LENGTH = 16;
const MOTOR_SECONDS = 10;
const TYPE_OF_EXTENSION: Readonly<Record<string, string>> = { ".seq": ",S", ".usr": ",U" };

const ACTIONS = {
  dir(host: SerialHost, pattern: string): Outcome {
    const { status, title, id, files, blocksFree, lines } = host.directory(petsciiOf(pattern));
    const listed = lines.map(textOf);
    const named = files.map((file) => ({ ...file, name: textOf(file.name) }));
    const json = { title: textOf(title), id: textOf(id), files: named, blocksFree, lines: listed };
    return { status, json, lines: listed };
  },

  load(host: SerialHost, name: string, { output }: Options): Outcome {
    const { status, bytes } = host.load(petsciiOf(name));
    const fate = output === undefined ? "; -o FILE would keep them" : ` into ${plain(output)}`;
    const lines = status.ok ? [`loaded ${bytes.length} bytes${fate}`] : [];
    return { status, json: { bytes: bytes.length }, lines, file: bytes };
  },

  save(host: SerialHost, path: string, options: Options): Outcome {
    const bytes = readInput(path);
    const name = options.name === undefined ? nameOfFile(path) : petsciiOf(options.name);
    const type = name.includes(",") ? "" : (TYPE_OF_EXTENSION[parse(path).ext.toLowerCase()] ?? "");
    const status = host.save(name + type, bytes);
    const warnings = [];
    if (bytes.length === 0) warnings.push("a Commodore DOS has no empty files, so this one holds a RETURN");
    if (name.replace(/^[^,]*:|,.*/gs, "").length > NAME_LENGTH) warnings.push("the name is cut to 16 characters");
    const lines = status.ok ? [`saved ${bytes.length} bytes as "${textOf(name)}"`] : [];
    return { status, json: { name: textOf(name), bytes: bytes.length }, lines, warnings: status.ok ? warnings : [] };
  },

  command: (host: SerialHost, text: string): Outcome => ({ status: host.command(petsciiOf(text)) }),
};

type Action = keyof typeof ACTIONS;

const OPERANDS: Readonly<Partial<Record<Action, string>>> = { load: "NAME", save: "FILE", command: "TEXT" };

export function define(command: Command): void {
  withRomOptions(withImageOptions(command), "drive")
    .usage("IMAGE dir [PATTERN] | load NAME | save FILE | command TEXT [options]")
    .argument("<IMAGE>", "a disk for a 1541, a 1571 or a 1581")
    .addArgument(new Argument("<ACTION>", "what to do").choices(Object.keys(ACTIONS)))
    .argument("[OPERAND]", "a pattern, a name on the disk, a file to save, or a DOS command such as S:NAME")
    .option("-o, --output <OUT>", "receives the loaded file, or the changed disk")
    .option("--name <NAME>", "save: the name on the disk; @:NAME replaces a file (default: the file's own)")
    .addOption(viaOption("the disk's own drive"))
    .addOption(lossyOption())
    .action(dos);
}

async function dos(image: string, action: Action, operand: string | undefined, options: Options): Promise<void> {
  const { output, seed } = options;
  if (OPERANDS[action] && !operand) throw new BitslipError("bad-argument", `dos ${action} needs a ${OPERANDS[action]}`);
  if (options.name !== undefined && action !== "save") throw new BitslipError("bad-argument", "--name is for save");
  const disk = openImage(image, options);
  const system = about(image, () => hostedSystemFor(disk, options.via, namedRom(options)));
  const { serialDrive, openingCommand } = await system.load();
  if (!serialDrive) {
    const problem = options.via
      ? `the ${system.controller.name} has no DOS`
      : `${image} is not a 1541 disk, nor a 1571's or a 1581's`;
    throw new BitslipError("unsupported", problem);
  }
  if (!suits(system, disk)) throw new BitslipError("unsupported", `${image}: ${misfitWarning(system, disk)}`);
  if (action !== "load") checkOutput(disk, output);
  else if (output !== undefined) checkLoadedFile(output, image, options);
  const drive = serialDrive({ ...readDriveRom(system, options), disk, seed });
  drive.on("needsRom", ({ message }) => {
    throw new BitslipError("unsupported", withRomAdvice(message, system));
  });
  const host = new SerialHost(drive);
  host.status(); // Clears the power-on message.
  const opening = openingCommand?.(disk);
  // An unformatted disk gives an error here, which the action meets again if it matters.
  if (opening) host.command(opening);
  const revision = disk.revision;

  const { json, lines = [], file, ...outcome } = ACTIONS[action](host, operand ?? "", options);
  const status = action === "save" || action === "command" ? finish(drive, host, outcome.status) : outcome.status;
  const warnings = [...disk.warnings, ...sideWarnings(system, disk), ...(outcome.warnings ?? [])];
  drive.eject();
  if (output === undefined) {
    if (status.ok && disk.changedSince(revision)) warnings.push("the changed disk is not kept; -o OUT would keep it");
  } else if (!status.ok) warnings.push(`${output} is not written`);
  else if (file) await writeOutput(output, file);
  else warnings.push(...(await saveImage(disk, output, options)));

  const said = textOf(status.line);
  const showsStatus = status.code !== 0 || lines.length === 0;
  show(
    {
      json: { status: said, code: status.code, ...json },
      lines: showsStatus ? [...lines, status.ok ? said : paint("red", said)] : lines,
      warnings,
      failed: !status.ok,
    },
    options,
  );
}

/** A 1581 answers before it has written its cache, so the disk is whole only once the motor has stopped. */
function finish(drive: DosDrive, host: SerialHost, status: DosStatus): DosStatus {
  const lastCycle = drive.cycle + MOTOR_SECONDS * drive.hostHz;
  while (drive.busy && drive.cycle < lastCycle) drive.lines(drive.cycle + Math.ceil(drive.hostHz / 10));
  // Drive code may have left the motor on, and need not answer.
  const later = status.ok && !drive.busy ? host.status() : status;
  return later.ok ? status : later;
}

/** For every other action, -o names a disk, so it is easy to name one for `load` too. */
function checkLoadedFile(output: string, image: string, { rom }: Options): void {
  checkNoInput("the loaded file", output, [image, rom]);
  if (isImage(output))
    throw new BitslipError("bad-argument", `the loaded file would overwrite the disk ${output}: give -o a file's name`);
}

/** The file's name with no extension or accents, and none of the characters that mean something to the DOS. */
function nameOfFile(path: string): string {
  const letters = parse(path).name.normalize("NFD").replace(/\p{M}/gu, "").toUpperCase();
  return letters.replace(/^[@#$]|[",:=*?]|[^ -[\]]/gu, "-");
}
