/** What becomes of a copy once it has failed a check. */
import { hex } from "../base/bytes.js";
import type { Edge } from "./course.js";
import type { Machine } from "./machine.js";
import type { Original } from "./original.js";
import type { Failure } from "./search.js";

const FATE_SECONDS = 6;
/** The last part of that shows where it ends up. */
const END_SECONDS = 0.5;
/** More new lines than this are a page, or memory that is being wiped, and no message. */
const MESSAGE_LINES = 3;
const LOOP_BYTES = 0x100;

/** Words to follow "the copy". `restartAddresses` are where the computer goes to start afresh. */
export async function fateOf(
  machine: Machine,
  original: Original,
  { fork, from, copy }: Failure,
  restartAddresses: readonly number[],
): Promise<string> {
  const { main, points, drive } = machine;
  const { cpu } = machine.bench(main);
  const hz = machine.hzOf(main);
  const lines = (): string[] => (points.peripherals?.text() ?? "").split("\n").map((line) => line.trim());
  machine.restore(from, copy);
  const { edges } = machine.watch(main);
  const partSeconds = fork.copy ? fork.copy.firstCycle / machine.hzOf(fork.cpu) : fork.seconds;
  await machine.runTo(machine.cycleAt(partSeconds));
  const shown = lines();
  const restarts = (): boolean =>
    edges.some(({ to, lastCycle }) => restartAddresses.includes(to) && lastCycle > partSeconds * hz);
  let said: string[] = [];
  const endSeconds = Math.max(partSeconds, fork.seconds) + FATE_SECONDS;
  while (machine.seconds < endSeconds && !restarts() && !cpu.jammed && machine.presses.length === 0) {
    said = points.peripherals?.showsText ? lines().filter((line) => /\w\w/.test(line) && !shown.includes(line)) : [];
    await machine.advance();
  }

  const hasMessage = said.length > 0 && said.length <= MESSAGE_LINES;
  const message = hasMessage ? `shows "${said.join(" / ").replace(/ +/g, " ")}", and ` : "";
  if (restarts()) return `${message}restarts the computer`;
  if (cpu.jammed) return `${message}jams the CPU at $${hex(cpu.instructionAddress, 4)}`;
  const latest = edges.filter(
    ({ lastCycle, inInterrupt }) => !inInterrupt && lastCycle > (machine.seconds - END_SECONDS) * hz,
  );
  const isAhead = ({ id }: Edge): boolean => (original.course.byId.get(id)?.firstCycle ?? 0) > fork.seconds * hz;
  if (2 * latest.filter(isAhead).length > latest.length)
    return `${message}skips what the original does next, and goes on without it`;
  const addresses = latest.flatMap((edge) => [edge.from, edge.to]).sort((a, b) => a - b);
  if (addresses[addresses.length - 1] - addresses[0] < LOOP_BYTES)
    return `${message}ends up in a loop at $${hex(addresses[0], 4)}`;
  if (drive.motor) return `${message}is still busy with the disk after ${(machine.seconds - partSeconds).toFixed(0)} s`;
  return `${message}goes on in other code, and stops the drive`;
}
