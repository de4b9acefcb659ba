/** Finds a system in the catalogue, by what a user has given: a disk, a controller, a computer or a bridge's host. */
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { CATALOGUE } from "./catalogue.js";
import { isRom } from "./find-roms.js";
import type { Extras, Named, System, SystemRom } from "./system.js";

/** A system that has a computer. */
export type Computer = System & { readonly computer: Named };

/** What picks a drive where no controller is named: a disk of its own format, or else its ROM. */
export interface Clues {
  readonly disk?: Disk;
  readonly rom?: Uint8Array;
}

const unique = <T>(all: readonly T[]): T[] => [...new Set(all)];
const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

const WITH_COMPUTER = CATALOGUE.filter((system): system is Computer => system.computer !== undefined);

export const CONTROLLER_IDS: readonly string[] = unique(CATALOGUE.map(({ controller }) => controller.id));
export const COMPUTERS: readonly Named[] = unique(WITH_COMPUTER.map(({ computer }) => computer));
export const ROMS: readonly SystemRom[] = unique(CATALOGUE.flatMap(({ roms = [] }) => roms));

export function suits({ media }: System, disk: Disk): boolean {
  return media.includes(disk.medium);
}

/** One for each controller that can read a disk. The first is what would really read it. */
export function systemsFor(disk: Disk): System[] {
  const suited = CATALOGUE.filter((system) => suits(system, disk));
  const ordered = [...suited.filter((system) => system.claims?.(disk)), ...suited];
  return ordered.filter((system, i) => ordered.findIndex(({ controller }) => controller === system.controller) === i);
}

/** The ROMs without which a system's computer cannot boot a disk. */
export function neededRoms({ roms = [] }: System): SystemRom[] {
  return roms.filter(({ isNeeded }) => isNeeded);
}

/** The fullest computer for a disk. It is the one that needs its maker's ROMs. */
export function bootSystemFor(disk: Disk, controllerId?: string, rom?: Uint8Array): Computer | undefined {
  const { controller } = hostedSystemFor(disk, controllerId, rom);
  return WITH_COMPUTER.find(
    (each) => each.controller === controller && suits(each, disk) && neededRoms(each).length > 0,
  );
}

/** The usual system for a disk and a drive's ROM, or else the one with that controller which comes nearest to suiting it. */
export function systemFor(disk: Disk, controllerId?: string, rom?: Uint8Array): System {
  if (controllerId === undefined) {
    const systems = systemsFor(disk);
    return (!systems[0].claims?.(disk) && systems.find((system) => runs(system, rom))) || systems[0];
  }
  const named = CATALOGUE.filter(({ controller }) => controller.id === controllerId);
  if (named.length === 0) throw refusal(`the controller is one of ${CONTROLLER_IDS.join(", ")}, not ${controllerId}`);
  const nearest =
    named.find((system) => suits(system, disk)) ?? named.find(({ misfits }) => misfits?.includes(disk.medium));
  return checkFit(nearest ?? named[0], disk);
}

/** The same, for work that needs a drive's own computer, such as its DOS. That may not be the disk's usual reader. */
export function hostedSystemFor(disk: Disk, controllerId?: string, rom?: Uint8Array): System {
  return (controllerId === undefined && ownerOf(CATALOGUE, disk)) || systemFor(disk, controllerId, rom);
}

/** With no `computerId`, it is the first computer that takes that controller, or else that the clues point to. */
export function computerWith(computerId?: string, controllerId?: string, clues: Clues = {}): Computer {
  const named = WITH_COMPUTER.filter(({ computer }) => computer.id === (computerId ?? computer.id));
  return withController(named, controllerId, clues, computerId ?? "a machine that runs programs");
}

/** The same for a program that shows whose it is. Code for one drive alone may run in another. */
export function computerOfProgram(computerId: string | undefined, controllerId?: string, clues: Clues = {}): Computer {
  const drives = WITH_COMPUTER.filter(({ computer, controller }) => computer.id === controller.id);
  if (!drives.some(({ computer }) => computer.id === computerId)) return computerWith(computerId, controllerId, clues);
  return withController(drives, controllerId, clues, "a drive's program");
}

