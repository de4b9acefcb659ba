/** Disk images by path. */

import { accessSync, constants, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { extensionOf, type NamedFile } from "../base/archive.js";
import { BitslipError } from "../base/error.js";
import { checkFileSize } from "../base/limits.js";
import type { Disk } from "../disk/disk.js";
import { detect, Evidence, isNamedAsDisk } from "../formats/detect.js";
import { type OpenOptions, openFiles } from "../formats/open.js";
import { setOf } from "../formats/registry.js";
import { type SaveOptions, saveDisk, writerFor } from "../formats/save.js";
import { about, isFile, readInput, withFile, writeOutput } from "./files.js";

export function openImage(path: string, options: OpenOptions): Disk {
  const files = readImageFiles(path);
  return about(path, () => openFiles(files, options));
}

/** The file at `path`; or all the files of a capture, given its folder or any one of them. */
export function readImageFiles(path: string): NamedFile[] {
  const isFolder = withFile("read", path, () => statSync(path).isDirectory());
  const key = isFolder ? undefined : setOf(basename(path))?.key;
  if (!isFolder && key === undefined) return [{ name: basename(path), bytes: readInput(path) }];

  const folder = isFolder ? path : dirname(path);
  const belongs = (name: string): boolean => (isFolder ? setOf(name) !== undefined : setOf(name)?.key === key);
  const names = withFile("read", folder, () => readdirSync(folder))
    .filter(belongs)
    .sort();
  if (names.length === 0)
    throw new BitslipError("io", `cannot read ${path}: it is a folder, with no KryoFlux streams in it`);
  let byteCount = 0;
  return names.map((name) => {
    const bytes = readInput(join(folder, name));
    byteCount += bytes.length;
    checkFileSize(folder, byteCount);
    return { name, bytes };
  });
}

/** Saves in the format of the path's extension. Returns a warning for each thing that a lossy save lost. */
export async function writeImage(
  disk: Disk,
  path: string,
  { lossy, flux, hfeVersion }: SaveOptions,
): Promise<string[]> {
  const warnings: string[] = [];
  const onLoss = (loss: string): void => void warnings.push(`${path} does not hold ${loss}`);
  await writeOutput(
    path,
    about(path, () => saveDisk(disk, extensionOf(path), { lossy, onLoss, flux, hfeVersion })),
  );
  return warnings;
}

/** The same for a command that has --lossy, whose refusal then names that. */
export async function saveImage(disk: Disk, path: string, options: SaveOptions): Promise<string[]> {
  try {
    return await writeImage(disk, path, options);
  } catch (error) {
    if (error instanceof BitslipError && error.code === "lossy") error.message += "; or give --lossy";
    throw error;
  }
}

/** Refuses, before any work is done, an `-o` that the disk could not be saved under. */
export function checkOutput(disk: Disk | undefined, path: string | undefined): void {
  if (path === undefined) return;
  if (!disk) throw new BitslipError("bad-argument", "-o saves the disk, and no disk was given");
  about(path, () => writerFor(disk, extensionOf(path)));
  withFile("write", path, () => accessSync(dirname(path), constants.W_OK));
}

/** Why each track that could not be decoded could not. */
export function faultsOf(disk: Disk): string[] {
  return disk.positions().flatMap(({ track, head }) => disk.fault(track, head) ?? []);
}

/** Whether there is a disk image at `path`, under a name that says so. */
export function isImage(path: string): boolean {
  if (!isNamedAsDisk(path) || !isFile(path)) return false;
  return (detect({ name: path, bytes: readInput(path) })?.evidence ?? Evidence.none) >= Evidence.fileSystem;
}
