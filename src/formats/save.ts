import type { NamedFile } from "../base/archive.js";
import { type Bytes, plainBytes, sameBytes } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { checkArgument, oneOf, optional } from "../base/state.js";
import type { Disk } from "../disk/disk.js";
import { inOtherDrive } from "../encodings/commodore/mfm-1571.js";
import { takingBlocks } from "./commodore/d81.js";
import { compareDisks, type Differences } from "./compare.js";
import { type Format, nameTracks, type WriteOptions, type Written, writtenPositions } from "./format.js";
import { openFiles } from "./open.js";
import { FORMATS } from "./registry.js";

/** An extension that `saveDisk` takes. Editors suggest the usual ones, and any other string is checked when it runs. */
export type FormatName =
  | "g64"
  | "d64"
  | "g71"
  | "d71"
  | "d81"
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
  | "msa"
  | "edsk"
  | "imd"
  | "ssd"
  | "dsd"
  | "hfe"
  | "scp"
  | (string & {});

export interface SaveOptions {
  /** Write the file even if the format cannot hold everything. */
  lossy?: boolean;
  /** Told of each thing that the file leaves out. */
  onLoss?: (loss: string) => void;
  /** For WOZ: store a capture as flux tracks, which many emulators skip, and not as bits. */
  flux?: boolean;
  /** For HFE. The default is 3; but a disk that came from version 1 stays so if nothing is lost. */
  hfeVersion?: 1 | 3;
}

/** The disk as a file. `format` is an extension, such as "g64". Throws rather than lose anything unasked. */
export function saveDisk(disk: Disk | undefined, format: FormatName, options: SaveOptions = {}): Bytes {
  if (!disk) throw new BitslipError("bad-argument", "there is no disk to save");
  const saved = diskFor(disk, normalized(format));
  const chosen = writerFor(saved, format);
  const flux = Boolean(options.flux);
  const hfeVersion = checkArgument("hfeVersion", options.hfeVersion, optional(oneOf(1, 3)));
  const { bytes, losses, warnings = [] } = written(chosen, saved, { flux, hfeVersion }, extensionFor(chosen, format));
  if (losses.length > 0 && !options.lossy)
    throw new BitslipError(
      "lossy",
      `${chosen.name} would lose ${losses.join("; ")}. ${adviceFor(saved, chosen, hfeVersion)}`,
    );
  for (const loss of [...losses, ...warnings]) options.onLoss?.(loss);
  return plainBytes(bytes);
}

/** An MFM disk that a 1571 can take is a Commodore disk in a G64 or G71, and an ordinary MFM disk in other formats. */
function diskFor(disk: Disk, extension: string): Disk {
  const isForMfm = FORMATS.some(
    ({ write, media, id, extensions }) => write && media.includes("mfm") && [id, ...extensions].includes(extension),
  );
  const isMoved = disk.medium === "commodore" ? isForMfm : ["g64", "g71"].includes(extension);
  return (isMoved && inOtherDrive(disk)) || disk;
}

/** The format that writes this disk under an extension or id. `method` narrows it to sector images. */
export function writerFor(disk: Disk, extension: string, method: "write" | "writeSectors" = "write"): Format {
  const wanted = normalized(extension);
  const writers = writersFor(disk).filter((format) => format[method]);
  const named = writers.filter(({ id, extensions }) => id === wanted || extensions.includes(wanted));
  // An extension may serve several formats, as .dsk does: stay with the one that the disk came in.
  const format =
    named.find(({ id }) => id === disk.format) ?? named.find(({ extensions }) => extensions[0] === wanted) ?? named[0];
  if (format) return method === "writeSectors" && disk.medium === "mfm" ? takingBlocks(format) : format;
  const choices = [...new Set(writers.map(({ extensions }) => `.${extensions[0]}`))].join(", ");
  const what = method === "write" ? "this disk" : "this disk's sectors";
  throw new BitslipError(
    "unsupported",
    `${what} cannot be saved ${wanted ? `as .${wanted}` : "with no extension"}: use one of ${choices}`,
  );
}

export function writersFor(disk: Disk): Format[] {
  return FORMATS.filter(
    (format) =>
      format.write && format.media.includes(disk.medium) && (!format.writesOwnOnly || format.id === disk.format),
  );
}

function normalized(extension: string): string {
  return String(extension).toLowerCase().replace(/^\./, "");
}

function extensionFor({ extensions }: Format, asked: string): string {
  return extensions.find((extension) => extension === normalized(asked)) ?? extensions[0];
}

/** The file, with all that its writer knows to be lost, and all that shows when it is opened under that extension. */
function written(format: Format, disk: Disk, options: WriteOptions, extension: string): Written {
  const { bytes, losses, warnings = [] } = (format.write as NonNullable<Format["write"]>)(disk, options);
  const isUnchanged = writtenPositions(disk).length === 0;
  // The very file that was opened loses nothing, not even a track that could not be decoded.
  if (isUnchanged && !format.isBare && disk.kept && sameBytes(disk.kept, bytes)) return { bytes, losses, warnings };
  const faulty = disk.positions().filter(({ track, head }) => disk.fault(track, head));
  const faults =
    faulty.length > 0 ? [`${nameTracks(faulty.map(({ track }) => track))}, which could not be decoded`] : [];
  const { damage, changes, slight } = differences(disk, format, { name: `disk.${extension}`, bytes });
  // A writer names a loss by its cause, which says more than its effect does.
  const found = losses.length + faults.length > 0 ? damage : [...damage, ...changes];
  return { bytes, losses: [...new Set([...losses, ...faults, ...found])], warnings: [...warnings, ...slight] };
}

function differences(disk: Disk, format: Format, file: NamedFile): Differences {
  try {
    return compareDisks(disk, openFiles([file]), format);
  } catch (error) {
    if (!(error instanceof BitslipError)) throw error;
    return { damage: [`what it takes to open again (${error.message})`], changes: [], slight: [] };
  }
}

/** Names a format only after saving in it. */
function adviceFor(disk: Disk, refused: Format, hfeVersion: WriteOptions["hfeVersion"]): string {
  // A format made for just this medium is the likelier to suit the user's other tools.
  const others = writersFor(disk).sort((a, b) => a.media.length - b.media.length);
  let nearly: string | undefined;
  for (const format of others.filter((other) => other !== refused || (other.id === "hfe" && hfeVersion === 1))) {
    const extension = format.extensions.find((each) => writerFor(disk, each) === format);
    const file = extension && tried(() => written(format, disk, {}, extension));
    if (!file || file.losses.length > 0) continue;
    const keeps = `${format === refused ? "HFE 3" : format.name} (.${extension}) keeps`;
    if (!file.warnings?.length) return `${keeps} it all`;
    nearly ??= `${keeps} all but ${file.warnings.join("; ")}`;
  }
  return nearly ?? "No format that bitslip writes keeps it all";
}

function tried(write: () => Written): Written | undefined {
  try {
    return write();
  } catch (error) {
    if (error instanceof BitslipError) return undefined;
    throw error;
  }
}
