/** The option that chooses hardware. */
import { Option } from "commander";
import type { Disk } from "../disk/disk.js";
import { CONTROLLER_IDS, hostedSystemFor } from "../systems/choose.js";
import type { System } from "../systems/system.js";

export const viaOption = (usual = "what would really read the disk"): Option =>
  new Option("--via <HW>", `the hardware (default: ${usual})`).choices(CONTROLLER_IDS);

/** For a system that a user has chosen, and that does not suit the disk. */
export function misfitWarning({ controller }: System, disk: Disk): string {
  const { id, name } = hostedSystemFor(disk).controller;
  return `the ${controller.name} cannot read this disk; the ${name} can (--via ${id})`;
}
