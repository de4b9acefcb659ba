/** The files that a user's file stands for: itself, or what a gzip or a zip holds. */
import { hasText, latin1Text } from "./bytes.js";
import { BitslipError } from "./error.js";
import { Allowance, gunzip } from "./inflate.js";
import { checkFileSize } from "./limits.js";
import { isZip, zipEntries } from "./zip.js";

export interface NamedFile {
  /** Only a hint, for formats that content cannot tell apart. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** @internal A file that is unpacked only if it is wanted. */
export interface Member {
  readonly name: string;
  /** Its content, with any gzip undone. The name is then that of what was inside. */
  open(): NamedFile;
}

const MAX_NESTING = 3;
const MAX_LISTED = 20;
const Gzip = { flags: 3, hasExtra: 4, hasName: 8, name: 10 } as const;
/** What archivers and people pack beside an image. */
const CLUTTER =
  /(^|\/)(__MACOSX\/|\._|\.DS_Store$|\.git|thumbs\.db$|desktop\.ini$|(read[ _-]?me|licen[cs]e|copying)(\.(1st|me))?$)|(^|\/)$|\.(txt|md|nfo|diz|doc|rtf|pdf|html?|url|xml|json|log|png|jpe?g|gif|sfv|md5|sha1)$/i;

/** @internal The files of a zip, less clutter, or just the one that `entry` names. Any other file is its own member. */
export function membersOf(file: NamedFile, entry?: string): Member[] {
  checkFileSize("the file", file.bytes.length);
  const allowance = new Allowance();
  let wanted = entry;
  let inner = gunzipped(file, allowance);
  for (let nesting = 0; nesting < MAX_NESTING && isZip(inner.bytes); nesting++) {
    const all = zipEntries(inner.bytes).map(({ name, read }) => ({
      name,
      open: (): NamedFile => gunzipped({ name, bytes: read(allowance) }, allowance),
    }));
    const members = all.filter(({ name }) => !CLUTTER.test(name));
    const isWrapper = members.length === 1 && extensionOf(members[0].name) === "zip" && members[0].name !== wanted;
    const chosen = wanted === undefined || isWrapper ? members : named(all, wanted, members);
    if (!isWrapper) wanted = undefined;
    if (chosen.length !== 1) return chosen;
    inner = chosen[0].open();
  }
  if (wanted !== undefined) throw new BitslipError("bad-argument", `it is no zip, so it has no entry ${wanted}`);
  return [{ name: inner.name, open: () => inner }];
}

/** @internal The members that can be unpacked. */
export function unpack(file: NamedFile, entry?: string): NamedFile[] {
  return membersOf(file, entry).flatMap((member) => {
    try {
      return member.open();
    } catch (error) {
      if (error instanceof BitslipError) return [];
      throw error;
    }
  });
}

/** @internal The lower-case extension, with no dot; empty if there is none. */
export function extensionOf(name: string): string {
  return /\.([^./\\]+)$/.exec(name)?.[1].toLowerCase() ?? "";
}

/** @internal The refusal of a zip for which the user must say which entry is meant. */
export function chooseEntry(problem: string, entries: readonly string[]): BitslipError {
  const more = entries.length > MAX_LISTED ? [`and ${entries.length - MAX_LISTED} more`] : [];
  const listed = [...entries.slice(0, MAX_LISTED), ...more].join(", ");
  const error = new BitslipError("unsupported", `${problem}, so choose an entry (--entry NAME): ${listed}`);
  error.entries = entries;
  return error;
}

/** By its whole name, then by the end of its path, then in any case; or else all that a folder or a prefix has. */
function named(all: readonly Member[], entry: string, useful: readonly Member[]): Member[] {
  const wanted = entry.replaceAll("\\", "/").replace(/^(\.?\/)+/, "");
  const fold = (name: string): string => `/${name.normalize().toLowerCase().replace(/\.gz$/, "")}`;
  const tests = [
    (name: string): boolean => name === wanted,
    (name: string): boolean => name.endsWith(`/${wanted}`),
    (name: string): boolean => fold(name).endsWith(fold(wanted)),
  ];
  for (const test of tests) {
    const found = all.filter(({ name }) => !/\/$|^__MACOSX/.test(name) && test(name));
    if (found.length === 1) return found;
    if (found.length > 1) throw chooseEntry(`${found.length} entries are named ${entry}`, namesOf(found));
  }
  const inside = useful.filter(({ name }) => wanted !== "" && name.startsWith(wanted) && isCut(name, wanted.length));
  if (inside.length > 0) return inside;
  throw chooseEntry(`the zip has no ${entry}`, namesOf(useful));
}

/** Whether a path's first characters are a folder, or what the files of a capture have before their numbers. */
function isCut(name: string, length: number): boolean {
  return name[length - 1] === "/" || /^(\/|\d\d\.\d\.)/.test(name.slice(length));
}

function namesOf(members: readonly Member[]): string[] {
  return members.map(({ name }) => name);
}

function gunzipped(file: NamedFile, allowance: Allowance): NamedFile {
  let { name, bytes } = file;
  for (let nesting = 0; nesting < MAX_NESTING && hasText(bytes, 0, "\x1f\x8b\x08"); nesting++) {
    name = name.replace(/\.gz$/i, "").replace(/\.adz$/i, ".adf");
    if (extensionOf(name) === "") name = storedName(bytes) ?? name;
    bytes = gunzip(bytes, allowance);
  }
  return { name, bytes };
}

function storedName(bytes: Uint8Array): string | undefined {
  const field = bytes.subarray(Gzip.name, Gzip.name + 256);
  const isFirst = (bytes[Gzip.flags] & (Gzip.hasName | Gzip.hasExtra)) === Gzip.hasName;
  return isFirst ? latin1Text(field).split("\0")[0] : undefined;
}
