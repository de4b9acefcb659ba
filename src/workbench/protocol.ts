/** What passes between the page and its worker. All of it is plain data. */

import type { Finding } from "../analyze/analyze.js";
import type { Verdict } from "../analyze/verdict.js";
import type { NamedFile } from "../base/archive.js";
import type { ErrorCode } from "../base/error.js";
import type { Picture } from "../chips/peripherals.js";
import type { DiffRow } from "../compare/wording.js";
import type { Medium, Position } from "../disk/disk.js";
import type { SurfaceMap } from "../draw/surface-map.js";
import type { TrackDetail } from "../draw/track-detail.js";
import type { Register } from "../drive/registers.js";
import type { Story } from "../explain/story.js";
import type { OpenOptions } from "../formats/open.js";
import type { CpuRegisters } from "../inspect/debugger.js";
import type { CpuId, DriveCode, HeadEvent, Place } from "../inspect/events.js";
import type { Identified } from "../inspect/identify.js";
import type { DriveStatus, Tracks } from "../inspect/session.js";
import type { ListingTable } from "../listing/wording.js";
import type { Extras, Named, SyncWord } from "../systems/system.js";

/** What the `workbench` command was given. It serves each file that is named here. A static page has none. */
export interface PageSettings {
  readonly extras?: Extras;
  readonly file?: string;
  readonly replay?: string;
  /** By their ids in the catalogue; and the ids of those for which ours is to be used. */
  readonly roms?: Readonly<Record<string, string>>;
  readonly ownDos?: readonly string[];
  readonly seed?: number;
  readonly entry?: string;
  readonly side?: "a" | "b";
  /** A hash of these settings and of the files that they name. */
  readonly launch?: string;
}

