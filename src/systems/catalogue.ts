/** Every system that bitslip has. The commands and the workbench ask here, and keep no list of hardware of their own. */
import { hasText } from "../base/bytes.js";
import { type Disk, hasUpperSide } from "../disk/disk.js";
import { HEADER_TRACK, isHeaderBlock } from "../encodings/commodore/mfm-1581.js";
import { isDoubleSided } from "../encodings/commodore/sides.js";
import { sectorsOf } from "../encodings/one-track.js";
import { isD81 } from "../formats/commodore/is-d81.js";
import { APPLE2_ROM, APPLE2E_ROM, C64_ROMS, CARD_ROM, ROM_1541, ROM_1571, ROM_1581 } from "./roms.js";
import type { DriveWiring, Named, System } from "./system.js";

const IWM: Named = { id: "iwm", name: "IWM" };
const SWIM: Named = { id: "swim", name: "SWIM" };

const DISK_2: Named = { id: "disk2", name: "Disk II" };
const APPLES = {
  apple2: { computer: { id: "apple2", name: "an Apple II" }, roms: [APPLE2_ROM, CARD_ROM] },
  apple2e: { computer: { id: "apple2e", name: "an Apple IIe" }, roms: [APPLE2E_ROM, CARD_ROM] },
};

/** An Apple with that controller in its slot 6. */
function apple(model: keyof typeof APPLES, controller: Named): System {
  return {
    ...APPLES[model],
    controller,
    media: ["apple-5.25"],
    misfits: ["commodore"],
    load: async () => (await import("./apple2.js")).wiringOf(model, controller.id as "disk2" | "iwm" | "swim"),
  };
}

type CommodoreDrive = Omit<System, "computer" | "load"> & { load(): Promise<DriveWiring> };

const DRIVE_1541: CommodoreDrive = {
  controller: { id: "1541", name: "1541" },
  media: ["commodore"],
  refuses: isD81,
  missesSideOf: (disk) => (disk.format === "g71" ? hasUpperSide(disk) : isDoubleSided(disk)),
  hasExtras: true,
  roms: [ROM_1541],
  load: async () => (await import("./1541.js")).WIRING_1541,
};

const DRIVE_1571: CommodoreDrive = {
  controller: { id: "1571", name: "1571" },
  media: ["commodore"],
  claims: isD71,
  owns: isD71,
  refuses: isD81,
  imageExtensionOf: (disk) => (hasUpperSide(disk) ? "d71" : undefined),
  roms: [ROM_1571],
  load: async () => (await import("./1571.js")).WIRING_1571,
};

const DRIVE_1581: CommodoreDrive = {
  controller: { id: "1581", name: "1581" },
  media: ["mfm"],
  claims: isD81,
  owns: isFormattedBy1581,
  refuses: ({ medium }) => medium === "commodore",
  imageExtensionOf: () => "d81",
  cachesWrites: true,
  roms: [ROM_1581],
  load: async () => (await import("./1581.js")).WIRING_1581,
};

/** A Commodore drive is a computer of its own. */
function alone(drive: CommodoreDrive): System {
  const { id, name } = drive.controller;
  return { ...drive, computer: { id, name: `a ${name}` } };
}

const C64: Named = { id: "c64", name: "a C64" };

function c64With(drive: CommodoreDrive): System {
  return {
    ...drive,
    computer: C64,
    roms: [...C64_ROMS, ...(drive.roms ?? [])],
    prgFrom: 0x800,
    load: async () => (await import("./c64.js")).wiringOf(await drive.load()),
  };
}

export const CATALOGUE: readonly System[] = [
  { ...alone(DRIVE_1541), prgFrom: 0, ownHosts: ["c64"], otherHosts: ["c128"] },
  {
    controller: IWM,
    media: ["apple-3.5"],
    misfits: ["mfm"],
    ownHosts: ["mac128k", "macplus"],
    otherHosts: ["maciix"],
    load: async () => (await import("./mac.js")).MAC_IWM,
  },
  { ...apple("apple2", DISK_2), ownHosts: ["apple2"] },
  { ...apple("apple2", IWM), ownHosts: ["apple2gs"], otherHosts: ["apple2"] },
  { ...apple("apple2", SWIM), otherHosts: ["apple2", "apple2gs"] },
  {
    controller: { id: "separator", name: "data separator" },
    media: ["mfm"],
    ownHosts: ["amiga"],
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
  {
    controller: { id: "upd765", name: "µPD765" },
    media: ["mfm"],
    claims: cameAs("edsk", "cpc-dsk", "imd"),
    ownHosts: ["cpc", "pc"],
    load: async () => (await import("./upd765.js")).UPD765,
  },
  {
    controller: { id: "wd1772", name: "WD1772" },
    media: ["mfm"],
    claims: cameAs("stx", "msa", "ssd", "dsd"),
    ownHosts: ["atarist"],
    otherHosts: ["bbc"],
    load: async () => (await import("./wd177x.js")).wiringOf("1772"),
  },
  {
    controller: { id: "wd1770", name: "WD1770" },
    media: ["mfm"],
    ownHosts: ["bbc"],
    otherHosts: ["atarist"],
    load: async () => (await import("./wd177x.js")).wiringOf("1770"),
  },
  { ...alone(DRIVE_1571), ownHosts: ["c128"], otherHosts: ["c64"] },
  { ...alone(DRIVE_1581), otherHosts: ["c64", "c128"] },
  ...[DRIVE_1541, DRIVE_1571, DRIVE_1581].map(c64With),
  { ...apple("apple2e", DISK_2), ownHosts: ["apple2e"] },
  ...[IWM, SWIM].map((controller) => ({ ...apple("apple2e", controller), otherHosts: ["apple2e"] })),
];

/** A G71 is left to the 1541, which has always been its default. */
function isD71(disk: Disk): boolean {
  return disk.medium === "commodore" && (disk.format === "d71" || (disk.format === "x64" && hasUpperSide(disk)));
}

/** A capture is known by its header block. */
function isFormattedBy1581(disk: Disk): boolean {
  if (disk.medium !== "mfm" || isD81(disk)) return isD81(disk);
  const data = sectorsOf(disk, HEADER_TRACK - 1, 1).find(({ sector }) => sector === 1)?.data;
  return data !== undefined && isHeaderBlock(data);
}

/** An MFM disk is a Mac's if it has an HFS volume's signature in its third sector. */
function isMacintoshMfm(disk: Disk): boolean {
  const data = disk.medium === "mfm" ? sectorsOf(disk, 0).find(({ sector }) => sector === 3)?.data : undefined;
  return data !== undefined && hasText(data, 0, "BD");
}

/** For formats that record what one chip read. Any other MFM disk goes to the separator, which reads an Amiga's too. */
function cameAs(...formats: string[]): (disk: Disk) => boolean {
  return ({ format }) => format !== undefined && formats.includes(format);
}
