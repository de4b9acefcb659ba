/** What the catalogue says of a controller, its drive and the computer that they belong in. */
import type { Inspectable } from "../chips/test-points.js";
import type { SerialDrive } from "../commodore/drive/serial-drive.js";
import type { SerialPort } from "../commodore/serial/lines.js";
import type { ClockedDevice } from "../device/clocked-device.js";
import type { Device } from "../device/device.js";
import type { Disk, Medium } from "../disk/disk.js";
import type { Drive } from "../drive/drive.js";
import type { Register } from "../drive/registers.js";
import type { Reading } from "../encodings/encoding.js";
import type { TestRom } from "../mos6502/bench.js";
import type { Foresight } from "./foresight.js";

export interface Named {
  /** What an option takes, and what JSON gives. */
  readonly id: string;
  /** For a sentence: a controller's goes after "the", and any other has its article. */
  readonly name: string;
}

/** The part of an entry that can be asked without loading any chip. */
export interface System {
  /** What `--via` names. One controller may be in several systems. */
  readonly controller: Named;
  /** What `--machine` names. Absent where we have no CPU to run, and a script is the host. */
  readonly computer?: Named;
  /** The disks that it reads. Of the systems that read a disk, the first in the catalogue is the usual one. */
  readonly media: readonly Medium[];
  /** Makes it the usual one for a disk, wherever it stands. */
  claims?(disk: Disk): boolean;
  /** Whether a disk is of its own format. A computer or a host that has a choice of drives then takes this one. */
  owns?(disk: Disk): boolean;
  /** Whether a disk is for a drive of another size, in the same family. */
  refuses?(disk: Disk): boolean;
  /** Whether a disk has a second side that its drive has no head for. */
  missesSideOf?(disk: Disk): boolean;
  /** The sector image for what it reads of a disk, where that is not the disk's usual one. */
  imageExtensionOf?(disk: Disk): string | undefined;
  /** Whether it takes `Extras`. */
  readonly hasExtras?: boolean;
  /** Whether its firmware may answer before it has written to the disk. */
  readonly cachesWrites?: boolean;
  /** Disks that go into its drive, though it cannot read them. */
  readonly misfits?: readonly Medium[];
  readonly roms?: readonly SystemRom[];
  /** A PRG file that begins at or above this address is its computer's, unless a later entry says so too. */
  readonly prgFrom?: number;
  /** The bridge's hosts that have it as their own, and those that take it by `--via`. */
  readonly ownHosts?: readonly string[];
  readonly otherHosts?: readonly string[];
  load(): Promise<Wiring>;
}

/** A ROM that a user may give, in place of ours or because we have none. */
export interface SystemRom extends Named {
  readonly option: keyof Roms;
  readonly byteCount: number;
  /** Whether it is in the drive, and so counts even where the host is not our computer. */
  readonly inDrive?: boolean;
  /** Whether the computer needs it to boot a disk. */
  readonly isNeeded?: boolean;
  /** The versions to prefer, the commonest first. Each is the CRC-32s of its chips, in the order of their addresses. */
  readonly versions: readonly (readonly number[])[];
  /** What such a file is often called, so that one which does not fit can be named. */
  readonly usualNames: RegExp;
  /** By what every such ROM of that size must hold. */
  recognizes(bytes: Uint8Array): boolean;
  /** Why one that it recognizes will not run here, if that is so. */
  problemOf?(bytes: Uint8Array): string | undefined;
}

export interface Roms {
  rom?: Uint8Array;
  cardRom?: Uint8Array;
  kernal?: Uint8Array;
  basic?: Uint8Array;
  chargen?: Uint8Array;
}

/** What may be fitted to a 1541. */
export interface Extras {
  extraRam?: readonly number[];
  parallelCable?: boolean;
}

export interface PowerOptions extends Roms, Extras {
  /** In the first drive at power-on. */
  disk?: Disk;
  seed?: number;
  /** For `bridge`: a recording's note of its host's own drives, in place of its machine's usual ones. */
  board?: string;
  /** For `bridge`: how many drives to plug in, as far as the machine takes them. By default it has its usual ones. */
  driveCount?: number;
  /** A Commodore drive's address on its bus. */
  device?: number;
}

