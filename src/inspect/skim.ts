/**
 * Running with most of the watching switched off. That tells whether a breakpoint fires in a stretch, but not just
 * where, so the debugger then goes back, and runs that stretch a cycle at a time. `kinds` has a bit for each Kind.
 */
import type { Runner } from "../chips/test-points.js";
import type { Controller } from "../drive/controller.js";
import type { Probe } from "../drive/probe.js";
import type { CpuTap } from "./cpu-tap.js";
import { Kind } from "./signal.js";

/** What a mechanism and a serial bus tell of at no cost, and what the CPUs' taps tell of. */
const FREE_KINDS = (1 << Kind.Step) | (1 << Kind.Write) | (1 << Kind.Bus) | (1 << Kind.Job);
const COMMAND_KINDS = (1 << Kind.Command) | (1 << Kind.Result);
const CPU_KINDS = (1 << Kind.Instruction) | (1 << Kind.Memory) | (1 << Kind.HostInstruction) | (1 << Kind.HostMemory);

/** An angle or a weak zone is found only by looking at every cycle. */
export function maySkim(kinds: number): boolean {
  return (kinds & (1 << Kind.Turning)) === 0;
}

export function needsHead(kinds: number): boolean {
  return (kinds & ~FREE_KINDS & ~COMMAND_KINDS & ~CPU_KINDS) !== 0;
}

/** A chip tells of its commands only to a probe, and their log must be whole whatever is watched. */
function commandsOnly(probe: Probe | undefined): Probe {
  const command: Probe["command"] = (tick, message) => probe?.command?.(tick, message);
  return { pulse: ignore, cell: ignore, sync: ignore, byte: ignore, slip: ignore, access: ignore, command };
}

function ignore(): void {}

export function runWatchingOnly(
  kinds: number,
  toCycle: number,
  runner: Runner,
  controller: Controller,
  cpuTaps: readonly CpuTap[],
): void {
  const { probe } = controller;
  const needed = cpuTaps.filter((tap) => kinds & ((1 << tap.instructionKind) | (1 << tap.memoryKind)));
  if (!needsHead(kinds)) controller.probe = controller.commandNames && commandsOnly(probe);
  for (const tap of cpuTaps) tap.connect(needed.includes(tap));
  // A CPU that passed over a loop would hide its accesses to the controller, and a probe's reports cannot be undone.
  if (controller.probe && cpuTaps.length > 0) cpuTaps[0].cpu.takesShortcuts = false;
  try {
    runner.runTo(toCycle);
    runner.settle?.();
    for (const tap of needed) tap.look();
  } finally {
    controller.probe = probe;
    for (const tap of cpuTaps) {
      tap.connect(true);
      tap.skip();
    }
  }
}
