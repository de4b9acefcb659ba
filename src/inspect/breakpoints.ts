import { BitslipError, checkInteger, checkRange } from "../base/error.js";
import type { Job, TestPoints } from "../chips/test-points.js";
import { MAX_TRACK } from "../disk/disk.js";
import { TURN } from "../disk/track.js";
import { commandName, JOB_NAMES, jobName, memoryOperands, writtenBytes } from "./bus/commands.js";
import { type CommandBreakpoint, type CommandChoice, commandTest } from "./command-breakpoints.js";
import type { CpuTap } from "./cpu-tap.js";
import type { BusMessage, CpuId } from "./events.js";
import { MAX_PATTERN_BYTES, type Passage } from "./passage.js";
import { Kind, type Signal } from "./signal.js";
import { type Arc, weakZones } from "./weak-zones.js";

export type Breakpoint =
  /** Our CPU is about to execute `address`. Of two, `cpu` is by default the drive's, or a debugger's `focus`. */
  | { readonly kind: "pc"; readonly address: number; readonly cpu?: CpuId }
  /** Our CPU touches `address`, or any up to `to`. */
  | {
      readonly kind: "memory";
      readonly address: number;
      readonly to?: number;
      readonly access?: "read" | "write";
      readonly cpu?: CpuId;
    }
  /** A CPU touches a register of the controller, or any. */
  | { readonly kind: "register"; readonly register?: number; readonly access?: "read" | "write" }
  /** `angle` passes the head; or, with no angle, the head arrives. What is left out may be anything. */
  | { readonly kind: "position"; readonly track?: number; readonly head?: number; readonly angle?: number }
  /** A sync begins, or grows past that many cells. */
  | { readonly kind: "sync"; readonly longerThan?: number }
  /**
   * The last byte of `pattern` is framed. `null` stands for any byte. With `access`, only the bytes that the host
   * reads count, or only those that are written.
   */
  | {
      readonly kind: "bytes";
      readonly pattern: readonly (number | null)[];
      readonly afterSync?: boolean;
      readonly access?: "read" | "write";
    }
  /** The head enters a part of a track that is weak, or has no flux. */
  | { readonly kind: "weak" }
  /** The write gate opens. */
  | { readonly kind: "write" }
  /** A 1 is thrown away, other than by a sync. */
  | { readonly kind: "slip" }
  /**
   * A command has gone over the serial bus: any, or one that begins with `text`. M-W, M-R and M-E have an `address`.
   * Or a µPD765 or a WD177x has been given one, which is chosen by `name`, `track` and `sector`.
   */
  | ({ readonly kind: "command"; readonly text?: string; readonly address?: number } & CommandChoice)
  /** Such a chip has ended a command: in any way, or with an error or without. */
  | ({ readonly kind: "result"; readonly failed?: boolean } & CommandChoice)
  /** A Commodore drive is given a job: any, or one such as "read" or "execute". */
  | { readonly kind: "job"; readonly name?: string; readonly track?: number; readonly sector?: number };

/** @internal */
export interface Trigger {
  /** A bit for each Kind that `fires` is asked about. */
  readonly kinds: number;
  /** What a skim needs to know of some: the numbers and the access, the length of a sync, or a pattern's end. */
  readonly addresses?: readonly number[];
  readonly access?: string;
  readonly syncCells?: number;
  readonly lastByte?: number;
  fires(signal: Signal, passage: Passage): boolean;
}

