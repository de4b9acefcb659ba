/** What passes between the page and its worker. All of it is plain data. */

import type { Finding } from "../analyze/analyze.js";
import type { ErrorCode } from "../base/error.js";
import type { SurfaceMap } from "../draw/surface-map.js";
import type { TrackDetail } from "../draw/track-detail.js";
import type { Register } from "../drive/registers.js";
import type { OpenOptions } from "../formats/open.js";
import type { CpuRegisters } from "../inspect/debugger.js";
import type { HeadEvent, Place } from "../inspect/events.js";
import type { Identified } from "../inspect/identify.js";
import type { DriveStatus, Tracks } from "../inspect/session.js";
import type { Named } from "../systems/system.js";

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
  readonly recentCycles: number;
  readonly logRows: number;
  readonly codeRows: number;
  readonly memoryAddress: number;
  readonly memoryBytes: number;
}

/** The disk and the machine that it is in. */
export interface Setup {
  readonly name: string;
  readonly facts: string;
  /** The one that has the disk, and all that could read it. */
  readonly controller: Named;
  readonly controllers: readonly Named[];
  readonly firmware: string;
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
  readonly text: string;
  readonly isBytes: boolean;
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
  readonly place: Place;
  readonly status: DriveStatus;
  readonly registers: readonly Register[];
  readonly computer?: {
    readonly cpu: CpuRegisters;
    readonly code: readonly CodeLine[];
    readonly memoryAddress: number;
    readonly memory: Uint8Array;
  };
  readonly events: readonly HeadEvent[];
  readonly log: readonly LogLine[];
  readonly breakpoints: readonly ListedBreakpoint[];
}

/** Its optional parts come only when they have changed. */
export interface DiskFrame {
  /** Whether the disk has changed since it was last downloaded, and since it was last analyzed. */
  readonly unsaved: boolean;
  readonly unanalyzed: boolean;
  readonly surface?: SurfaceMap;
  readonly findings?: readonly Finding[];
  readonly detail?: TrackDetail;
}

export type Frame = MachineFrame & DiskFrame & { readonly setup?: Setup };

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

/** What each file is, in the order in which to open them; or a zip of which the user must first choose an entry. */
export type Received =
  { readonly kinds: readonly Identified["kind"][] } | { readonly zip: string; readonly entries: readonly string[] };

/** What came of opening a file. */
export interface Opened {
  readonly notes: readonly string[];
  /** The file's name, if it holds a side B too. */
  readonly flippy?: string;
  readonly source?: Source;
  readonly album?: Album;
}
