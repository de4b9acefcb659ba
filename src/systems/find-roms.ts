/** Picks ROMs out of a heap of files, by their content. */
import type { NamedFile } from "../base/archive.js";
import { concatBytes } from "../base/bytes.js";
import { crc32 } from "../base/crc32.js";
import type { SystemRom } from "./system.js";

/** A file that holds several ROMs, or one with padding, is no larger than this. */
export const MAX_ROM_FILE_BYTES = 0x8000;

export interface FoundRom extends NamedFile {
  /** The files that it was taken from. */
  readonly sources: readonly NamedFile[];
}

interface Chip {
  readonly file: NamedFile;
  readonly bytes: Uint8Array;
}

/** A preferred version, also if its chips are in separate files or inside larger ones; or else the first that fits. */
export function findRom(rom: SystemRom, files: readonly NamedFile[]): FoundRom | undefined {
  for (const crcs of rom.versions) {
    const chipsIn = (some: readonly NamedFile[]): Chip[] =>
      crcs.flatMap((crc) => chipIn(some, rom.byteCount / crcs.length, crc) ?? []);
    const whole = files.find((file) => chipsIn([file]).length === crcs.length);
    const chips = chipsIn(whole ? [whole] : files);
    if (chips.length < crcs.length) continue;
    const sources = [...new Set(chips.map(({ file }) => file))];
    return {
      name: sources.map(({ name }) => name).join(" + "),
      bytes: concatBytes(chips.map(({ bytes }) => bytes)),
      sources,
    };
  }
  const file = files.find(({ bytes }) => isRom(rom, bytes) && !rom.problemOf?.(bytes));
  return file && { ...file, sources: [file] };
}

export function isRom(rom: SystemRom, bytes: Uint8Array): boolean {
  return bytes.length === rom.byteCount && rom.recognizes(bytes);
}

/** Whether a file holds any chip of a preferred version, which may be of no use without the others. */
export function holdsChipOf(rom: SystemRom, file: NamedFile): boolean {
  return rom.versions.some((crcs) => crcs.some((crc) => chipIn([file], rom.byteCount / crcs.length, crc)));
}

/** Why a file that looks as if it were meant for this ROM cannot be used as it. */
export function whyNot(rom: SystemRom, file: NamedFile): string | undefined {
  const { name, bytes } = file;
  if (isRom(rom, bytes)) return rom.problemOf?.(bytes);
  if (holdsChipOf(rom, file)) return `it holds only a part of ${rom.name}`;
  if (!rom.usualNames.test(name.replace(/.*[/\\]/, ""))) return undefined;
  return bytes.length === rom.byteCount ? `it does not hold ${rom.name}` : `it has ${bytes.length} bytes`;
}

/** Names ROMs that were not found, with their sizes, and the files that came near. */
export function describeMissing(roms: readonly SystemRom[], files: readonly NamedFile[]): string {
  const describe = (rom: SystemRom): string => {
    const near = files.flatMap((file) => {
      const cause = whyNot(rom, file);
      return cause ? `; ${file.name} is not usable: ${cause}` : [];
    });
    return `${rom.name} (${rom.byteCount} bytes${near.slice(0, 3).join("")})`;
  };
  return new Intl.ListFormat("en-GB").format(roms.map(describe));
}

function chipIn(files: readonly NamedFile[], byteCount: number, crc: number): Chip | undefined {
  for (const file of files) {
    const { length } = file.bytes;
    // From the end, since padding goes before a ROM.
    for (let end = length; end >= byteCount && length <= MAX_ROM_FILE_BYTES; end -= byteCount) {
      const bytes = file.bytes.subarray(end - byteCount, end);
      if (crc32(bytes) === crc) return { file, bytes };
    }
  }
  return undefined;
}
