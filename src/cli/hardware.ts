/** The options that choose hardware, and give it ROMs. */
import { Option } from "commander";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { CATALOGUE } from "../systems/catalogue.js";
import { CONTROLLER_IDS, systemFor } from "../systems/choose.js";
import type { Roms, System, SystemRom } from "../systems/system.js";
import { readInput } from "./files.js";

/** The paths that `--rom` and `--card-rom` give. */
export type RomPaths = { [Name in keyof Roms]?: string };

const ROM_FLAGS: Readonly<Record<keyof Roms, string>> = { rom: "--rom", cardRom: "--card-rom" };

export const viaOption = (usual = "what would really read the disk"): Option =>
  new Option("--via <HW>", `the hardware (default: ${usual})`).choices(CONTROLLER_IDS);

/** `wholeSystem` is false for a command whose host is not our computer, so that only a drive's own ROM counts. */
export function romOption(option: keyof Roms, wholeSystem: boolean): Option {
  return new Option(`${ROM_FLAGS[option]} <FILE>`, `${takenBy(option, wholeSystem)}, to run in place of ours`);
}

/** Reads the ROMs that were given, and refuses one that the system has no socket for. */
export function readRoms(system: System, paths: RomPaths, wholeSystem: boolean): Roms {
  const read = (option: keyof Roms): Uint8Array | undefined => {
    const path = paths[option];
    if (path === undefined) return undefined;
    if (socketsOf(system, option, wholeSystem).length > 0) return readInput(path);
    throw new BitslipError(
      "bad-argument",
      `${ROM_FLAGS[option]} is for ${takenBy(option, wholeSystem)}, and the ${system.controller.name} takes none here`,
    );
  };
  return { rom: read("rom"), cardRom: read("cardRom") };
}

/** For a system that a user has chosen, and that does not suit the disk. */
export function misfitWarning({ controller }: System, disk: Disk): string {
  const { id, name } = systemFor(disk).controller;
  return `the ${controller.name} cannot read this disk; the ${name} can (--via ${id})`;
}

function socketsOf({ roms = [] }: System, option: keyof Roms, wholeSystem: boolean): SystemRom[] {
  return roms.filter((rom) => rom.option === option && (wholeSystem || rom.inDrive));
}

function takenBy(option: keyof Roms, wholeSystem: boolean): string {
  const names = CATALOGUE.flatMap((system) => socketsOf(system, option, wholeSystem)).map(({ name }) => name);
  return [...new Set(names)].join(" or ");
}
