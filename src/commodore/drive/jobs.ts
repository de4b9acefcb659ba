/** The job queue in a drive's RAM, through which its DOS, and many loaders, have sectors read and written. */
import type { Job } from "../../chips/test-points.js";

export const READ = 0x80;
export const WRITE = 0x90;
export const VERIFY = 0xa0;
export const SEEK = 0xb0;
export const BUMP = 0xc0;
export const EXECUTE = 0xe0;

/** The queue has a byte for each slot. Each slot's track and sector follow it. */
export interface JobLayout {
  readonly address: number;
  readonly slots: number;
  readonly lastTrack: number;
  /** Bits of a code that are flags. */
  readonly flags?: number;
}

/**
 * @internal The job that `opcode` has just put in a slot. Memory tests and loaders put other things there, so it must
 * look like one.
 */
export function jobAt(ram: Uint8Array, layout: JobLayout, slot: number, opcode: number): Job | undefined {
  const { address, slots, lastTrack, flags = 0 } = layout;
  const [stored, toTrack, sector] = [slot, slots + 2 * slot, slots + 2 * slot + 1].map(
    (offset) => ram[address + offset],
  );
  const code = stored & ~flags;
  const isStore = opcode >> 5 === 4;
  const isJob = slot >= 0 && code >= READ && code <= EXECUTE && (code & 0x0f) === 0;
  return isStore && isJob && (code === BUMP || (toTrack >= 1 && toTrack <= lastTrack))
    ? { slot, code, toTrack, sector }
    : undefined;
}
