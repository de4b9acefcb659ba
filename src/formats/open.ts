import { extensionOf, type NamedFile, unpack } from "../base/archive.js";
import { hex } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { Certainty, type Format } from "./format.js";
import { FORMATS } from "./registry.js";

export interface OpenOptions {
  /** The file's name. Its extension counts only where the content cannot tell the format. */
  name?: string;
}

/** Opens an image of any format, gzipped or zipped too, or the files of a KryoFlux capture. */
export function openDisk(input: Uint8Array | ArrayBuffer | readonly NamedFile[], options: OpenOptions = {}): Disk {
  const given: readonly NamedFile[] = Array.isArray(input) ? input : [{ name: options.name ?? "", bytes: input }];
  // Copied, since tracks are decoded later and the caller may reuse its buffer.
  return openFiles(given.map(({ name, bytes }) => ({ name, bytes: copyOf(bytes) })));
}

/** As `openDisk`, for bytes that nobody will change. */
export function openFiles(given: readonly NamedFile[]): Disk {
  const files = given.flatMap((file) => unpack(file));
  if (files.length === 0) throw new BitslipError("unknown-format", "there is no disk image inside");

  for (const format of FORMATS) {
    const members = files.filter(({ name }) => format.set?.keyOf(name) !== undefined);
    const keys = new Set(members.map(({ name }) => format.set?.keyOf(name)));
    if (format.set && keys.size === 1) return from(format, format.set.read(members));
  }

  const images = files.length > 1 ? files.filter(formatOf) : files;
  if (images.length > 1) {
    const names = images.map(({ name }) => name).join(", ");
    throw new BitslipError(
      "unsupported",
      `there are ${images.length} images inside, so unpack the one you want: ${names}`,
    );
  }
  const [file = files[0]] = images;
  const format = formatOf(file);
  if (!format) throw unknownFormat(file.bytes);
  return from(format, format.read(file.bytes, extensionOf(file.name)));
}

/** The format that is surest of the file, or else one that its extension names. */
export function formatOf({ name, bytes }: NamedFile): Format | undefined {
  const extension = extensionOf(name);
  const scores = FORMATS.map(
    (format) => 2 * format.sniff(bytes, extension) + Number(format.extensions.includes(extension)),
  );
  const best = Math.max(...scores);
  return best > Certainty.none ? FORMATS[scores.indexOf(best)] : undefined;
}

function from(format: Format, disk: Disk): Disk {
  disk.format = format.id;
  return disk;
}

function copyOf(bytes: unknown): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice();
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0));
  throw new BitslipError("bad-argument", "openDisk takes a file's bytes, as a Uint8Array or an ArrayBuffer");
}

function unknownFormat(bytes: Uint8Array): BitslipError {
  if (bytes.length === 0) return new BitslipError("unknown-format", "the file is empty");
  const start = Array.from(bytes.subarray(0, 8), (byte) => hex(byte)).join(" ");
  return new BitslipError(
    "unknown-format",
    `unknown format: no disk image has ${bytes.length} bytes and starts ${start}`,
  );
}
