/** The options that give hardware its ROMs, and a drive its extras. */
import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type NamedFile, unpack } from "../base/archive.js";
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { checkExtras, ROMS } from "../systems/choose.js";
import { describeMissing, findRom, isRom, MAX_ROM_FILE_BYTES, whyNot } from "../systems/find-roms.js";
import type { Extras, Roms, System, SystemRom } from "../systems/system.js";
import { isFolder, readInput, withFile } from "./files.js";
import { integer } from "./options.js";

export interface RomOptions {
  rom?: string;
  cardRom?: string;
  roms?: string;
  dos?: "ours" | "stock";
  driveRam?: number[];
  parallelCable?: boolean;
}

const RAM_ADDRESSES = [0x2000, 0x4000, 0x6000, 0x8000, 0xa000];

const FLAGS = { rom: "--rom", cardRom: "--card-rom" } as const;
/** Emulators keep their ROMs a folder or two down, and MAME in zips. */
const MAX_DEPTH = 3;
const MAX_ZIP_BYTES = 4 << 20;

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

/** The scope is "drive" for a command whose host is not our computer, so that only a drive's own ROM counts. */
export function withRomOptions(command: Command, scope: "drive" | "system"): Command {
  for (const option of scope === "drive" ? (["rom"] as const) : (["rom", "cardRom"] as const)) {
    const sockets = ROMS.filter((rom) => rom.option === option && (scope === "system" || rom.inDrive));
    command.option(`${FLAGS[option]} <FILE>`, `${namesOf(sockets)}, to run in place of ours`);
  }
  return withExtraOptions(command.addOption(romsOption()).addOption(dosOption()));
}

export function withExtraOptions(command: Command): Command {
  return command
    .option("--drive-ram <ADDRESS,...>", "give a 1541 8 KiB more of RAM at each, such as 0x8000", parseAddresses)
    .option("--parallel-cable", "give a 1541 a speeder's parallel cable");
}

function parseAddresses(text: string, earlier: number[] = []): number[] {
  const addresses = text.split(",").map(integer());
  if (addresses.every((address) => RAM_ADDRESSES.includes(address))) return [...earlier, ...addresses];
  throw new InvalidArgumentError(`Expected any of ${RAM_ADDRESSES.map((at) => `0x${hex(at, 4)}`).join(", ")}.`);
}

export function extrasOf({ driveRam, parallelCable }: RomOptions): Extras {
  return { ...(driveRam && { extraRam: driveRam }), ...(parallelCable && { parallelCable }) };
}

const romFiles = new Map<string, Uint8Array>();

/** Each is read once, since it may be a pipe. */
function readRomFile(path: string): Uint8Array {
  const bytes = romFiles.get(path) ?? readInput(path);
  romFiles.set(path, bytes);
  return bytes;
}

/** The file of `--rom`, which may choose the drive. */
export function namedRom({ rom }: RomOptions): Uint8Array | undefined {
  return rom === undefined ? undefined : readRomFile(rom);
}

export const dosOption = (): Option =>
  new Option("--dos <WHOSE>", "a Commodore drive's DOS (default: stock if it is given)").choices(["ours", "stock"]);

export const romsOption = (): Option =>
  new Option("--roms <DIR>", "a folder in which ROMs are found by their content").env("BITSLIP_ROMS");

export function readDriveRom(system: System, options: RomOptions): Roms & Extras {
  const isInDrive = ({ inDrive }: SystemRom): boolean => inDrive === true;
  return readSockets(system, (system.roms ?? []).filter(isInDrive), ROMS.filter(isInDrive), options).roms;
}

/** `boots` is whether the computer must have the ROMs that it needs. Any other that the folder lacks gets a warning. */
export function readRoms(
  system: System,
  options: RomOptions,
  boots: boolean,
): { roms: Roms & Extras; warnings: string[] } {
  const { roms, missing } = readSockets(system, system.roms ?? [], ROMS, options);
  const needed = missing.filter(({ isNeeded }) => isNeeded);
  if (boots && needed.length > 0) throw lack("booting", needed, options);
  const replaced = options.roms
    ? missing.filter(({ isNeeded, inDrive }) => !isNeeded && !(inDrive && options.dos))
    : [];
  const warningOf = (rom: SystemRom): string =>
    `${options.roms} lacks ${describeMissing([rom], romFilesOf(options))}, so ours stands in`;
  return { roms, warnings: boots ? replaced.map(warningOf) : [] };
}

