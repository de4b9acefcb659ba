/** Disk images by path. */
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { extensionOf, type NamedFile } from "../base/archive.js";
import { BitslipError } from "../base/error.js";
import { checkFileSize } from "../base/limits.js";
import type { Disk } from "../disk/disk.js";
import { openDisk } from "../formats/open.js";
import { FORMATS } from "../formats/registry.js";
import { saveDisk } from "../formats/save.js";
import { about, readInput, withFile, writeOutput } from "./files.js";

export function openImage(path: string): Disk {
  const files = readImageFiles(path);
  return about(path, () => openDisk(files));
}

/** The file at `path`; or all the files of a capture, given its folder or any one of them. */
export function readImageFiles(path: string): NamedFile[] {
  const isFolder = withFile("read", path, () => statSync(path).isDirectory());
  const key = isFolder ? undefined : setKeyOf(basename(path));
  if (!isFolder && key === undefined) return [{ name: basename(path), bytes: readInput(path) }];

  const folder = isFolder ? path : dirname(path);
  const belongs = (name: string): boolean => (isFolder ? setKeyOf(name) !== undefined : setKeyOf(name) === key);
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
export async function saveImage(disk: Disk, path: string, lossy = false): Promise<string[]> {
  const warnings: string[] = [];
  const onLoss = (loss: string): void => void warnings.push(`${path} does not hold ${loss}`);
  await writeOutput(
    path,
    about(path, () => saveDisk(disk, extensionOf(path), { lossy, onLoss })),
  );
  return warnings;
}

function setKeyOf(name: string): string | undefined {
  return FORMATS.map((format) => format.set?.keyOf(name)).find((key) => key !== undefined);
}
