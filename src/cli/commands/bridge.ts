import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { systemOfHost } from "../../systems/choose.js";
import type { BridgePort } from "../../systems/system.js";
import { BlockingChannel, type Channel, GuardedChannel } from "../bridge-channel.js";
import { BridgeInput } from "../bridge-input.js";
import { BridgeSession, type Greeting, parseGreeting } from "../bridge-protocol.js";
import { readRoms, romOption, viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { complain } from "../terminal.js";

interface Options extends ImageOptions {
  via?: string;
  rom?: string;
  output?: string;
}

export function define(command: Command): void {
  withImageOptions(command)
    .argument("[IMAGE]", "the disk in the drive")
    .addOption(viaOption("the machine's own"))
    .addOption(romOption("rom", false))
    .option("-o, --output <OUT>", "save the disk at the end, however the session ends")
    .action(bridge);
}

async function bridge(path: string | undefined, options: Options): Promise<void> {
  const disk = path === undefined ? undefined : openImage(path, options);
  checkOutput(disk, options.output);

  const channel = options.output === undefined ? new BlockingChannel() : new GuardedChannel();
  try {
    await serve(channel, disk, options);
  } finally {
    channel.close();
  }
}

async function serve(channel: Channel, disk: Disk | undefined, options: Options): Promise<void> {
  const input = new BridgeInput(channel);
  const greeting = await input.blame(
    async () => (await input.wait()) && parseGreeting(input.bytes.subarray(input.start, input.end)),
  );
  if (!greeting) throw new BitslipError("bad-argument", "the input ended before its H line");
  const session = new BridgeSession(
    await portFor(greeting, disk, options),
    greeting.hostHz,
    options.output !== undefined,
  );
  const warnings: string[] = [];
  try {
    await input.blame(async () => {
      while (!session.ended && (input.next() || (await input.wait()))) {
        const reply = session.take(input.bytes, input.start, input.end);
        if (reply >= 0) input.replies += `${reply}\n`;
      }
    });
    const { cutOffBy } = channel;
    if (!session.ended)
      warnings.push(
        cutOffBy ? `${cutOffBy} ended the session at tick ${session.tick}` : "the input ended without an E line",
      );
  } finally {
    // To refuse a lossy save now would throw away all that the host has written.
    if (options.output !== undefined && disk)
      warnings.push(...(await saveImage(session.currentDisk() ?? disk, options.output, { lossy: true })));
    for (const warning of [...(disk?.warnings ?? []), ...warnings]) complain(`warning: ${warning}`);
  }
}

async function portFor({ machine, hostHz }: Greeting, disk: Disk | undefined, options: Options): Promise<BridgePort> {
  const system = systemOfHost(machine, options.via);
  const { bridge } = await system.load();
  if (!bridge) throw new BitslipError("unsupported", `the ${system.controller.name} has no bridge`);
  return bridge(machine, hostHz, { ...readRoms(system, options, false), disk, seed: options.seed });
}
