import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { systemOfHost } from "../../systems/choose.js";
import type { BridgePort } from "../../systems/system.js";
import { BridgeInput } from "../bridge-input.js";
import { BridgeSession, type Greeting, parseGreeting } from "../bridge-protocol.js";
import { readRoms, romOption, viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import type { CommonOptions } from "../options.js";
import { complain } from "../terminal.js";

interface Options extends CommonOptions {
  via?: string;
  rom?: string;
  output?: string;
}

export function define(command: Command): void {
  command
    .argument("[IMAGE]", "the disk in the drive")
    .addOption(viaOption("the machine's own"))
    .addOption(romOption("rom", false))
    .option("-o, --output <OUT>", "save the disk at the end")
    .action(bridge);
}

async function bridge(path: string | undefined, options: Options): Promise<void> {
  const disk = path === undefined ? undefined : openImage(path);
  checkOutput(disk, options.output);

  const input = new BridgeInput();
  if (!input.blame(() => input.next())) throw new BitslipError("bad-argument", "the input ended before its H line");
  const greeting = input.blame(() => parseGreeting(input.bytes.subarray(input.start, input.end)));
  const port = await portFor(greeting, disk, options);
  const session = new BridgeSession(port);
  input.blame(() => {
    while (!session.ended && input.next()) {
      const reply = session.take(input.bytes, input.start, input.end);
      if (reply >= 0) input.replies += `${reply}\n`;
    }
  });

  const warnings = [...(disk?.warnings ?? []), ...(session.ended ? [] : ["the input ended without an E line"])];
  port.device.runTo(session.tick);
  // Lays down any write in progress. The host may have ejected the disk already.
  port.drive.eject();
  // To refuse a lossy save now would throw away all that the host has written.
  if (options.output !== undefined && disk) warnings.push(...(await saveImage(disk, options.output, true)));
  for (const warning of warnings) complain(`warning: ${warning}`);
}

async function portFor({ machine, hostHz }: Greeting, disk: Disk | undefined, options: Options): Promise<BridgePort> {
  const system = systemOfHost(machine, options.via);
  const { bridge } = await system.load();
  if (!bridge) throw new BitslipError("unsupported", `the ${system.controller.name} has no bridge`);
  return bridge(machine, hostHz, { ...readRoms(system, options, false), disk, seed: options.seed });
}
