/** The ROMs that the catalogue's systems take, and how each is known by its content. The CRCs are of real dumps. */
import { hasText, latin1Text } from "../base/bytes.js";
import { LARGE_ROM_BYTES, LDA_GCR_BYTE, type Model, modelOfRom } from "../commodore/drive/roms.js";
import type { SystemRom } from "./system.js";

/** The high byte of a 6502's reset vector. */
const resetPageOf = (rom: Uint8Array): number => rom[rom.length - 3];
const holds = (rom: Uint8Array, code: string): boolean => latin1Text(rom).includes(code);
const STA_DD00 = "\x8d\x00\xdd";

export const ROM_1541: SystemRom = {
  id: "1541",
  option: "rom",
  name: "a 1541's ROM",
  byteCount: 0x4000,
  inDrive: true,
  // 325302-01 with 901229-05, and the 1541-II's 251968-03.
  versions: [[0x29ae9752, 0x361c9f37], [0x899fa3c5]],
  usualNames: /1541|325302|901229/i,
  // An Apple IIe's ROM is this size too, but never reads a 1541's head.
  recognizes: (bytes) => resetPageOf(bytes) >= 0xc0 && holds(bytes, LDA_GCR_BYTE),
  // That half is a 1541's DOS with calls into the other. Its power-on message ends in the drive's name.
  problemOf: (bytes) => (/ 157[01\xb0\xb1]/.test(latin1Text(bytes)) ? "it is only half of a 1571's ROM" : undefined),
};

/** 310654-05 and -03. */
export const ROM_1571 = largeRom("1571", [[0x5755bae3], [0x3889b8b8]], /1571|310654/i);
/** 318045-02 and -01. */
export const ROM_1581 = largeRom("1581", [[0xa9011b84], [0x113af078]], /1581|318045/i);

function largeRom(model: Model, versions: SystemRom["versions"], usualNames: RegExp): SystemRom {
  return {
    id: model,
    option: "rom",
    name: `a ${model}'s ROM`,
    byteCount: LARGE_ROM_BYTES,
    inDrive: true,
    versions,
    usualNames,
    recognizes: (bytes) => modelOfRom(bytes) === model,
  };
}

export const C64_ROMS: readonly SystemRom[] = [
  {
    id: "kernal",
    option: "kernal",
    name: "a C64's KERNAL",
    byteCount: 0x2000,
    isNeeded: true,
    // 901227-03.
    versions: [[0xdbe3e7c7]],
    usualNames: /kern[ae]l|901227/i,
    recognizes: (bytes) => resetPageOf(bytes) >= 0xe0 && holds(bytes, STA_DD00),
  },
  {
    id: "basic",
    option: "basic",
    name: "a C64's BASIC",
    byteCount: 0x2000,
    isNeeded: true,
    // 901226-01.
    versions: [[0xf833d117]],
    usualNames: /basic|901226/i,
    // A VIC-20's has this mark too, but is not made for $A000.
    recognizes: (bytes) => hasText(bytes, 4, "CBMBASIC") && bytes[0x0d] >> 5 === 5,
  },
  {
    id: "chargen",
    option: "chargen",
    name: "a C64's character ROM",
    byteCount: 0x1000,
    isNeeded: true,
    // 901225-01.
    versions: [[0xec4272ee]],
    usualNames: /char|901225/i,
    // Code $20 is a space, $A0 its reverse, and 1 a letter.
    recognizes: (bytes) =>
      hasText(bytes, 0x100, "\0".repeat(8)) && hasText(bytes, 0x500, "\xff".repeat(8)) && bytes[10] > 0,
  },
];

export const APPLE2_ROM: SystemRom = {
  id: "apple2",
  option: "rom",
  name: "an Apple II's ROM",
  byteCount: 0x3000,
  // The II Plus's six chips.
  versions: [[0x6f05f949, 0x1f08087c, 0x2b8d9a89, 0x5719871a, 0x9a04eecf, 0x079589c4]],
  usualNames: /apple.?(2|ii).?(p|\+)/i,
  recognizes: (bytes) => resetPageOf(bytes) >= 0xd0,
};

/** Apple's documented identification bytes, $FBB3 and $FBC0. */
const FAMILY_BYTE = 0x3bb3;
const MODEL_BYTE = 0x3bc0;

export const APPLE2E_ROM: SystemRom = {
  id: "apple2e",
  option: "rom",
  name: "an Apple IIe's ROM",
  byteCount: 0x4000,
  isNeeded: true,
  // 342-0135-B and 342-0134-A.
  versions: [[0xe248835e, 0xfc3d59d8]],
  usualNames: /apple.?(2|ii).?e|342.?013[45]/i,
  recognizes: (bytes) => resetPageOf(bytes) >= 0xc0 && bytes[FAMILY_BYTE] === 6 && !holds(bytes, LDA_GCR_BYTE),
  problemOf: (bytes) =>
    bytes[MODEL_BYTE] === 0xea ? undefined : "it is an enhanced IIe's or a IIc's, for a 65C02, and our IIe has a 6502",
};

export const CARD_ROM: SystemRom = {
  id: "card",
  option: "cardRom",
  name: "a Disk II card's ROM",
  byteCount: 0x100,
  // The 16-sector P5, 341-0027.
  versions: [[0xce7144f6]],
  usualNames: /p5|341.?0027|disk.?(2|ii)/i,
  recognizes: (bytes) => bytes[1] === 0x20 && bytes[3] === 0 && bytes[5] === 3,
};
