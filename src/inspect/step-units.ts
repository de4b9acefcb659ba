/** For each unit of a step, a test of whether the cycle that the stepper has just run completed one. */
import { BitslipError } from "../base/error.js";
import { passes } from "./breakpoints.js";
import type { CpuTap } from "./cpu-tap.js";
import { Kind } from "./signal.js";
import type { Stepper } from "./stepper.js";

export type StepUnit = "cycle" | "instruction" | "routine" | "cell" | "byte" | "sync" | "turn";

const JSR = 0x20;
/** RTS and RTI. */
const RETURNS = [0x60, 0x40];

/** @internal `focus` is the CPU whose instructions are meant, if there is one. */
export function arrivalOf(unit: StepUnit, stepper: Stepper, focus: CpuTap | undefined): () => boolean {
  const { listener } = stepper;
  const saw = (kinds: number) => (): boolean => (listener.seenKinds & kinds) === kinds;
  if (unit === "cycle") return () => listener.target.bench?.cpu.cycle !== stepper.cpuCycleBefore || !focus;
  if (unit === "instruction" && focus) return saw(1 << focus.instructionKind);
  if (unit === "routine" && focus) return leaving(stepper, focus, false);
  if (unit === "cell") return saw(1 << Kind.Cell);
  if (unit === "byte") return saw(1 << Kind.Byte);
  if (unit === "sync") return saw((1 << Kind.Sync) | (1 << Kind.SyncGrowing));
  if (unit === "turn") return passingOf(stepper, listener.tap.passage.position);
  const units = `cycle, ${focus ? "instruction, routine, " : ""}cell, byte, sync or turn`;
  throw new BitslipError("bad-argument", `this machine steps by ${units}, not by ${String(unit)}`);
}

/** @internal Whether the CPU is out of its present routine: just past the return, or else at a call further up. */
export function leaving(
  { listener }: Stepper,
  { cpu, bench, instructionKind }: CpuTap,
  isBack: boolean,
): () => boolean {
  const { s } = cpu;
  return () =>
    (listener.seenKinds & (1 << instructionKind)) !== 0 &&
    cpu.s > s &&
    (isBack ? bench.peek(cpu.pc) === JSR : RETURNS.includes(bench.peek(cpu.instructionAddress)));
}

/** @internal */
export function passingOf(stepper: Stepper, angle: number): () => boolean {
  return () => passes(angle, stepper.positionBefore, stepper.listener.tap.passage.position);
}
