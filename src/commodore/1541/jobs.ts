/** The job queue in a 1541's RAM, through which its DOS, and many loaders, have sectors read and written. */
import type { Job } from "../../chips/test-points.js";
import { LAST_TRACK } from "../../encodings/commodore/layout.js";

export const READ = 0x80;
export const WRITE = 0x90;
export const VERIFY = 0xa0;
export const SEEK = 0xb0;
export const BUMP = 0xc0;
export const EXECUTE = 0xe0;

/** The queue begins at address 0, and each slot's track and sector follow it. */
export const JOB_SLOTS = 6;

/**
 * @internal The job that `opcode` has just put in a slot. Memory tests and loaders put other things there, so it must
 * look like one.
 */
export function jobAt(ram: Uint8Array, slot: number, opcode: number): Job | undefined {
  const [code, toTrack, sector] = [slot, JOB_SLOTS + 2 * slot, JOB_SLOTS + 2 * slot + 1].map((address) => ram[address]);
  const isStore = opcode >> 5 === 4;
  const isJob = code >= READ && code <= EXECUTE && (code & 0x0f) === 0;
  return isStore && isJob && (code === BUMP || (toTrack >= 1 && toTrack <= LAST_TRACK))
    ? { slot, code, toTrack, sector }
    : undefined;
}
