import { basename, join } from "node:path";
import type { Command } from "commander";
import { extensionOf } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { copyDisk } from "../../disk/disk-state.js";
import { encodingOf } from "../../encodings/registry.js";
import type { Written } from "../../formats/format.js";
import { FORMATS } from "../../formats/registry.js";
import { writerFor } from "../../formats/save.js";
import { sideWarnings, suits, systemFor } from "../../systems/choose.js";
import type { System } from "../../systems/system.js";
import { type Examined, examineAll } from "../batch.js";
import { about, isFile, isFolder, sameFile } from "../files.js";
import { misfitWarning, viaOption } from "../hardware.js";
import { openImage } from "../images.js";
import { type ImageOptions, withImageOptions } from "../options.js";
import { readingReport } from "../reading.js";
import { namedRom, type RomOptions, readDriveRom, withRomOptions } from "../roms.js";
import { plain, progress } from "../terminal.js";

interface Options extends ImageOptions, RomOptions {
  output?: string;
  clobber: boolean;
  recover: boolean;
  via?: string;
}

export function define(command: Command): void {
  withRomOptions(withImageOptions(command), "drive")
    .argument("<IMAGE...>", "disk images")
    .option("-o, --output <OUT>", "the sector image to write, or a folder for one from each IMAGE")
    .option("--no-clobber", "leave a file that is there already as it is")
    .option("--no-recover", "read as the standard DOS would, and leave the sectors of a changed format bad")
    .addOption(viaOption())
    .action((paths: string[], options: Options) => {
      if (paths.length > 1 && options.output !== undefined) checkFolder(options.output, paths);
      return examineAll(paths, options, examine, "read");
    });
}

export async function examine(path: string, options: Options): Promise<Examined> {
  const disk = openImage(path, options);
  const system = about(path, () => systemFor(disk, options.via, namedRom(options)));
  const isSuited = suits(system, disk);
  const out = options.output === undefined ? undefined : outputPath(path, disk, system, options.output);
  const format = out === undefined ? undefined : about(out, () => writerFor(disk, extensionOf(out), "writeSectors"));
  const wiring = await system.load();
  const onProgress = progress(`reading ${plain(basename(path))}`);
  const settings = { ...readDriveRom(system, options), seed: options.seed, onProgress, recover: options.recover };
  // A drive adds its own warning to a disk that does not suit it, and the one below says more.
  const reading = about(options.rom ?? path, () => wiring.read(isSuited ? disk : copyDisk(disk), settings));

  const report = readingReport(system, reading, disk);
  const warnings = [...(report.warnings ?? []), ...sideWarnings(system, disk)];
  if (!isSuited && !reading.warnings?.length) warnings.push(misfitWarning(system, disk));
  if (out === undefined) return { ...report, warnings };
  if (!isSuited) return { ...report, warnings: [...warnings, `${out} was not written`] };
  if (isFile(out)) {
    if (!options.clobber) return { ...report, warnings: [...warnings, `${out} exists, and was left as it is`] };
    if (out !== options.output) warnings.push(`${out} exists, and is replaced; --no-clobber would spare it`);
  }
  const written = about(out, () => format?.writeSectors?.(reading.sectors, disk) as Written);
  warnings.push(...[...written.losses, ...(written.warnings ?? [])].map((loss) => `${out} does not hold ${loss}`));
  if (reading.changes?.length)
    warnings.push(`${out} does not hold the changed format, which the disk's own loader may need`);
  return {
    ...report,
    lines: [...report.lines, `Wrote ${plain(out)}`],
    warnings,
    output: { path: out, bytes: written.bytes },
  };
}

function stemOf(path: string): string {
  return basename(path).replace(/(\.[^.]+)?(\.gz|\.zip)$|\.[^.]+$/i, "");
}

function checkFolder(folder: string, paths: readonly string[]): void {
  if (!isFolder(folder))
    throw new BitslipError("bad-argument", `with several images, -o names a folder, and ${folder} is not one`);
  const seen = new Map<string, string>();
  for (const path of paths) {
    const stem = stemOf(path).toLowerCase();
    if (seen.has(stem))
      throw new BitslipError(
        "bad-argument",
        `${seen.get(stem)} and ${path} would be saved under one name in ${folder}`,
      );
    seen.set(stem, path);
  }
}

function outputPath(path: string, disk: Disk, system: System, output: string): string {
  if (!isFolder(output)) return output;
  const extension =
    system.imageExtensionOf?.(disk) ??
    FORMATS.find(({ id }) => id === disk.format)?.sectorExtension ??
    encodingOf(disk).imageExtension;
  const out = join(output, `${stemOf(path)}.${extension}`);
  if (sameFile(out, path))
    throw new BitslipError("bad-argument", `${path} would be overwritten: choose another folder`);
  return out;
}
