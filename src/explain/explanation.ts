/** What `explain` finds. All of it is plain data, and times count from power-on. */
import type { FindingKind } from "../analyze/finding.js";
import type { Press } from "../chips/peripherals.js";
import type { CpuId } from "../inspect/events.js";

/** An instruction, at a moment of the original's boot. */
export interface Executed {
  readonly cpu: CpuId;
  readonly pc: number;
  /** As the assembler reads it. */
  readonly instruction: string;
  readonly seconds: number;
  /** As a `Debugger` counts, which on a C64 is in the drive's cycles, and for a 1571 at 2 MHz. */
  readonly cycle: number;
}

/** The last reading of the track before a decision. */
export interface DecidingRead extends Executed {
  /** Degrees from the index. */
  readonly angle: number;
  /** The last few that the CPU took, if any; and, if the decision follows at once, those that it took from the copy. */
  readonly bytes: readonly number[];
  readonly copyBytes: readonly number[];
}

/** The instruction at which the original and a copy part ways for good. */
export interface Check extends Executed {
  /** Where the deciding data was read. */
  readonly track: number;
  readonly head: number;
  /** What the drive's DOS calls that track, if it counts otherwise. */
  readonly dosTrack?: number;
  /** Others that the same instruction checks. There may be more than were tried. */
  readonly otherTracks: readonly number[];
  /** The oddity that it depends on, if that is of a known kind, and the protection's name if `analyze` has one. */
  readonly kind?: FindingKind;
  readonly scheme?: string;
  /** The slightest change that makes a copy fail it, to follow "a copy". Absent if only the user's own copy fails. */
  readonly copy?: string;
  readonly read?: DecidingRead;
  /** The last command that the computer had sent to its drive. */
  readonly command?: string;
  /** Where each goes next. The copy's is absent if it goes to the same place, and finds other code there. */
  readonly goesTo: number;
  readonly copyGoesTo?: number;
  /** If the instruction is in an interpreter, and so serves many decisions: the byte that it was interpreting. */
  readonly interpreting?: number;
  /** Where the copy must be sent from there to get past, if a run showed that one place will do. */
  readonly bypass?: number;
  readonly listing: readonly { readonly address: number; readonly text: string }[];
  /** What then happens to the copy, to follow "the copy". */
  readonly fate: string;
  /** The image formats whose version of the track passes the check, and those whose version fails it. */
  readonly keptBy: readonly string[];
  readonly lostBy: readonly string[];
}

/** How far the original got. */
export interface Boot {
  /** Whether any program came off the disk and ran. */
  readonly started: boolean;
  /** Why it was run no further: it had left the drive alone for long, the time was up, or a CPU stood still. */
  readonly end: "idle" | "limit" | "jam";
  readonly seconds: number;
  /** Whether the program started the computer afresh, as many do when a check fails. */
  readonly restarts: boolean;
  /** Each position at which the head rested with the motor on, in order, and when it last did. */
  readonly tracks: readonly number[];
  readonly lastReadSeconds: number;
  /** The keys that `explain` pressed by itself. */
  readonly presses: readonly Press[];
  /** The text screen when the drive last fell quiet, if text was on show. */
  readonly screen?: string;
  /** If another ROM would take the boot further: a sentence that says so. */
  readonly advice?: string;
}

/** A format that the program is kept in, and that is not the standard one. It is no check. */
export interface OwnFormat {
  /** Of those that the head went to. */
  readonly tracks: readonly number[];
  /** Where a copy was first seen not to load for want of it, and what that copy is like, as in a `Check`. */
  readonly unreadable?: { readonly track: number; readonly seconds: number; readonly copy?: string };
}

export interface Explanation {
  /** The computer's id, as `--machine` takes it. */
  readonly machine: string;
  /** Whether the copy was the user's own. */
  readonly isAgainstCopy: boolean;
  readonly checks: readonly Check[];
  readonly format?: OwnFormat;
  /** The positions at which a copy was tried. */
  readonly triedTracks: readonly number[];
  /** If copies failed too often to follow up: from when on the boot was not searched. */
  readonly unsearchedSeconds?: number;
  readonly boot: Boot;
}
