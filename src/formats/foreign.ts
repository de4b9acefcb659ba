/** Files that bitslip does not read, known well enough to be refused by name and never taken for something else. */
import { hasText, latin1Text } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { appleVolumeBytes } from "./file-systems.js";
import { Certainty, type FileKind } from "./format.js";

export interface Foreign extends FileKind {
  /** "disk" is an image of one; an "archive" may hold one. */
  readonly is: "disk" | "archive" | "other";
}

type Test = string | ((bytes: Uint8Array) => boolean);

const passes = (test: Test, bytes: Uint8Array): boolean =>
  typeof test === "string" ? hasText(bytes, 0, test) : test(bytes);
const listed = (words: string): string[] => words.split(" ").filter(Boolean);
const at =
  (offset: number, text: string): Test =>
  (bytes) =>
    hasText(bytes, offset, text);

/** `name` has its article, and `extensions` are parted by spaces. */
function signed(is: Foreign["is"], name: string, extensions: string, ...signatures: Test[]): Foreign {
  const sniff = (bytes: Uint8Array): Certainty =>
    signatures.some((test) => passes(test, bytes)) ? Certainty.magic : Certainty.none;
  return { is, name, extensions: listed(extensions), sniff };
}

/** A plain list of sectors. A size that a format of ours has too is `near`, so that it counts only with the name. */
function bare(
  name: string,
  extensions: string,
  sizes: number[],
  fileSystem?: Test,
  bySize: Certainty = Certainty.size,
): Foreign {
  const sniff = (bytes: Uint8Array): Certainty => {
    if (fileSystem && passes(fileSystem, bytes)) return Certainty.content;
    return sizes.includes(bytes.length) ? bySize : Certainty.none;
  };
  return { is: "disk", name, extensions: listed(extensions), isBare: true, sniff };
}

/** "TD", or "td" if packed; then volume 0, a check byte, a version from 1.0 to 2.1, and in byte 9 the sides. */
function isTeledisk(bytes: Uint8Array): boolean {
  return (
    ["TD\0", "td\0"].some((magic) => hasText(bytes, 0, magic)) && bytes[4] >= 10 && bytes[4] <= 21 && bytes[9] <= 2
  );
}

/** Two MPEG-1 layer III frames in a row, for a file with no tag. */
function isMp3(bytes: Uint8Array): boolean {
  const kilobits = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320][bytes[2] >> 4];
  const hz = [44_100, 48_000, 32_000][(bytes[2] >> 2) & 3];
  const next = Math.floor((144_000 * kilobits) / hz) + ((bytes[2] >> 1) & 1);
  return next > 4 && [0, next].every((offset) => bytes[offset] === 0xff && (bytes[offset + 1] & 0xfe) === 0xfa);
}

/** A branch over the header, a version, and then where the ROM lies: at $FC0000 or $E00000. */
function isTos(bytes: Uint8Array): boolean {
  return bytes[0] === 0x60 && bytes[2] <= 4 && ["\0\xfc\0\0", "\0\xe0\0\0"].some((base) => hasText(bytes, 8, base));
}

/** The root directory's mark, where each of the formats has it; or a new map's disc record, of 1024-byte sectors. */
function isAdfs(bytes: Uint8Array): boolean {
  const hasRoot = [0x201, 0x401, 0x801].some((i) => hasText(bytes, i, "Hugo") || hasText(bytes, i, "Nick"));
  return hasRoot || hasText(bytes, 4, "\x0a\x05\x02\x02") || hasText(bytes, 0xdc0, "\x0a\x0a\x02\x04");
}

/** The Master 512's 800K disk has no boot sector, and so begins with its FAT. */
function isAcornDos(bytes: Uint8Array): boolean {
  return bytes.length === 819_200 && hasText(bytes, 0, "\xfd\xff\xff");
}

