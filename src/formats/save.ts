import { type Bytes, plainBytes } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import type { Disk } from "../disk/disk.js";
import { type Format, nameTracks, type Written } from "./format.js";
import { FORMATS } from "./registry.js";

/** An extension that `saveDisk` takes. Editors suggest the usual ones, and any other string is checked when it runs. */
export type FormatName =
  | "g64"
  | "d64"
  | "g71"
  | "woz"
  | "moof"
  | "do"
  | "po"
  | "dsk"
  | "d13"
  | "nib"
  | "2mg"
  | "dc42"
  | "bin"
  | "img"
  | "ipf"
  | "adf"
  | "st"
  | "hfe"
  | "scp"
  | (string & {});

export interface SaveOptions {
  /** Write the file even if the format cannot hold everything. */
  lossy?: boolean;
  /** Told of each thing that the file leaves out. */
  onLoss?: (loss: string) => void;
}

/** The disk as a file. `format` is an extension, such as "g64". Throws rather than lose anything unasked. */
export function saveDisk(disk: Disk | undefined, format: FormatName, options: SaveOptions = {}): Bytes {
  if (!disk) throw new BitslipError("bad-argument", "there is no disk to save");
  const chosen = writerFor(disk, format);
  const { bytes, losses, warnings = [] } = written(chosen, disk);
  if (losses.length > 0 && !options.lossy) {
    // A format made for just this medium is the likelier to suit the user's other tools.
    const others = writersFor(disk).sort((a, b) => a.media.length - b.media.length);
    const keeper = others.find((other) => other !== chosen && keepsAll(other, disk));
    const advice = keeper
      ? `${keeper.name} (.${keeper.extensions[0]}) keeps it all`
      : "No format that bitslip writes keeps it all";
    throw new BitslipError("lossy", `${chosen.name} would lose ${losses.join("; ")}. ${advice}`);
  }
  for (const loss of [...losses, ...warnings]) options.onLoss?.(loss);
  return plainBytes(bytes);
}

/** The format that writes this disk under an extension or id. `method` narrows it to sector images. */
export function writerFor(disk: Disk, extension: string, method: "write" | "writeSectors" = "write"): Format {
  const wanted = String(extension).toLowerCase().replace(/^\./, "");
  const writers = writersFor(disk).filter((format) => format[method]);
  const named = writers.filter(({ id, extensions }) => id === wanted || extensions.includes(wanted));
  // An extension may serve several formats, as .dsk does: stay with the one that the disk came in.
  const format =
    named.find(({ id }) => id === disk.format) ?? named.find(({ extensions }) => extensions[0] === wanted) ?? named[0];
  if (format) return format;
  const choices = [...new Set(writers.map(({ extensions }) => `.${extensions[0]}`))].join(", ");
  const what = method === "write" ? "this disk" : "this disk's sectors";
  throw new BitslipError(
    "unsupported",
    `${what} cannot be saved ${wanted ? `as .${wanted}` : "with no extension"}: use one of ${choices}`,
  );
}

function writersFor(disk: Disk): Format[] {
  return FORMATS.filter((format) => format.write && format.media.includes(disk.medium));
}

function written(format: Format, disk: Disk): Written {
  const { losses, ...rest } = (format.write as (disk: Disk) => Written)(disk);
  const faulty = disk.positions().filter(({ track, head }) => disk.fault(track, head));
  const faults =
    faulty.length > 0 ? [`${nameTracks(faulty.map(({ track }) => track))}, which could not be decoded`] : [];
  return { ...rest, losses: [...losses, ...faults] };
}

function keepsAll(format: Format, disk: Disk): boolean {
  try {
    return written(format, disk).losses.length === 0;
  } catch (error) {
    if (error instanceof BitslipError) return false;
    throw error;
  }
}
