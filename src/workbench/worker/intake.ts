/** Sorts the files that the user has brought. */
import { about } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { isNamedAsDisk } from "../../formats/detect.js";
import { HAS_SIDE_B } from "../../formats/flux/disk-of-tracks.js";
import { FORMATS, setOf } from "../../formats/registry.js";
import { type Identified, identify } from "../../inspect/identify.js";
import { ROMS } from "../../systems/choose.js";
import { describeMissing, whyNot } from "../../systems/find-roms.js";
import type { Choices, OpenChoice, Opened } from "../protocol.js";

export interface Item {
  readonly file: NamedFile;
  readonly entry?: string;
  readonly content: Identified;
}

/** Of several files, a ROM is opened before the disk that needs it, and a program or a recording last. */
const OPENING_ORDER: readonly Identified["kind"][] = ["roms", "disk", "songs", "source", "binary", "recording"];
const DISK_EXTENSIONS = [...new Set(FORMATS.map(({ extensions }) => `.${extensions[0]}`))].join(" ");
const TAKEN = `The page takes disk images (${DISK_EXTENSIONS}), ROMs, recordings, programs (.s .prg) and songs (.spf .vgm .vgz).`;

/** The files in opening order; or the first zip that leaves a choice open. */
export function sortFiles(files: readonly NamedFile[], choices: Choices): Item[] | OpenChoice {
  const groups = [
    files.filter(({ name }) => setOf(name)),
    ...files.flatMap((file) => (setOf(file.name) ? [] : [[file]])),
  ];
  const items: Item[] = [];
  const unknown: { file: NamedFile; error: BitslipError }[] = [];
  for (const group of groups.filter(({ length }) => length > 0)) {
    const [file] = group;
    const choice = choices.get(file.name);
    try {
      items.push({ file, entry: choice?.entry, content: about(file.name, () => identify(group, choice)) });
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      unknown.push({ file, error });
    }
  }
  const heap = items.flatMap(({ content }) => (content.kind === "roms" ? content.files : []));
  // A folder of ROMs has other things in it, which are only named. Any other file that is bad stops them all.
  const bad = unknown.find(({ file }) => heap.length === 0 || isNamedAsDisk(file.name));
  if (bad?.error.entries?.length) return { zip: bad.file.name, entries: bad.error.entries };
  if (bad) throw explained(bad.file, bad.error);
  if (items.filter(({ content }) => content.kind === "disk").length > 1)
    throw new BitslipError(
      "bad-argument",
      "The drive takes one disk at a time. To compare two, drop the second on Diff.",
    );
  const rest = items.filter(({ content }) => content.kind !== "roms");
  const romFiles = [...heap, ...unknown.map(({ file }) => file)];
  if (heap.length > 0) rest.push({ file: heap[0], content: { kind: "roms", files: romFiles } });
  return rest.sort((a, b) => OPENING_ORDER.indexOf(a.content.kind) - OPENING_ORDER.indexOf(b.content.kind));
}

/** That of the zip's entry, if one was chosen. */
export function nameOf({ file, entry }: Item): string {
  return entry?.replace(/.*\/(?=.)/, "") ?? file.name;
}

/** What the user should know of a disk that has been opened. */
export function notesOn(item: Item, disk: Disk, more: readonly string[] = []): Opened {
  const faults = disk.positions().flatMap(({ track, head }) => disk.fault(track, head) ?? []);
  return {
    notes: [...new Set([...disk.warnings, ...faults, ...more])].map((note) => `${nameOf(item)}: ${note}`),
    flippy: disk.warnings.includes(HAS_SIDE_B) ? item.file.name : undefined,
  };
}

function explained(file: NamedFile, error: BitslipError): BitslipError {
  if (error.code !== "unknown-format" && error.code !== "unsupported") return error;
  const meant = ROMS.find((rom) => whyNot(rom, file));
  error.message += meant
    ? `. It is not usable as ${describeMissing([meant], [])}: ${whyNot(meant, file)}`
    : `. ${TAKEN}`;
  return error;
}