/** Translations have the extension of a ProDOS-order image. */
function isGettext(bytes: Uint8Array): boolean {
  return /^(#.*\r?\n|\r?\n)*msgid "/.test(latin1Text(bytes.subarray(0, 4096)));
}

const D80_BYTES = 533_248;
/** The header block, at track 39, links to the BAM at track 38. */
const has8050Header = (bytes: Uint8Array): boolean => hasText(bytes, 0x44e00, "\x26\x00C\0");
const isHardDisk = (bytes: Uint8Array): boolean =>
  bytes.length > 1_500_000 && (appleVolumeBytes(bytes) !== undefined || hasText(bytes, 0x200, "PM\0\0"));

const { near } = Certainty;

// biome-ignore format: a table
export const FOREIGN: readonly Foreign[] = [
  signed("disk", "an Atari 8-bit ATR image", "atr", (bytes) => hasText(bytes, 0, "\x96\x02") && bytes.length % 128 === 16),
  signed("disk", "an Atari 8-bit ATX image", "atx", "AT8X"),
  signed("disk", "an Amiga DMS archive", "dms", "DMS!"),
  signed("disk", "an extended ADF", "", "UAE-1ADF", "UAE--ADF"),
  signed("disk", "a Teledisk (TD0) image", "td0", isTeledisk),
  signed("disk", "a CopyQM image", "cqm", "CQ\x14"),
  signed("disk", "an Applesauce A2R capture", "a2r", "A2R1\xff", "A2R2\xff", "A2R3\xff"),
  signed("disk", "a MAME floppy image (MFI)", "mfi", "MAMEFLOPPYIMAGE", "MESSFLOPPYIMAGE"),
  signed("disk", "an HxC MFM image", "mfm", "HXCMFM\0"),
  signed("disk", "an 86Box 86F image", "86f", "86BF"),
  signed("disk", "a PCE image (PSI, PRI or PFI)", "psi pri pfi", "PSI \0", "PRI \0", "PFI \0"),
  signed("disk", "a TransCopy image", "tc", "\x5a\xa5\0\0"),
  signed("disk", "an FDI image", "fdi", "Formatted Disk Image"),
  signed("disk", "an Oric disk image", "", "MFM_DISK", "ORICDISK"),
  signed("disk", "a DART archive", "dart"),
  signed("disk", "a Mac OS X disk image (DMG)", "dmg", (bytes) => hasText(bytes, bytes.length - 512, "koly")),
  bare("a D80 image, of an 8050's disk", "d80", [D80_BYTES], (bytes) => has8050Header(bytes) && bytes.length < 1e6),
  bare("a D82 image, of an 8250's disk", "d82", [2 * D80_BYTES], has8050Header),
  bare("a D67 image, of a 2040's disk", "d67", [176_640]),
  bare("a CMD FD image", "d1m d2m d4m", []),
  bare("an Acorn ADFS image", "adl adm", [], isAdfs),
  { ...bare("an Acorn ADFS image", "adf", [163_840, 327_680, 655_360, 819_200, 1_638_400], undefined, near), isBare: false },
  bare("an Acorn DOS 800K image", "", [], isAcornDos),
  bare("an image of a hard disk", "hdf", [], isHardDisk),
  signed("archive", "a 7z (7-Zip) archive", "7z", "7z\xbc\xaf\x27\x1c"),
  signed("archive", "a RAR archive", "rar", "Rar!\x1a\x07"),
  signed("archive", "a bzip2 archive", "bz2", (bytes) => hasText(bytes, 0, "BZh") && hasText(bytes, 4, "1AY&SY")),
  signed("archive", "an XZ archive", "xz", "\xfd7zXZ\0"),
  signed("archive", "a Zstandard archive", "zst", "\x28\xb5\x2f\xfd"),
  signed("archive", "a tar archive", "tar", at(257, "ustar")),
  signed("archive", "an LHA archive", "lha lzh", (bytes) => hasText(bytes, 2, "-lh") && bytes[6] === 0x2d),
  signed("archive", "a StuffIt archive", "sit", "SIT!", "StuffIt "),
  signed("archive", "a BinHex file", "hqx", "(This file must be converted with BinHex"),
  signed("archive", "a ShrinkIt (NuFX) archive", "shk sdk", "N\xf5F\xe9l\xe5"),
  signed("archive", "an AppleSingle or AppleDouble file", "", "\0\x05\x16\0\0", "\0\x05\x16\x07\0"),
  signed("archive", "a zip inside too many others", "", "PK\x03\x04"),
  signed("other", "a Commodore tape", "t64", "C64S tape", "C64 tape", "C64-TAPE-RAW"),
  signed("other", "a C64 cartridge", "crt", "C64 CARTRIDGE"),
  signed("other", "an Acorn tape (UEF)", "uef", "UEF File!"),
  signed("other", "an Atari ST's ROM", "", isTos),
  signed("other", "an MP3 file", "mp3", (bytes) => hasText(bytes, 0, "ID3") && bytes[3] <= 4, isMp3),
  signed("other", "a sound or video file", "wav ogg flac mp4", at(8, "WAVEfmt"), "OggS\0", "fLaC", at(4, "ftyp")),
  signed("other", "a picture", "png jpg jpeg gif", "\x89PNG", "\xff\xd8\xff\xe0", "\xff\xd8\xff\xe1", "GIF8"),
  signed("other", "a gettext catalogue", "", isGettext),
  signed("other", "a PDF document", "pdf", "%PDF-"),
  signed("other", "a program", "exe wasm", "\x7fELF", "\0asm", "MZ\x90\0"),
];

export function refusalOf({ is, name }: Foreign): BitslipError {
  if (is === "other") return new BitslipError("unknown-format", `this is ${name}, not a disk image`);
  const advice = is === "archive" ? "open; unpack it first" : "read";
  return new BitslipError(
    is === "disk" ? "unsupported" : "unknown-format",
    `this is ${name}, which bitslip does not ${advice}`,
  );
}
