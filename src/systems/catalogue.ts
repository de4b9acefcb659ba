/** Every system that bitslip has. The commands and the workbench ask here, and keep no list of hardware of their own. */
import { hasText, latin1Text } from "../base/bytes.js";
import type { Disk } from "../disk/disk.js";
import { sectorsOf } from "../encodings/one-track.js";
import type { Named, System, SystemRom } from "./system.js";

const IWM: Named = { id: "iwm", name: "IWM" };
const SWIM: Named = { id: "swim", name: "SWIM" };

/** The high byte of a 6502's reset vector. */
const resetPageOf = (rom: Uint8Array): number => rom[rom.length - 3];
const LDA_1C01 = "\xad\x01\x1c";

const ROM_1541: SystemRom = {
  id: "1541",
  option: "rom",
  name: "a 1541's ROM",
  inDrive: true,
  // An Apple //e's ROM is this size too, but never reads a 1541's head.
  recognizes: (bytes) => bytes.length === 0x4000 && resetPageOf(bytes) >= 0xc0 && latin1Text(bytes).includes(LDA_1C01),
};

/** What an Apple II is, whichever controller is in its slot 6. */
const APPLE2 = {
  computer: { id: "apple2", name: "an Apple II" },
  media: ["apple-5.25"],
  misfits: ["commodore"],
  roms: [
    {
      id: "apple2",
      option: "rom",
      name: "an Apple II's ROM",
      recognizes: (bytes) => bytes.length === 0x3000 && resetPageOf(bytes) >= 0xd0,
    },
    {
      id: "card",
      option: "cardRom",
      name: "a Disk II card's ROM",
      recognizes: (bytes) => bytes.length === 0x100 && bytes[1] === 0x20 && bytes[3] === 0 && bytes[5] === 3,
    },
  ],
} as const satisfies Partial<System>;

export const CATALOGUE: readonly System[] = [
  {
    controller: { id: "1541", name: "1541" },
    computer: { id: "1541", name: "a 1541" },
    media: ["commodore"],
    roms: [ROM_1541],
    ownHosts: ["c64"],
    load: async () => (await import("./1541.js")).WIRING_1541,
  },
  {
    controller: IWM,
    media: ["apple-3.5"],
    misfits: ["mfm"],
    ownHosts: ["mac128k", "macplus"],
    otherHosts: ["maciix"],
    load: async () => (await import("./mac.js")).MAC_IWM,
  },
  {
    ...APPLE2,
    controller: { id: "disk2", name: "Disk II" },
    ownHosts: ["apple2"],
    load: async () => (await import("./apple2.js")).APPLE2_DISK2,
  },
  {
    ...APPLE2,
    controller: IWM,
    ownHosts: ["apple2gs"],
    otherHosts: ["apple2"],
    load: async () => (await import("./apple2.js")).APPLE2_IWM,
  },
  {
    ...APPLE2,
    controller: SWIM,
    otherHosts: ["apple2", "apple2gs"],
    load: async () => (await import("./apple2.js")).APPLE2_SWIM,
  },
  {
    controller: { id: "separator", name: "data separator" },
    media: ["mfm"],
    load: async () => (await import("./separator.js")).SEPARATOR,
  },
  {
    controller: SWIM,
    media: ["apple-3.5", "mfm"],
    claims: isMacintoshMfm,
    ownHosts: ["maciix"],
    otherHosts: ["mac128k", "macplus"],
    load: async () => (await import("./mac.js")).MAC_SWIM,
  },
];

/** An MFM disk is a Mac's if it has an HFS volume's signature in its third sector. */
function isMacintoshMfm(disk: Disk): boolean {
  const data = disk.medium === "mfm" ? sectorsOf(disk, 0).find(({ sector }) => sector === 3)?.data : undefined;
  return data !== undefined && hasText(data, 0, "BD");
}
