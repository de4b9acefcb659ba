/** What a file is. Evidence counts in this order: a signature, the file system inside, the name, and last the size. */
import { extensionOf, type NamedFile } from "../base/archive.js";
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { FOREIGN, type Foreign } from "./foreign.js";
import { Certainty, type FileKind, type Format } from "./format.js";
import { forkOf } from "./mac/macbinary.js";
import { FORMATS } from "./registry.js";

/** What speaks for a kind of file. With only the name of a format that has a signature, it serves to word the error. */
export const Evidence = { none: 0, nameAlone: 1, size: 2, name: 3, fileSystem: 4, signature: 5 } as const;

export interface Detected {
  readonly kind: Format | Foreign;
  readonly evidence: number;
  /** The file, less any header in front. */
  readonly bytes: Uint8Array;
  readonly warnings: readonly string[];
}

/** These are given to files of every kind, so they count only beside a size that nearly fits. */
const VAGUE_EXTENSIONS = ["img", "ima", "image", "dsk", "bin", "raw", "dc"];
/** Where all else is equal, the first wins. */
const KINDS: readonly (Format | Foreign)[] = [...FORMATS, ...FOREIGN];

export function isFormat(kind: Format | Foreign): kind is Format {
  return "id" in kind;
}

/** Whether the name is one that only disk images are given. */
export function isNamedAsDisk(name: string): boolean {
  const extension = extensionOf(name.replace(/\.gz$/i, ""));
  return !["bin", "raw"].includes(extension) && FORMATS.some((format) => hasName(format, extension));
}

export function detect(file: NamedFile): Detected | undefined {
  const { name, bytes } = file;
  const whole = weigh(file);
  if (whole?.evidence === Evidence.signature) return whole;

  const fork = forkOf(file);
  if (fork) {
    const inner = weigh(fork);
    const warnings = fork.hasResources ? ["the resource fork of the MacBinary file is ignored"] : [];
    if (inner && inner.evidence > Evidence.nameAlone) return { ...inner, warnings };
    if (whole?.evidence !== Evidence.fileSystem) return undefined;
  }

  // What is left over from whole sectors may be a header that we do not know, and then the file system lies after it.
  const headerBytes = bytes.length % 256;
  const behind =
    headerBytes > 0 && whole?.evidence !== Evidence.fileSystem && weigh({ name, bytes: bytes.subarray(headerBytes) });
  if (!behind || behind.evidence !== Evidence.fileSystem) return whole;
  return { ...behind, warnings: [`a header of ${headerBytes} bytes before the first sector is ignored`] };
}

export function unknownFormat({ bytes }: NamedFile): BitslipError {
  if (bytes.length === 0) return new BitslipError("unknown-format", "the file is empty");
  const start = Array.from(bytes.subarray(0, 8), (byte) => hex(byte)).join(" ");
  return new BitslipError(
    "unknown-format",
    `unknown format: nothing shows this to be a disk image; it has ${bytes.length} bytes and starts ${start}`,
  );
}

function hasName({ extensions, alsoNamed }: FileKind, extension: string): boolean {
  return extensions.includes(extension) || alsoNamed?.includes(extension) === true;
}

function weigh({ name, bytes }: NamedFile): Detected | undefined {
  const extension = extensionOf(name);
  const isVague = VAGUE_EXTENSIONS.includes(extension);
  let best: { kind: Format | Foreign; evidence: number; score: number } | undefined;
  for (const kind of bytes.length > 0 ? KINDS : []) {
    const certainty = kind.sniff(bytes);
    const isNamed = hasName(kind, extension);
    const evidence = evidenceOf(kind, certainty, isNamed, isVague);
    const score = 100 * evidence + 10 * Number(isNamed) + certainty;
    if (evidence > Evidence.none && score > (best?.score ?? 0)) best = { kind, evidence, score };
  }
  return best && { kind: best.kind, evidence: best.evidence, bytes, warnings: [] };
}

function evidenceOf(kind: Format | Foreign, certainty: Certainty, isNamed: boolean, isVague: boolean): number {
  if (certainty === Certainty.magic) return Evidence.signature;
  if (certainty >= Certainty.kin) return Evidence.fileSystem;
  if (isNamed && certainty >= Certainty.near) return Evidence.name;
  if (isNamed && !isVague) {
    if (kind.isBare) return Evidence.name;
    // A file named as a song or an archive is no disk, whatever its size.
    return isFormat(kind) || kind.is === "disk" ? Evidence.nameAlone : Evidence.name;
  }
  return certainty === Certainty.size ? Evidence.size : Evidence.none;
}
