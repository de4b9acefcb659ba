import { resolve } from "node:path";
import type { Command } from "commander";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { parseGreeting } from "../../inspect/recording/host-line.js";
import { diskNote, extrasNotes, romNote } from "../../inspect/recording/notes.js";
import { RecordingWriter } from "../../inspect/recording/writer.js";
import { cacheWarnings, sideWarnings, systemOfHost } from "../../systems/choose.js";
import { DEFAULT_SEED } from "../../time/noise.js";
import { BlockingChannel, type Channel, GuardedChannel } from "../bridge/channel.js";
import { buildHardware, type Drives, parseDrives } from "../bridge/hardware.js";
import { BridgeInput } from "../bridge/input.js";
import { BridgeSession } from "../bridge/session.js";
import { checkNoInput } from "../files.js";
import { viaOption } from "../hardware.js";
import { checkOutput, openImage, saveImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { RecordingFile } from "../recording-file.js";
import { namedRom, type RomOptions, withRomAdvice, withRomOptions } from "../roms.js";
import { complain } from "../terminal.js";

interface Options extends ImageOptions, RomOptions {
  via?: string;
  drives?: Drives;
  output?: string;
  record?: string;
}

export function define(command: Command): void {
  withRomOptions(withImageOptions(command), "drive")
    .argument("[IMAGE]", "the disk in the drive")
    .addOption(viaOption("the machine's own"))
    .option("--drives <N>", "how many drives; or Commodore's by name, such as 1541,1581", parseDrives)
    .option("-o, --output <OUT>", "save the disk at the end, however the session ends")
    .option("--record <FILE>", "keep the session, for --replay; gzipped if FILE ends in .gz")
    .action(bridge);
}

async function bridge(path: string | undefined, options: Options): Promise<void> {
  const { output, record } = options;
  const disk = path === undefined ? undefined : openImage(path, options);
  checkOutput(disk, output);
  if (record !== undefined) checkNoInput("--record", record, [path, options.rom, output]);
  // Neither file need exist yet, so their paths are compared too.
  if (record !== undefined && output !== undefined && resolve(record) === resolve(output))
    throw new BitslipError("bad-argument", "--record and -o name one file");

  if (record !== undefined && options.drives !== undefined)
    throw new BitslipError(
      "bad-argument",
      "a recording is played to a machine's usual drives, so give --record or --drives",
    );
  if (typeof options.drives === "object" && (options.via ?? options.drives[0]) !== options.drives[0])
    throw new BitslipError("bad-argument", `--via says ${options.via}, and --drives begins with ${options.drives[0]}`);

  const channel = (output ?? record) === undefined ? new BlockingChannel() : new GuardedChannel();
  try {
    await serve(channel, disk, options);
  } finally {
    channel.close();
  }
}

async function serve(channel: Channel, disk: Disk | undefined, options: Options): Promise<void> {
  const { output, record, seed = DEFAULT_SEED } = options;
  const input = new BridgeInput(channel);
  const greeting = await input.blame(async () => (await input.wait()) && parseGreeting(input.text));
  if (!greeting) throw new BitslipError("bad-argument", "the input ended before its H line");
  const clues = { disk, rom: namedRom(options) };
  const via = typeof options.drives === "object" ? options.drives[0] : options.via;
  const system = await input.blame(async () => systemOfHost(greeting.machine, via, clues));
  const hardware = await buildHardware(greeting, system, disk, { ...options, seed });
  const { port, systems, roms } = hardware;
  const session = new BridgeSession(hardware, input.replies, output !== undefined);
  // The host's computer goes on, and may reset the drive, so the session does too.
  for (const [place, drive] of port.drives.entries())
    drive.on("needsRom", ({ cycle, message }) =>
      complain(`warning: at tick ${cycle}, ${withRomAdvice(message, systems[place])}`),
    );

  const file = record === undefined ? undefined : new RecordingFile(record);
  const rom = system.roms?.some(({ inDrive }) => inDrive) && { rom: romNote(roms.rom) };
  const writer =
    file &&
    new RecordingWriter(
      greeting,
      { via: system.controller.id, seed: String(seed), disk: diskNote(disk), ...rom, ...extrasNotes(roms) },
      file.write,
    );
  const warnings = sideWarnings(system, disk);
  let lastLine: string | undefined;
  const keep = (recording: RecordingWriter): void => {
    const { endsRecording, request, tick } = session.line;
    if (endsRecording) lastLine = request ? `E ${tick}` : input.text;
    else if (!request) recording.add(input.text, session.value);
    if (endsRecording && request)
      warnings.push(`the recording ends at tick ${tick}, since a replay cannot ${request.word}`);
  };
  try {
    await input.blame(async () => {
      while (!session.ended && (input.next() || (await input.wait()))) {
        const answered = session.take(input);
        if (writer && lastLine === undefined) keep(writer);
        if (answered) await answered;
      }
    });
    const { cutOffBy } = channel;
    if (!session.ended)
      warnings.push(
        cutOffBy ? `${cutOffBy} ended the session at tick ${session.tick}` : "the input ended without an E line",
      );
  } finally {
    try {
      writer?.flush(lastLine);
      file?.close();
    } finally {
      // To refuse a lossy save now would throw away all that the host has written.
      if (output !== undefined && disk) {
        warnings.push(...(await saveImage(session.currentDisk() ?? disk, output, { lossy: true })));
        warnings.push(...cacheWarnings(system, port.drive));
      }
      for (const warning of [...(disk?.warnings ?? []), ...warnings]) complain(`warning: ${warning}`);
    }
  }
}
