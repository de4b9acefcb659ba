/** What was read from the disk before a decision, and by which instruction. */
import { commonest } from "../base/commonest.js";
import type { HeadEvent } from "../inspect/events.js";
import { Inspector } from "../inspect/inspector.js";
import { disassemble } from "../mos6502/disassembler.js";
import type { DecidingRead } from "./explanation.js";
import type { Machine } from "./machine.js";
import { momentBefore, type Original } from "./original.js";
import { placeOf } from "./places.js";
import type { Failure } from "./search.js";

const SHOWN_BYTES = 10;
/** The rest of a key may be read just after its first byte has decided. */
const AFTER_SECONDS = 0.0004;
/** A little over a turn. Watching the controller is slow, so the search for the last reading goes back by this much. */
const STRETCH_SECONDS = 0.22;
const MAX_STRETCHES = 12;
/** Longer than a row of comparisons takes, and shorter than a retry. */
const ROW_CYCLES = 5000;

type Read = HeadEvent<"byteRead" | "access">;

/** Undefined if nothing looked at the track shortly before. */
export async function readingOf(
  machine: Machine,
  original: Original,
  failure: Failure,
): Promise<DecidingRead | undefined> {
  const { fork, rest, oddity, bypass } = failure;
  const { fromTurn, toTurn } = oddity?.finding ?? {};
  const isInPlace = ({ angle }: Read): boolean =>
    fromTurn === undefined || toTurn === undefined || (angle / 360 - fromTurn + 1) % 1 <= toTurn - fromTurn;
  let polled: DecidingRead | undefined;
  let endSeconds = Math.min(fork.seconds, rest.toSeconds);
  for (let i = 0; i < MAX_STRETCHES && endSeconds > rest.fromSeconds; i++, endSeconds -= STRETCH_SECONDS) {
    machine.restore(momentBefore(original, endSeconds - STRETCH_SECONDS));
    const reads = (await readsUntil(machine, endSeconds)).filter((read) => placeOf(read) === rest.track);
    const bytes = reads.filter(({ kind }) => kind === "byteRead");
    const before = bytes.filter(({ seconds }) => seconds <= endSeconds);
    // Unless the decision follows at once, what is read last may be an ordinary sector.
    const isAtOnce = fork.seconds - (before.at(-1)?.seconds ?? 0) < AFTER_SECONDS;
    const last = (isAtOnce ? undefined : before.findLast(isInPlace)) ?? before.at(-1);
    if (last) {
      const laterCount = isAtOnce && bypass !== fork.original.to ? bytes.length - before.length : 0;
      const read = { ...described(machine, last), bytes: valuesOf(bytes, bytes.indexOf(last) + laterCount) };
      return isAtOnce ? { ...read, copyBytes: await copyBytesOf(machine, failure, laterCount) } : read;
    }
    // A check that times a sync takes no byte, and only watches a register.
    const polls = reads.filter((read) => isInPlace(read) && machine.isInRam(machine.reader, read.pc ?? 0));
    const { value: pc } = commonest(polls.map((read) => read.pc ?? 0));
    const poll = polls.findLast((read) => read.pc === pc);
    polled ??= poll && described(machine, poll);
  }
  return polled;
}

/** What the copy has given by the time that it is as far as the original. */
async function copyBytesOf(machine: Machine, { fork, from, copy }: Failure, laterCount: number): Promise<number[]> {
  if (!fork.copy) return [];
  const seconds =
    (fork.copy.firstCycle + (fork.leadCycles < ROW_CYCLES ? fork.leadCycles : 0)) / machine.hzOf(fork.cpu);
  machine.restore(from, copy);
  const bytes = (await readsUntil(machine, seconds)).filter(({ kind }) => kind === "byteRead");
  return valuesOf(bytes, bytes.findLastIndex((read) => read.seconds <= seconds) + laterCount);
}

/** Runs on to just past that time, and gives what the CPU took from the controller in the last stretch. */
async function readsUntil(machine: Machine, seconds: number): Promise<Read[]> {
  await machine.runTo(machine.cycleAt(seconds - STRETCH_SECONDS));
  const reads: Read[] = [];
  const inspector = new Inspector(machine.rig.device);
  inspector.watch("byteRead", (event) => reads.push(event));
  inspector.watch("access", (event) => event.write || reads.push(event));
  await machine.runTo(machine.cycleAt(seconds + AFTER_SECONDS));
  inspector.detach();
  return reads;
}

function described(machine: Machine, { pc = 0, seconds, cycle, angle }: Read): DecidingRead {
  const { reader: cpu } = machine;
  const { text: instruction } = disassemble((address) => machine.bench(cpu).peek(address), pc);
  return { cpu, pc, instruction, seconds, cycle, angle, bytes: [], copyBytes: [] };
}

function valuesOf(bytes: readonly Read[], lastIndex: number): number[] {
  return bytes
    .slice(0, lastIndex + 1)
    .slice(-SHOWN_BYTES)
    .map(({ value }) => value);
}
