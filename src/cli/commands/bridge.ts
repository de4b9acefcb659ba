import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { BridgeInput } from "../bridge-input.js";
import { BridgeSession, type Greeting, parseGreeting } from "../bridge-protocol.js";
import { type BridgeDevice, hardwareOptions, loadHardware } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import { type CommonOptions, romOption, type Via, viaOption } from "../options.js";
import { complain } from "../terminal.js";

interface Options extends CommonOptions {
  via?: Via;
  rom?: string;
  output?: string;
}

/** What each machine can have, its own first. */
const MACHINES = new Map<string, readonly Via[]>([
  ["c64", ["1541"]],
  ["apple2", ["disk2", "iwm"]],
  ["mac128k", ["iwm", "swim"]],
  ["macplus", ["iwm", "swim"]],
  ["maciix", ["swim", "iwm"]],
]);

export function define(command: Command): void {
  command
    .argument("[IMAGE]", "the disk in the drive")
    .addOption(viaOption())
    .addOption(romOption())
    .option("-o, --output <OUT>", "save the disk at the end")
    .action(bridge);
}

async function bridge(path: string | undefined, options: Options): Promise<void> {
  const disk = path === undefined ? undefined : openImage(path);
  checkOutput(disk, options.output);

  const input = new BridgeInput();
  if (!input.blame(() => input.next())) throw new BitslipError("bad-argument", "the input ended before its H line");
  const greeting = input.blame(() => parseGreeting(input.bytes.subarray(input.start, input.end)));
  const device = await deviceFor(greeting, disk, options);
  const session = new BridgeSession(device);
  input.blame(() => {
    while (!session.ended && input.next()) {
      const reply = session.take(input.bytes, input.start, input.end);
      if (reply >= 0) input.replies += `${reply}\n`;
    }
  });

  const warnings = [...(disk?.warnings ?? []), ...(session.ended ? [] : ["the input ended without an E line"])];
  const finished = device.finish(session.tick) ?? disk;
  // To refuse a lossy save now would throw away all that the host has written.
  if (options.output !== undefined && finished) warnings.push(...(await saveImage(finished, options.output, true)));
  for (const warning of warnings) complain(`warning: ${warning}`);
}

async function deviceFor(
  { machine, hostHz }: Greeting,
  disk: Disk | undefined,
  options: Options,
): Promise<BridgeDevice> {
  const vias = MACHINES.get(machine);
  if (!vias)
    throw new BitslipError(
      "bad-argument",
      `line 1: the machine is one of ${[...MACHINES.keys()].join(", ")}, not ${machine}`,
    );
  const via = options.via ?? vias[0];
  const hardware = await loadHardware(via);
  if (!vias.includes(via) || !hardware.bridge)
    throw new BitslipError("bad-argument", `${machine} takes --via ${vias.join(" or ")}, not ${via}`);
  return hardware.bridge(machine, hostHz, disk, hardwareOptions(via, options));
}
