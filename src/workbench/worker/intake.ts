/** Sorts the files that the user has brought. */
import { about } from "../../base/about.js";
import type { NamedFile } from "../../base/archive.js";
import { BitslipError } from "../../base/error.js";
import { FORMATS, setOf } from "../../formats/registry.js";
import { type Identified, identify } from "../../inspect/identify.js";
import type { Choices } from "../protocol.js";

export interface Item {
  readonly file: NamedFile;
  readonly entry?: string;
  readonly content: Identified;
}

/** Of several files, a ROM is opened before the disk that needs it, and a program last. */
const OPENING_ORDER: readonly Identified["kind"][] = ["rom", "disk", "songs", "source", "binary"];
const DISK_EXTENSIONS = [...new Set(FORMATS.map(({ extensions }) => `.${extensions[0]}`))].join(" ");
const TAKEN = `The page takes disk images (${DISK_EXTENSIONS}), drive ROMs, programs (.s .prg) and songs (.spf .vgm .vgz).`;

/** The files in opening order; or the first zip that leaves a choice open. */
export function sortFiles(
  files: readonly NamedFile[],
  choices: Choices,
): Item[] | { zip: string; entries: readonly string[] } {
  const groups = [
    files.filter(({ name }) => setOf(name)),
    ...files.flatMap((file) => (setOf(file.name) ? [] : [[file]])),
  ];
  const items: Item[] = [];
  for (const group of groups.filter(({ length }) => length > 0)) {
    const [file] = group;
    const choice = choices.get(file.name);
    try {
      items.push({ file, entry: choice?.entry, content: about(file.name, () => identify(group, choice)) });
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      if (error.entries?.length) return { zip: file.name, entries: error.entries };
      if (error.code === "unknown-format" || error.code === "unsupported") error.message += `. ${TAKEN}`;
      throw error;
    }
  }
  if (items.filter(({ content }) => content.kind === "disk").length > 1)
    throw new BitslipError("bad-argument", "The drive takes one disk at a time.");
  return items.sort((a, b) => OPENING_ORDER.indexOf(a.content.kind) - OPENING_ORDER.indexOf(b.content.kind));
}
