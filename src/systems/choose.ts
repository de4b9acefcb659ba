/** Finds a system in the catalogue, by what a user has given: a disk, a controller, a computer or a bridge's host. */
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { CATALOGUE } from "./catalogue.js";
import type { Named, System, SystemRom } from "./system.js";

/** A system that has a computer. */
export type Computer = System & { readonly computer: Named };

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
export function bootSystemFor(disk: Disk, controllerId?: string): Computer | undefined {
  const { controller } = systemFor(disk, controllerId);
  return WITH_COMPUTER.find(
    (each) => each.controller === controller && suits(each, disk) && neededRoms(each).length > 0,
  );
}

/** The usual system for a disk, or else the one with that controller which comes nearest to suiting it. */
export function systemFor(disk: Disk, controllerId?: string): System {
  if (controllerId === undefined) return systemsFor(disk)[0];
  const named = CATALOGUE.filter(({ controller }) => controller.id === controllerId);
  if (named.length === 0) throw refusal(`the controller is one of ${CONTROLLER_IDS.join(", ")}, not ${controllerId}`);
  return (
    named.find((system) => suits(system, disk)) ??
    named.find(({ misfits }) => misfits?.includes(disk.medium)) ??
    named[0]
  );
}

/** With no `computerId`, it is the first computer that takes that controller. */
export function computerWith(computerId?: string, controllerId?: string): Computer {
  const named = WITH_COMPUTER.filter(({ computer }) => computer.id === (computerId ?? computer.id));
  return withController(named, controllerId, computerId ?? "a machine that runs programs");
}

/** The id of the computer that a PRG file is for, by its load address. */
export function computerOfPrg(origin: number): string | undefined {
  return WITH_COMPUTER.findLast(({ prgFrom = Infinity }) => origin >= prgFrom)?.computer.id;
}

/** The system that serves one of the bridge's hosts. */
export function systemOfHost(host: string, controllerId?: string): System {
  const own = CATALOGUE.filter(({ ownHosts }) => ownHosts?.includes(host));
  if (own.length > 0)
    return withController(
      [...own, ...CATALOGUE.filter(({ otherHosts }) => otherHosts?.includes(host))],
      controllerId,
      host,
    );
  const hosts = CATALOGUE.flatMap(({ ownHosts = [] }) => ownHosts);
  throw refusal(`the machine is one of ${hosts.join(", ")}, not ${host}`);
}

function withController<Kind extends System>(systems: Kind[], controllerId: string | undefined, taker: string): Kind {
  const found = systems.find(({ controller }) => controller.id === (controllerId ?? controller.id));
  if (found) return found;
  const ids = unique(systems.map(({ controller }) => controller.id));
  throw refusal(`${taker} takes --via ${ids.join(" or ")}, not ${controllerId}`);
}