/** The part of an entry that builds the hardware. */
export interface Wiring {
  /** Reads every sector through the registers. A disk that does not suit gives bad sectors. */
  read(disk: Disk, options: PowerOptions & { recover?: boolean; onProgress?: (fraction: number) => void }): Reading;
  /** The whole system, to run or to watch. */
  powerOn(options: PowerOptions): Rig;
  /** For a system with hosts. `host` and `hostHz` are those of the bridge's first line. */
  bridge?(host: string, hostHz: number, options: PowerOptions): BridgePort;
  /** For drives that share a cable: makes one port of those that `bridge` has made, each with its own `device`. */
  busOf?(host: string, ports: readonly BridgePort[]): BridgePort;
  /** For a drive with a DOS: one that is ready to be talked to. */
  serialDrive?(options: PowerOptions): DosDrive;
  /** What its DOS must be told before it sees the whole of a disk. */
  openingCommand?(disk: Disk): string | undefined;
  /** For a system with a computer. */
  readonly programs?: Programs;
}

export type DosDrive = SerialPort & Pick<Drive, "busy" | "eject" | "on">;

/** That of a Commodore drive, which a computer's wiring builds on. */
export interface DriveWiring extends Wiring {
  powerOn(options: PowerOptions): Rig & { readonly device: SerialDrive };
  readonly programs: Programs;
}

export interface Rig {
  /** What runs by itself: a computer, or a scripted host. */
  readonly device: Inspectable & Pick<Device, "save" | "restore">;
  /** The one with the disk. */
  readonly drive: Drive;
  /** The least that the head moves by, in tracks. */
  readonly trackStep: number;
  readonly heads: number;
  /** Whether the controller stays in sync long after an MFM mark has passed, until its host restarts it. */
  readonly locksOnMarks?: boolean;
  /** Puts the head there, starts the motor and sets the host to read, all in no time. */
  hold(track: number, head: number, sync?: number): void;
  /** Why the held controller finds next to nothing on a track, if that is so. */
  misfitAt?(track: number, head: number): string | undefined;
  /** Where `hold` takes a sync word: the one that it was last given, and those that it uses on a track if given none. */
  readonly syncs?: { chosen(): number | undefined; wordsAt(track: number, head: number): readonly SyncWord[] };
  /** For a computer that does not boot by itself: has it start the disk, or else a PRG file. */
  autostart?(program?: Uint8Array): void;
  /** What a scripted host has taken from the controller. */
  hostRegisters?(): Register[];
}

/** 16 cells that frame an FM or MFM track, and how many marks of a turn have them. */
export interface SyncWord {
  readonly word: number;
  readonly count: number;
}

export interface Programs {
  /** What a program may `.include`, by file name. */
  readonly includes: Readonly<Record<string, string>>;
  /** Where a program with no `.org` goes. */
  readonly defaultOrigin: number;
  /** How long the firmware runs before a program starts. */
  readonly bootCycles: number;
  readonly testRoms: readonly TestRom[];
  /** Programs to look at that are not tests, and what an editor begins with. */
  readonly examples: readonly TestRom[];
  readonly starter: { readonly name: string; readonly text: string };
  /** What our own ROMs are called, and their labels. */
  readonly firmware: { readonly name: string; readonly symbols: Readonly<Record<string, number>> };
  /** Whether a program can switch the controller away from reading, so that cells pass unread. */
  readonly pausesReading: boolean;
  /** Whether programs read this register of the controller's over and over, so that no one read is worth listing. */
  isPolled(register: number): boolean;
}

/** A device as `bridge` drives it. Ticks are the host's, and are known not to go back. */
export interface BridgePort {
  /** The controller, or the first on a bus; and all of them. */
  readonly device: ClockedDevice & Inspectable;
  readonly devices: readonly ClockedDevice[];
  /** What is run, saved and restored: that one device, or the bus. */
  readonly whole: Device;
  /** The one with the disk. */
  readonly drive: Drive;
  /** All of them, as the host numbers them. */
  readonly drives: readonly Drive[];
  readonly registerCount: number;
  read(tick: number, register: number): number;
  /** Just after a read of that register. Undefined if to read it again would take a byte, or clear a flag. */
  foresight(register: number): Foresight | undefined;
  /** Its own lines, by their letters. */
  readonly lines: Readonly<Record<string, LineForm>>;
}

export interface LineForm {
  /** The numbers after the tick. */
  readonly fields: readonly (readonly [name: string, min: number, max: number])[];
  /** Whether the last may be left out, or given any number of times. */
  readonly last?: "optional" | "repeated";
  /** For numbers that are each in range, but do not go together. */
  problemOf?(values: readonly number[]): string | undefined;
  act(tick: number, values: readonly number[]): void;
}