/** Whether a computer can have a system's controller. */
export function takes(computerId: string, { controller }: System): boolean {
  return WITH_COMPUTER.some((each) => each.computer.id === computerId && each.controller === controller);
}

/** The id of the computer that a PRG file is for, by its load address. */
export function computerOfPrg(origin: number): string | undefined {
  return WITH_COMPUTER.findLast(({ prgFrom = Infinity }) => origin >= prgFrom)?.computer.id;
}

/** The system that serves one of the bridge's hosts. */
export function systemOfHost(host: string, controllerId?: string, clues: Clues = {}): System {
  const own = CATALOGUE.filter(({ ownHosts }) => ownHosts?.includes(host));
  const others = CATALOGUE.filter(({ otherHosts }) => otherHosts?.includes(host));
  if (own.length > 0) return withController([...own, ...others], controllerId, clues, host);
  const hosts = CATALOGUE.flatMap(({ ownHosts = [] }) => ownHosts);
  throw refusal(`the machine is one of ${hosts.join(", ")}, not ${host}`);
}

/** Says so if a system gives only one side of a disk, and what reads both. `how` takes the place of the option. */
export function sideWarnings(system: System, disk: Disk | undefined, how?: string): string[] {
  if (!disk || !system.missesSideOf?.(disk)) return [];
  const { id, name } = (systemsFor(disk).find((each) => !each.missesSideOf?.(disk)) ?? system).controller;
  return [
    `the ${system.controller.name} gives only the first side of this disk; the ${name} reads both (${how ?? `--via ${id}`})`,
  ];
}

/** For a disk that is saved as it stands. */
export function cacheWarnings({ cachesWrites, controller }: System, drive: { readonly motor: boolean }): string[] {
  const warning = `the ${controller.name}'s motor was still on, so the saved disk may lack what was in its cache`;
  return cachesWrites && drive.motor ? [warning] : [];
}

/** Refuses extras that a system does not take. */
export function checkExtras(system: System, { extraRam, parallelCable }: Extras): void {
  if (system.hasExtras || !(extraRam?.length || parallelCable)) return;
  const takers = unique(CATALOGUE.flatMap(({ hasExtras, controller }) => (hasExtras ? controller.name : [])));
  const what = extraRam?.length ? "more RAM" : "a parallel cable";
  throw refusal(`only the ${takers.join(" or ")} takes ${what}, and this is the ${system.controller.name}`);
}

function withController<Kind extends System>(
  systems: Kind[],
  controllerId: string | undefined,
  { disk, rom }: Clues,
  taker: string,
): Kind {
  const byRom = (system: System): boolean => runs(system, rom) && (!disk || suits(system, disk));
  const found =
    controllerId === undefined
      ? ((disk && ownerOf(systems, disk)) ?? systems.find(byRom) ?? systems.at(0))
      : systems.find(({ controller }) => controller.id === controllerId);
  if (found) return disk ? checkFit(found, disk) : found;
  const ids = unique(systems.map(({ controller }) => controller.id));
  throw refusal(`${taker} takes --via ${ids.join(" or ")}, not ${controllerId}`);
}

function ownerOf<Kind extends System>(systems: readonly Kind[], disk: Disk): Kind | undefined {
  return systems.find((system) => system.owns?.(disk));
}

/** Whether a ROM is that of a system's drive. */
function runs({ roms = [] }: System, rom: Uint8Array | undefined): boolean {
  return rom !== undefined && roms.some((socket) => socket.inDrive && isRom(socket, rom));
}

/** Refuses a disk that is for a drive of another size. */
export function checkFit<Kind extends System>(system: Kind, disk: Disk): Kind {
  if (!system.refuses?.(disk)) return system;
  const { id, name } = systemFor(disk).controller;
  throw refusal(`this disk does not go into a ${system.controller.name}; the ${name} takes it (--via ${id})`);
}