/** Whether `--roms` has any of these. */
export function hasAnyRom(sockets: readonly SystemRom[], options: RomOptions): boolean {
  return sockets.some((rom) => romIn(options, rom));
}

/** Zips are slow to open, so they are tried only for a ROM that no plain file has. */
export function romIn(options: RomOptions, rom: SystemRom): NamedFile | undefined {
  return findRom(rom, romFilesOf(options, false)) ?? findRom(rom, romFilesOf(options));
}

const folders = new Map<string, NamedFile[]>();

/** The files of `--roms` that are small enough to be ROMs. */
function romFilesOf({ roms: folder }: RomOptions, unpacks = true): NamedFile[] {
  if (!folder) return [];
  const key = `${unpacks} ${folder}`;
  const files = folders.get(key) ?? withFile("read", folder, () => filesUnder(folder, folder, 0, unpacks));
  folders.set(key, files);
  return files;
}

function readSockets(
  system: System,
  sockets: readonly SystemRom[],
  possible: readonly SystemRom[],
  options: RomOptions,
): { roms: Roms & Extras; missing: SystemRom[] } {
  for (const option of ["rom", "cardRom"] as const) {
    if (options[option] === undefined || sockets.some((rom) => rom.option === option)) continue;
    const takers = namesOf(possible.filter((rom) => rom.option === option));
    throw refusal(`${FLAGS[option]} is for ${takers}, and the ${system.controller.name} takes none here`);
  }
  const roms: Roms & Extras = extrasOf(options);
  checkExtras(system, roms);
  for (const rom of sockets) {
    const path = rom.option === "rom" || rom.option === "cardRom" ? options[rom.option] : undefined;
    const dos = rom.inDrive && options.dos;
    if (dos === "ours" && path !== undefined) throw refusal("give --dos ours or --rom, not both");
    if (dos === "ours") continue;
    roms[rom.option] = path === undefined ? romIn(options, rom)?.bytes : readRom(rom, path);
    if (dos === "stock" && !roms[rom.option]) throw lack("--dos stock", [rom], options);
  }
  return { roms, missing: sockets.filter(({ option }) => !roms[option]) };
}

/** A ROM that is named may be anyone's own, so it need not be recognized. */
function readRom(rom: SystemRom, path: string): Uint8Array {
  const bytes = readRomFile(path);
  const problem = isRom(rom, bytes) && whyNot(rom, { name: path, bytes });
  if (problem) throw new BitslipError("bad-rom", `${path} is not usable: ${problem}`);
  return bytes;
}

function lack(taker: string, missing: readonly SystemRom[], options: RomOptions): BitslipError {
  const what = describeMissing(missing, romFilesOf(options));
  const remedy = options.roms ? `, which ${options.roms} lacks` : ": give --roms DIR, or set BITSLIP_ROMS";
  return new BitslipError("bad-rom", `${taker} needs ${what}${remedy}`);
}

function namesOf(roms: readonly SystemRom[]): string {
  return roms.map(({ name }) => name).join(" or ");
}

/** Plain files go before those in zips and in deeper folders. One that cannot be read is passed over. */
function filesUnder(root: string, path: string, depth: number, unpacks: boolean): NamedFile[] {
  const name = relative(root, path) || path;
  const stats = statSync(path);
  if (stats.isFile()) {
    const isPacked = /\.(zip|gz)$/i.test(path);
    if (isPacked ? !unpacks || stats.size > MAX_ZIP_BYTES : stats.size > MAX_ROM_FILE_BYTES) return [];
    const file = { name, bytes: readInput(path) };
    const inside = isPacked ? unpack(file).map((each) => ({ ...each, name: `${name}/${each.name}` })) : [file];
    return inside.filter(({ bytes }) => bytes.length <= MAX_ROM_FILE_BYTES);
  }
  if (!isFolder(path) || depth === MAX_DEPTH) return [];
  const entries = readdirSync(path).filter((entry) => !entry.startsWith("."));
  const files = entries.sort().flatMap((entry) => {
    try {
      return filesUnder(root, join(path, entry), depth + 1, unpacks);
    } catch {
      return [];
    }
  });
  const depthOf = (file: NamedFile): number => file.name.split(/[/\\]/).length;
  return files.sort((a, b) => depthOf(a) - depthOf(b));
}

/** Adds what to do about it to the message of a `needsRom` event. */
export function withRomAdvice(message: string, { controller }: System): string {
  return `${message}. Give a ${controller.name}'s ROM with --rom FILE`;
}