/** @internal Checks a user's breakpoint. `cpuOf` refuses a CPU that is not there. */
export function triggerOf(breakpoint: Breakpoint, target: TestPoints, cpuOf: (id?: CpuId) => CpuTap): Trigger {
  switch (breakpoint?.kind) {
    case "pc":
      return onAccess(cpuOf(breakpoint.cpu).instructionKind, addressesOf(breakpoint));
    case "memory":
      return onAccess(cpuOf(breakpoint.cpu).memoryKind, addressesOf(breakpoint), breakpoint.access);
    case "register": {
      const { register, access } = breakpoint;
      if (register !== undefined) checkInteger("register", register, 0, 15);
      return onAccess(Kind.Access, [register ?? 0, register ?? 15], access);
    }
    case "position":
      return onPosition(breakpoint);
    case "sync":
      return onSync(checkInteger("longerThan", breakpoint.longerThan ?? 0, 0, 2 ** 31));
    case "bytes":
      return onBytes(breakpoint.pattern, breakpoint.afterSync, breakpoint.access);
    case "weak":
      return onWeakZone(target);
    case "write":
      return { kinds: 1 << Kind.Write, fires: ({ flag }) => flag };
    case "slip":
      return { kinds: 1 << Kind.Slip, fires: ({ value }, { inSync }) => value !== 0 && !inSync };
    case "command": {
      const { name, track, sector } = breakpoint;
      const isChips = target.controller.commandNames && (name ?? track ?? sector) !== undefined;
      return target.serial && !isChips ? onCommand(breakpoint) : onChipCommand(breakpoint, target);
    }
    case "result":
      return onChipCommand(breakpoint, target);
    case "job":
      if (!target.serial) throw refusal("a breakpoint on a job needs a Commodore drive");
      return onJob(breakpoint);
    default:
      throw refusal(
        "a breakpoint's kind is pc, memory, register, position, sync, bytes, weak, write, slip, command, result or job",
      );
  }
}

/** @internal Whether the disk passed `angle` in turning from one position to another. */
export function passes(angle: number, from: number, to: number): boolean {
  return Math.floor((from - angle) / TURN) < Math.floor((to - angle) / TURN);
}

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

function addressesOf({ address, to = address }: { address: number; to?: number }): number[] {
  return [checkInteger("address", address, 0, 0xffff), checkInteger("to", to, address, 0xffff)];
}

function checkAccess(access: string | undefined): void {
  if (access !== undefined && access !== "read" && access !== "write") throw refusal('access is "read" or "write"');
}

function onAccess(kind: Kind, [first, last]: readonly number[], access?: string): Trigger {
  checkAccess(access);
  const unwanted = access === undefined ? undefined : access === "read";
  return {
    kinds: 1 << kind,
    addresses: [first, last],
    access,
    fires: ({ number, flag }) => number >= first && number <= last && flag !== unwanted,
  };
}

function onPosition({ track, head, angle }: { track?: number; head?: number; angle?: number }): Trigger {
  if (track !== undefined && !Number.isInteger(checkRange("track", track, 0, MAX_TRACK) * 4))
    throw refusal(`no head reaches track ${track}: the finest step is a quarter`);
  if (head !== undefined) checkInteger("head", head, 0, 1);
  const isThere = (signal: Signal): boolean =>
    signal.track === (track ?? signal.track) && signal.head === (head ?? signal.head);
  if (angle === undefined) return { kinds: 1 << Kind.Step, fires: isThere };
  const wanted = (checkRange("angle", angle, 0, 360) * TURN) / 360;
  return {
    kinds: 1 << Kind.Turning,
    fires: (signal) => isThere(signal) && passes(wanted, signal.number, signal.position),
  };
}

function onSync(longerThan: number): Trigger {
  return {
    kinds: 1 << Kind.SyncGrowing,
    syncCells: longerThan,
    fires: ({ number, value }) => number <= longerThan && value > longerThan,
  };
}

