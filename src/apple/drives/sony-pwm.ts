/**
 * The speed control of a 400K drive. On each scan line the Mac loads six bits into a polynomial counter, and holds
 * the drive's PWM line high until that has counted to 0x20. The motor follows the mean duty.
 */
import * as state from "../../base/state.js";

export const LINES_A_FRAME = 370;
/** The counter has time for this many steps in a scan line. */
export const STEPS_A_LINE = 42;

/** The pulse's width in steps, by the value loaded. 0 never counts, and gives no pulse. */
export const PWM_WIDTHS: Uint8Array = Uint8Array.from({ length: 64 }, (_, value) => {
  let steps = 0;
  for (let bits = value; bits !== 0 && bits !== 0x20; steps++) bits = (bits >> 1) | (((bits ^ (bits >> 1)) & 1) << 5);
  return Math.min(steps, STEPS_A_LINE);
});

/** The middles of what Apple allows a drive: 305-380 rpm at 9.4% duty, and 625-780 rpm at 91%. */
const SLOW = { duty: 0.094, rpm: 342.5 };
const FAST = { duty: 0.91, rpm: 702.5 };

export const PWM_STATE = state.record({
  widths: state.bytes(LINES_A_FRAME),
  line: state.int(0, LINES_A_FRAME - 1),
});

/** Averages over the last frame. */
export class PwmFilter {
  private readonly widths = new Uint8Array(LINES_A_FRAME);
  private line = 0;

  get rpm(): number {
    const duty = this.widths.reduce((sum, width) => sum + width, 0) / (LINES_A_FRAME * STEPS_A_LINE);
    return SLOW.rpm + ((duty - SLOW.duty) * (FAST.rpm - SLOW.rpm)) / (FAST.duty - SLOW.duty);
  }

  add(values: ArrayLike<number>): void {
    for (let i = 0; i < values.length; i++) {
      this.widths[this.line] = PWM_WIDTHS[values[i] & 0x3f];
      this.line = (this.line + 1) % LINES_A_FRAME;
    }
  }

  save(): state.StateOf<typeof PWM_STATE> {
    return { widths: this.widths.slice(), line: this.line };
  }

  restore(saved: state.StateOf<typeof PWM_STATE>): void {
    this.widths.set(saved.widths);
    this.line = saved.line;
  }
}
