/** The options with which `run`, `trace` and `explain` choose a computer, work its keys, and keep what it showed and sent. */
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Peripherals, Press } from "../chips/peripherals.js";
import type { Disk } from "../disk/disk.js";
import { indexedPng } from "../draw/indexed-png.js";
import { prgOf } from "../inspect/bus/uploads.js";
import type { DriveCode } from "../inspect/events.js";
import { PRESS_SECONDS } from "../inspect/start-up.js";
import { bootSystemFor, COMPUTERS, neededRoms } from "../systems/choose.js";
import { withFile, writeOutput } from "./files.js";
import { decimal } from "./options.js";
import { hasAnyRom, namedRom, type RomOptions, withRomOptions } from "./roms.js";
import { plain } from "./terminal.js";

export interface ComputerOptions extends RomOptions {
  machine?: string;
  via?: string;
  keys?: string;
  press?: Press[];
  seconds?: number;
  screen?: string;
  driveCode?: string;
}

/** How long a booted disk runs with nothing to wait for, and how long any computer is waited for. */
export const BOOT_SECONDS = 60;
export const WAITING_SECONDS = 300;
const MAX_SECONDS = 1e7;

export function withComputerOptions(command: Command): Command {
  return withMachineOptions(command)
    .option("--screen <OUT.png>", "save the screen at the end")
    .option("--drive-code <DIR>", "save each program that is sent to the drive");
}

/** Those of them that write no file. */
export function withMachineOptions(command: Command): Command {
  const machine = new Option("--machine <NAME>", "the machine (default: by the program, the disk and the ROMs)");
  return withRomOptions(command.addOption(machine.choices(COMPUTERS.map(({ id }) => id))), "system")
    .option("--keys <TEXT>", "typed as the program asks for keys; \\n is Return", (text) =>
      text.replaceAll("\\n", "\n"),
    )
    .option("--press <WHEN:KEY>", "such as 25:Space or 30-32.5:Fire, in seconds; may be repeated", parsePresses)
    .option("--seconds <N>", "stop after that much emulated time", decimal(0, MAX_SECONDS));
}

function parsePresses(text: string, earlier: Press[] = []): Press[] {
  const presses = text.split(/,(?=[\d.]+[-:])/).map((press) => {
    const [, from, to, key] = /^([\d.]+)(?:-([\d.]+))?:(.+)$/s.exec(press) ?? [];
    if (!key || Number(to) <= Number(from)) throw new InvalidArgumentError("Expected SECONDS:KEY or FROM-TO:KEY.");
    const fromSeconds = decimal(0, MAX_SECONDS)(from);
    return { key, fromSeconds, toSeconds: to ? decimal(0, MAX_SECONDS)(to) : fromSeconds + PRESS_SECONDS };
  });
  return [...earlier, ...presses];
}

/** The computer that boots a disk, if the options show that one is meant: by its ROMs, or by what only it can do. */
export function impliedMachine(disk: Disk, options: ComputerOptions): string | undefined {
  const system = bootSystemFor(disk, options.via, namedRom(options));
  if (!system) return undefined;
  const needed = neededRoms(system);
  const isGivenOther = options.rom !== undefined && needed.some(({ option }) => option === "rom");
  if (hasAnyRom(needed, options) && !isGivenOther) return system.computer.id;
  const { keys, press, screen, driveCode } = options;
  const needsComputer = (keys ?? press ?? screen ?? driveCode) !== undefined;
  return needsComputer && system.roms?.some(({ inDrive }) => inDrive) ? system.computer.id : undefined;
}

/** Refuses, before any work is done, an output that the machine cannot give. */
export function checkOutputs({ screen, driveCode }: ComputerOptions, hasScreen: boolean, hasBus: boolean): void {
  const refuse = (problem: string): never => {
    throw new BitslipError("bad-argument", problem);
  };
  if (screen !== undefined && !hasScreen) refuse("--screen needs a computer, and this machine has no screen");
  if (screen !== undefined && !/\.png$/i.test(screen)) refuse(`--screen writes a PNG, so ${screen} should end in .png`);
  if (driveCode !== undefined && !hasBus) refuse("--drive-code needs a Commodore drive");
}

/** Gives a line for each file. */
export async function saveOutputs(
  { screen, driveCode }: ComputerOptions,
  peripherals: Peripherals | undefined,
  codes: readonly DriveCode[],
): Promise<string[]> {
  const lines: string[] = [];
  if (screen !== undefined && peripherals) {
    await writeOutput(screen, indexedPng(peripherals.picture()));
    lines.push(`saved ${plain(screen)}`);
  }
  if (driveCode === undefined) return lines;
  if (codes.length === 0) return [...lines, "no code was started in the drive"];
  withFile("write", driveCode, () => mkdirSync(driveCode, { recursive: true }));
  for (const [i, code] of codes.entries()) {
    const path = join(driveCode, `${String(i + 1).padStart(2, "0")}-${hex(code.entry, 4)}.prg`);
    await writeOutput(path, prgOf(code));
    lines.push(`saved ${plain(path)}: ${code.bytes.length} bytes at $${hex(code.origin, 4)}`);
  }
  return lines;
}
