/** Builds what a host's first line and the options ask for. */
import { InvalidArgumentError } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import type { Greeting } from "../../inspect/recording/host-line.js";
import { CONTROLLER_IDS, systemOfHost } from "../../systems/choose.js";
import type { BridgePort, Extras, PowerOptions, Roms, System } from "../../systems/system.js";
import { type RomOptions, readDriveRom } from "../roms.js";

const MOST_DRIVES = 4;
const FIRST_DEVICE = 8;

/** A count; or, for drives that each have a controller of their own, the id of each. */
export type Drives = number | readonly string[];

export interface Hardware {
  readonly port: BridgePort;
  /** That of each drive. */
  readonly systems: readonly System[];
  /** What the first drive is fitted with. */
  readonly roms: Roms & Extras;
  /** Makes the same again, with no disk. */
  buildTwin(): BridgePort;
}

export function parseDrives(text: string): Drives {
  const ids = text.split(",");
  if (/^[1-4]$/.test(text)) return Number(text);
  if (ids.length <= MOST_DRIVES && ids.every((id) => CONTROLLER_IDS.includes(id))) return ids;
  throw new InvalidArgumentError(`Expected 1 to ${MOST_DRIVES}, or that many Commodore drives, such as 1541,1581.`);
}

/** `system` is that of the first drive, which gets the disk. Only its kind of drive gets `--rom`, and only it the extras. */
export async function buildHardware(
  { machine, hostHz }: Greeting,
  system: System,
  disk: Disk | undefined,
  options: RomOptions & { drives?: Drives; seed?: number },
): Promise<Hardware> {
  const { drives, seed } = options;
  const driveCount = typeof drives === "object" ? drives.length : drives;
  const { busOf } = await system.load();
  if (typeof drives === "object" && !busOf) throw refusal(`for ${machine}, --drives takes a count`);

  const kinds = Array.from({ length: (busOf && driveCount) || 1 }, (_, place) =>
    place > 0 && typeof drives === "object" ? systemOfHost(machine, drives[place]) : system,
  );
  const { roms, dos, rom } = options;
  const fitted = kinds.map((kind, place) =>
    readDriveRom(kind, place === 0 ? options : { roms, dos, ...(kind === system && { rom }) }),
  );
  const builders = await Promise.all(
    kinds.map(async (kind, place) => {
      const { bridge } = await kind.load();
      if (!bridge) throw new BitslipError("unsupported", `the ${kind.controller.name} has no bridge`);
      const own: PowerOptions = { ...fitted[place], seed, driveCount, device: FIRST_DEVICE + place };
      return (inFirst: Disk | undefined) =>
        bridge(machine, hostHz, { ...own, disk: place === 0 ? inFirst : undefined });
    }),
  );
  const build = (inFirst?: Disk): BridgePort => {
    const ports = builders.map((builder) => builder(inFirst));
    return busOf && ports.length > 1 ? busOf(machine, ports) : ports[0];
  };
  const port = build(disk);
  const { length } = port.drives;
  if (driveCount !== undefined && length !== driveCount)
    throw refusal(
      `${machine} cannot have ${driveCount} ${driveCount === 1 ? "drive" : "drives"}; the nearest is ${length}`,
    );
  return { port, systems: port.drives.map((_, place) => kinds[place] ?? system), roms: fitted[0], buildTwin: build };
}

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);
