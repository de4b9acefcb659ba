/** An event as numbers, so that nothing is allocated until someone asks for it. */
import type { TestPoints } from "../chips/test-points.js";
import { TURN } from "../disk/track.js";
import type { EventKind, HeadEvent, Place } from "./events.js";

export enum Kind {
  Pulse,
  Cell,
  Sync,
  Byte,
  Slip,
  Access,
  Step,
  Motor,
  Write,
  Reversal,
  ByteRead,
  /** From here on they are not logged. */
  Instruction,
  Memory,
  HostInstruction,
  HostMemory,
  /** These four have a log of their own. */
  Bus,
  Job,
  Command,
  Result,
  /** From here on only breakpoints hear of them. The disk has turned from `number` to `position`. */
  Turning,
  /** A sync has grown from `number` cells to `value`. */
  SyncGrowing,
}

// biome-ignore format: in the order of Kind
export const KIND_NAMES: readonly EventKind[] = [
  "pulse", "cell", "sync", "byte", "slip", "access", "step", "motor", "write", "reversal", "byteRead",
  "instruction", "memory", "hostInstruction", "hostMemory", "bus", "job", "command", "result",
];

/** A set of kinds has a bit for each. */
export const EVERY_KIND = -1;
export const NO_PC = -1;
/** The `number` of a byte that is not FM or MFM. */
export const NO_WORD = -1;

export class Signal {
  kind: Kind = Kind.Pulse;
  tick = 0;
  /** The angle, counted on over every turn. */
  position = 0;
  track = 0;
  head = 0;
  pc = NO_PC;
  hostPc = NO_PC;
  /** A bit, bits or a byte. */
  value = 0;
  /** A count, a register or an address; a byte's word; or 1 for a cell that is written. */
  number = 0;
  flag = false;
  /** All that a bus's message, a job, a command or a result says. */
  details: object | undefined = undefined;
}

export function placeOf({ tick, position, track, head, pc, hostPc }: Signal, target: TestPoints): Place {
  const { controller, cycleHz, runner } = target;
  // A host counts from its last rebase. Our own CPU, and a script, count from power-on.
  const rebasedCycles = runner ? 0 : controller.hostClock.rebasedCycles;
  const turn = Math.floor(position / TURN);
  return {
    cycle: Math.ceil((tick + 1) / (controller.clockHz / cycleHz)) - 1 - rebasedCycles,
    seconds: tick / controller.clockHz,
    track,
    head,
    angle: ((position - turn * TURN) * 360) / TURN,
    turn,
    ...(pc !== NO_PC && { pc }),
    ...(hostPc !== NO_PC && { hostPc }),
  };
}

export function eventOf(signal: Signal, target: TestPoints): HeadEvent {
  return { kind: KIND_NAMES[signal.kind], ...placeOf(signal, target), ...detailsOf(signal) } as HeadEvent;
}

function detailsOf({ kind, value, number, flag, details }: Signal): object | undefined {
  // biome-ignore format: a table
  switch (kind) {
    case Kind.Cell: return { bit: value, phantom: flag, ...(number === 1 && { written: true }) };
    case Kind.Sync: return { active: flag, cells: number };
    case Kind.Byte: return { value, ...(number !== NO_WORD && { word: number }), ...(flag && { written: true }) };
    case Kind.ByteRead: return { value, back: number };
    case Kind.Slip: return { bits: value, count: number };
    case Kind.Access: return { register: number, value, write: flag };
    case Kind.Motor: return { on: flag };
    case Kind.Write: return { active: flag };
    case Kind.Memory: case Kind.HostMemory: return { address: number, value, write: flag };
    case Kind.Bus: case Kind.Job: case Kind.Command: case Kind.Result: return details;
    default: return undefined;
  }
}