function onBytes(given: readonly (number | null)[], afterSync?: boolean, access?: string): Trigger {
  checkAccess(access);
  if (afterSync && access === "write") throw refusal("no sync is looked for in writing: put its bytes in the pattern");
  if (!(given?.length >= 1 && given.length <= MAX_PATTERN_BYTES))
    throw refusal(`a pattern is a list of 1 to ${MAX_PATTERN_BYTES} bytes`);
  const pattern = Array.from(given, (byte) => (byte === null ? -1 : checkInteger("a byte", byte, 0, 0xff))).reverse();
  return {
    kinds: 1 << (access === "read" ? Kind.ByteRead : Kind.Byte),
    lastByte: pattern[0] < 0 ? undefined : pattern[0],
    fires({ flag: isWritten }, passage) {
      if (isWritten !== (access === "write")) return false;
      const bytes = isWritten ? passage.written : access ? passage.read : passage.framed;
      if (bytes.count < pattern.length || (afterSync && bytes.sinceSync !== pattern.length)) return false;
      for (let back = 0; back < pattern.length; back++) {
        if (pattern[back] >= 0 && pattern[back] !== bytes.back(back)) return false;
      }
      return true;
    },
  };
}

function onWeakZone({ controller }: TestPoints): Trigger {
  const holds = ([from, to]: Arc, position: number): boolean => (position + TURN - from) % TURN <= to - from;
  return {
    kinds: (1 << Kind.Turning) | (1 << Kind.Step),
    fires({ kind, track, head, number, position }) {
      const { mechanism } = controller;
      const content = mechanism?.disk?.track(track, head);
      // Every seek passes over blank half tracks.
      if (!content || mechanism?.writing) return false;
      for (const zone of weakZones(content)) {
        if (kind === Kind.Step ? holds(zone, position) : passes(zone[0], number, position)) return true;
      }
      return false;
    },
  };
}

function onChipCommand(
  breakpoint: CommandBreakpoint & { text?: string; address?: number },
  target: TestPoints,
): Trigger {
  const { kind, text, address } = breakpoint;
  const { commandNames } = target.controller;
  if (!commandNames)
    throw refusal(
      `a breakpoint on a ${kind} needs ${kind === "command" ? "a Commodore drive, " : ""}a µPD765 or a WD177x`,
    );
  if ((text ?? address) !== undefined)
    throw refusal(`that command is a Commodore drive's. This chip's are chosen by name: ${commandNames.join(", ")}`);
  return {
    kinds: 1 << (kind === "command" ? Kind.Command : Kind.Result),
    fires: commandTest(breakpoint, commandNames),
  };
}

/** The DOS knows a command by one or two letters, so "B-E" stands for "BLOCK-EXECUTE" too, and "U1" for "UA". */
function onCommand({ text: wanted = "", address, ...chosen }: Extract<Breakpoint, { kind: "command" }>): Trigger {
  if ((chosen.name ?? chosen.track ?? chosen.sector) !== undefined)
    throw refusal("a Commodore drive's command is chosen by its text, and not by a name, a track or a sector");
  if (typeof wanted !== "string") throw refusal("a command's text is a string");
  if (address !== undefined) checkInteger("address", address, 0, 0xffff);
  const name = /^([MB]-.|U.)$/.test(wanted) ? commandName(wanted) : undefined;
  return {
    kinds: 1 << Kind.Bus,
    fires({ details }) {
      const { type, text = "" } = details as BusMessage;
      if (type !== "command" || !(text.startsWith(wanted) || commandName(text) === name)) return false;
      if (address === undefined) return true;
      const { address: from = Infinity, rest = "" } = memoryOperands(text) ?? {};
      return address >= from && address < from + (text[2] === "W" ? writtenBytes(rest).length : 1);
    },
  };
}

function onJob({ name, track, sector }: { name?: string; track?: number; sector?: number }): Trigger {
  if (name !== undefined && !JOB_NAMES.includes(name)) throw refusal(`a job is one of ${JOB_NAMES.join(", ")}`);
  if (track !== undefined) checkInteger("track", track, 1, MAX_TRACK);
  if (sector !== undefined) checkInteger("sector", sector, 0, 0xff);
  const fits = (job: Job): boolean =>
    jobName(job.code) === (name ?? jobName(job.code)) &&
    job.toTrack === (track ?? job.toTrack) &&
    job.sector === (sector ?? job.sector);
  return { kinds: 1 << Kind.Job, fires: ({ details }) => fits(details as Job) };
}
