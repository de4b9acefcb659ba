/** Presses keys, as someone would who meets a title page or a menu. Many a disk is checked only after one. */

/** The likeliest first. Return follows each that might begin a line of input. */
const KEYS = ["Space", "Return", "1", "Return", "Y", "Return", "Fire", "N", "Return"];
const KEY_SECONDS = 1.2;
/**
 * Some programs never stop the motor. But a check may stay on one track for a while, and a serial bus takes long over
 * one. A computer that loads so slowly has long title pages too, which heed no key at first.
 */
const PATIENCE = {
  direct: { spinningSeconds: 8, keyCount: KEYS.length },
  serial: { spinningSeconds: 25, keyCount: 3 * KEYS.length },
};
/** A C64 tests its memory before it asks for the disk. */
const WAKING_SECONDS = 4;
/** How long a page that takes no key may stay, before the boot is taken to be over. */
const LAST_WAIT_SECONDS = 5;

/** It goes by the drive and not by the clock, so that a copy which loads more slowly gets its keys at the same points. */
export interface Prompter {
  readonly link: keyof typeof PATIENCE;
  readonly track: number;
  readonly motor: boolean;
  /** How many keys have been pressed since the drive last moved, and when the next is due. */
  readonly keyCount: number;
  readonly dueSeconds: number;
}

export const newPrompter = (link: Prompter["link"]): Prompter => ({
  link,
  track: -1,
  motor: false,
  keyCount: 0,
  dueSeconds: WAKING_SECONDS,
});

/** What the prompter is after a look at the drive, and the key to press, if any. */
export function prompt(
  before: Prompter,
  { track, motor }: Pick<Prompter, "track" | "motor">,
  seconds: number,
): [Prompter, string?] {
  const patience = PATIENCE[before.link];
  if (track !== before.track || motor !== before.motor) {
    const dueSeconds = Math.max(seconds + (motor ? patience.spinningSeconds : KEY_SECONDS), WAKING_SECONDS);
    return [{ ...before, track, motor, keyCount: 0, dueSeconds }];
  }
  if (seconds < before.dueSeconds || before.keyCount === patience.keyCount) return [before];
  const key = KEYS[before.keyCount % KEYS.length];
  return [{ ...before, keyCount: before.keyCount + 1, dueSeconds: seconds + KEY_SECONDS }, key];
}

/** Whether every key has been tried, and the drive has not stirred. */
export function hasGivenUp({ link, keyCount, dueSeconds }: Prompter, seconds: number): boolean {
  return keyCount === PATIENCE[link].keyCount && seconds >= dueSeconds + LAST_WAIT_SECONDS;
}
