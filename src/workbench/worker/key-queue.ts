/** Gives the user's keys to a computer, each for long enough to be seen, however slowly the machine is running. */
import { BitslipError } from "../../base/error.js";
import type { Session } from "../../inspect/session.js";

const DOWN_SECONDS = 0.045;
const UP_SECONDS = 0.02;
/** A queue that reaches further ahead than this is from before the machine went back. */
const MAX_AHEAD_SECONDS = 2;

export class KeyQueue {
  private freeCycle = 0;

  constructor(private readonly session: Session) {}

  /** `names` are what the key may be called, of which the first that the computer has is taken. */
  set(names: readonly string[], down: boolean): void {
    const { session } = this;
    const { peripherals } = session;
    if (!peripherals) return;
    const { cycle, hostHz } = peripherals;
    const isQueued = this.freeCycle > cycle && this.freeCycle < cycle + MAX_AHEAD_SECONDS * hostHz;
    const at = isQueued ? this.freeCycle : cycle;
    const takes = (name: string): boolean => {
      try {
        peripherals.setKey(name, down, at);
        return true;
      } catch (error) {
        if (error instanceof BitslipError) return false;
        throw error;
      }
    };
    session.edit(() => {
      if (names.some(takes)) this.freeCycle = at + Math.round((down ? DOWN_SECONDS : UP_SECONDS) * hostHz);
    });
  }
}
