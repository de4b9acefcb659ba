import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import type { Command } from "commander";
import { zipSync } from "fflate";
import { aboutLater } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { identify } from "../../inspect/identify.js";
import { sourceOf } from "../../inspect/recording/pieces.js";
import { openRecording } from "../../inspect/recording/recording.js";
import { checkExtras, computerWith, ROMS } from "../../systems/choose.js";
import { about, readInput } from "../files.js";
import { openImage, readImageFiles } from "../images.js";
import { type ImageOptions, integer, withImageOptions } from "../options.js";
import { type Document, serve } from "../page-server.js";
import { dosOption, extrasOf, type RomOptions, readDriveRom, romIn, romsOption, withExtraOptions } from "../roms.js";
import { paint, show } from "../terminal.js";

const PAGE = join(__dirname, "../workbench/index.html");

/** A browser keeps what a page stores by its address, so the page remembers its ROMs only while that stays the same. */
const USUAL_PORT = 41541;

/** A fixed one, so that the same capture makes the same zip. */
const ZIP_TIME = "2000-01-01";

interface Options extends ImageOptions, RomOptions {
  port?: number;
  replay?: string;
}

export function define(command: Command): void {
  withExtraOptions(withImageOptions(command))
    .argument("[FILE]", "a disk image, ROM, program or song to open (default: the demo disk)")
    .option("--replay <FILE>", "a recording to play to the disk")
    .addOption(romsOption())
    .addOption(dosOption())
    .option("--port <N>", `the port (default: ${USUAL_PORT}, or else any free one)`, integer(0, 65535))
    .action(workbench);
}

async function workbench(path: string | undefined, options: Options): Promise<void> {
  const { seed, entry, side, replay, dos, port } = options;
  const documents = new Map<string, Document>();
  const served = (route: string, { name, bytes }: NamedFile): string => {
    documents.set(`/${route}`, { type: "application/octet-stream", body: bytes });
    return name;
  };
  const checked = path === undefined ? undefined : checkedFile(path, options);
  const file = checked && served("file", checked.file);
  const ownDos = ROMS.filter(({ inDrive }) => inDrive && dos === "ours").map(({ id }) => id);
  const drive = computerWith(undefined, undefined, { disk: checked?.disk });
  if (dos === "stock") readDriveRom(drive, options);
  const extras = extrasOf(options);
  checkExtras(drive, extras);
  const roms = ROMS.filter(({ id }) => !ownDos.includes(id)).flatMap((rom) => {
    const found = romIn(options, rom);
    return found ? [[rom.id, served(`rom-${rom.id}`, found)]] : [];
  });
  const recording = replay === undefined ? undefined : served("replay", await checkedRecording(replay, path, options));
  const given = {
    file,
    replay: recording,
    roms: Object.fromEntries(roms),
    ownDos,
    seed,
    entry,
    side,
    ...(Object.keys(extras).length > 0 && { extras }),
  };
  // The page brings a session back only if it began in the same way, so a file that has changed since is opened anew.
  const launch = createHash("sha256").update(JSON.stringify(given));
  for (const { body } of documents.values()) launch.update(body);
  const settings = JSON.stringify({ ...given, launch: launch.digest("hex") });
  const page = Buffer.from(readInput(PAGE))
    .toString()
    .replace('data-settings=""', () => `data-settings="${encodeURIComponent(settings)}"`);
  documents.set("/", { type: "text/html; charset=utf-8", body: page });
  const url = await (port === undefined
    ? serve(documents, USUAL_PORT).catch(() => serve(documents, 0))
    : serve(documents, port));
  show({ json: { url }, lines: [`The workbench is at ${paint("cyan", url)}`, "Ctrl-C stops it."] }, options);
}

async function checkedRecording(path: string, image: string | undefined, options: Options): Promise<NamedFile> {
  if (image === undefined)
    throw new BitslipError("bad-argument", "--replay needs the disk image that it was made with");
  const bytes = readInput(path);
  await aboutLater(path, openRecording(sourceOf(bytes), openImage(image, options), extrasOf(options)));
  return { name: basename(path), bytes };
}

/** Refuses here what the page would refuse. The files of a capture travel as one zip. */
function checkedFile(path: string, options: ImageOptions): { file: NamedFile; disk?: Disk } {
  const files = readImageFiles(path);
  const content = about(path, () => identify(files, options));
  const disk = content.kind === "disk" ? content.disk : undefined;
  if (files.length === 1) return { file: files[0], disk };
  const entries = Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]));
  return { file: { name: basename(path), bytes: zipSync(entries, { level: 0, mtime: ZIP_TIME }) }, disk };
}