export interface Request {
  readonly id: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

export interface Reply {
  readonly id: number;
  readonly result?: unknown;
  /** It has no code if the fault is ours. */
  readonly error?: { readonly code?: ErrorCode; readonly message: string };
}

/** What the page has room to show. */
export interface Query {
  /** How far back the strip reaches. */
  readonly recentUs: number;
  readonly logRows: number;
  readonly codeRows: number;
  readonly memoryAddress: number;
  readonly memoryBytes: number;
  readonly wantsScreen: boolean;
  readonly wantsSectors: boolean;
}

/** The disk and the machine that it is in. */
export interface Setup {
  readonly name: string;
  /** Whether the disk is the demo's or an example's, and not a file of the user's. */
  readonly isOurs: boolean;
  readonly facts: string;
  readonly medium: Medium;
  /** The one that has the disk, and all that could read it. */
  readonly controller: Named;
  readonly controllers: readonly Named[];
  /** Whether the controller has a host that the user can switch away from: a whole computer, or a recording. */
  readonly hasHost: boolean;
  /** Whether a program or a recording takes the bytes. A script takes them all, which is not worth marking. */
  readonly hasReader: boolean;
  /** With its article: the computer that Boot would start, if there is one. */
  readonly bootsOn?: string;
  readonly hasScreen: boolean;
  readonly hasBus: boolean;
  /** Those of a chip that takes commands. */
  readonly commandNames: readonly string[] | undefined;
  readonly cpus: readonly { readonly id: CpuId; readonly name: string; readonly firmware: string }[];
  readonly tracks: Tracks;
  /** How many cells the controller takes for a byte. */
  readonly byteCells: number;
  /** The extensions that it can be saved under, the best first. */
  readonly formats: readonly string[];
  readonly examples: readonly { readonly name: string; readonly summary: string }[];
  /** What the editor begins with, where there is a CPU. */
  readonly starter?: Source;
}

export interface Source {
  readonly name: string;
  readonly text: string;
}

export interface LogLine {
  readonly angle: number;
  /** `readBy` is given for a byte that the host has read: the instruction, or "" if that is not known. */
  readonly words: readonly { readonly text: string; readonly readBy?: string }[];
  readonly isBytes: boolean;
}

export interface BusRow {
  readonly seconds: number;
  readonly cycle: number;
  readonly text: string;
  readonly isAside: boolean;
  readonly hasFailed: boolean;
  readonly code?: DriveCode;
}

/** A socket of the catalogue, and the name of the file that is in it. */
export interface ShelvedRom extends Named {
  readonly byteCount: number;
  readonly file?: string;
}

export interface CodeLine {
  readonly address: number;
  readonly label?: string;
  readonly text: string;
}

export interface ListedBreakpoint {
  readonly id: number;
  readonly text: string;
  /** If it is on an instruction. */
  readonly address?: number;
}

export interface MachineFrame {
  readonly running: boolean;
  readonly stop: { readonly text: string; readonly breakpoint?: number };
  /** During a run back: how much of the history it has searched. */
  readonly backShare: number | undefined;
  readonly writeProtected: boolean;
  /** Where the sync word can be chosen: the user's choice, and the words of the track under the head. */
  readonly syncs: { readonly chosen: number | undefined; readonly own: readonly SyncWord[] } | undefined;
  readonly place: Place;
  readonly status: DriveStatus;
  readonly registers: readonly Register[];
  readonly computer?: {
    readonly cpu: CpuRegisters;
    readonly focus: CpuId;
    readonly code: readonly CodeLine[];
    readonly memoryAddress: number;
    readonly memory: Uint8Array;
  };
  readonly events: readonly HeadEvent[];
  readonly log: readonly LogLine[];
  readonly screen: Picture | undefined;
  /** Only when it has changed. */
  readonly bus?: readonly BusRow[];
  readonly breakpoints: readonly ListedBreakpoint[];
}

/** Its optional parts come only when they have changed. */
export interface DiskFrame {
  /** Whether the disk has changed since it was last downloaded, and since it was last analyzed. */
  readonly unsaved: boolean;
  readonly unanalyzed: boolean;
  readonly surface?: SurfaceMap;
  readonly findings?: readonly Finding[];
  readonly verdict?: Verdict;
  readonly detail?: TrackDetail;
  readonly sectors?: TrackSectors;
}

export type TrackSectors = Position & ListingTable;

/** How far `explain` has come, or else what it found, or why it failed. */
export interface InquiryFrame {
  readonly fraction?: number;
  readonly story?: Story;
  /** With its article. */
  readonly computer?: string;
  /** Whether the disk has been written on since. */
  readonly isDiskChanged?: boolean;
  readonly failure?: string;
}

export interface DeskFrame {
  readonly inquiry: InquiryFrame | undefined;
  /** Only when it has changed. */
  readonly setup?: Setup;
  readonly roms: readonly ShelvedRom[];
  /** The user's second image, and whether it has been compared with the disk as that now is. */
  readonly copy: { readonly name: string; readonly isCompared: boolean } | undefined;
  readonly warnings: readonly string[];
}

export type Frame = MachineFrame & DiskFrame & DeskFrame;

/** All that the worker has of a session. Only the worker looks into it. */
export interface StoredDesk {
  readonly session: unknown;
  /** The large parts, by their ids. One that is stored already is undefined. */
  readonly media: ReadonlyMap<string, unknown>;
}

/** Not `randomUUID`, which a page on a plain HTTP host lacks. */
export const randomId = (): string => crypto.getRandomValues(new Uint32Array(3)).join("-");

export interface Comparison {
  readonly sameSectors: boolean;
  readonly verdict: readonly string[];
  /** Those that differ. */
  readonly tracks: readonly (Position & {
    readonly sameSectors: boolean;
    readonly title: string;
    readonly rows: readonly DiffRow[];
  })[];
}

export interface Album {
  readonly name: string;
  /** Whether its frame rate is the listener's to choose. */
  readonly isContainer: boolean;
  readonly songCount: number;
}

export interface SoundChunk {
  /** The place in the song where it begins. */
  readonly seconds: number;
  readonly mix: Float32Array<ArrayBuffer>;
  readonly voices: readonly Float32Array[];
  readonly isLast: boolean;
}

/** What the user has chosen within each file, by the file's name. */
export type Choices = ReadonlyMap<string, Pick<OpenOptions, "entry" | "side">>;

/** A zip of which the user must first choose an entry. */
export interface OpenChoice {
  readonly zip: string;
  readonly entries: readonly string[];
}

/** What each file is, in the order in which to open them. */
export type Received = { readonly kinds: readonly Identified["kind"][] } | OpenChoice;

/** What came of opening a file. */
export interface Opened {
  readonly notes: readonly string[];
  /** The file's name, if it holds a side B too. */
  readonly flippy?: string;
  readonly source?: Source;
  readonly album?: Album;
  readonly hasBooted?: boolean;
  /** Those that it held, by their ids, for the page to remember. */
  readonly roms?: ReadonlyMap<string, NamedFile>;
}
