/** How a sound chip is stored. */
import * as state from "../base/state.js";
import { addClockFields, CLOCK_FIELDS } from "../device/host-clock.js";
import type { Migration, StateFormat } from "../device/saved-state.js";
import { MAX_CLOCK_HZ, MIN_CLOCK_HZ, type Model, sameModel } from "./models.js";
import { FULL_SCALE } from "./step-buffer.js";

/** The level of one voice at full volume. */
export const LOUDEST = FULL_SCALE / 4;

const MODEL = state.record<Model>({
  clockHz: state.count,
  clocksPerTick: state.count,
  noiseSeed: state.count,
  noiseTaps: state.count,
  ncr: state.bool,
  inverted: state.bool,
  zeroPeriod: state.oneOf(1, 1024),
  busyClocks: state.count,
});

const STATE = state.record({
  ...CLOCK_FIELDS,
  /** As the chip was made, with the clock that it then had. */
  model: MODEL,
  clockHz: state.int(MIN_CLOCK_HZ, MAX_CLOCK_HZ),
  /** Counted from power-on. */
  readyCycle: state.count,
  registers: state.list(state.int(0, 1023), 8, 8),
  latched: state.int(0, 7),
  shifter: state.int(0, 0x1ffff),
  counters: state.list(
    state.record({ clocksLeft: state.int(1, 2048 * 16), level: state.int(-LOUDEST, LOUDEST) }),
    4,
    4,
  ),
  tones: state.list(state.record({ high: state.bool, ultrasonic: state.bool }), 3, 3),
  output: state.record({ sampleRate: state.count, sum: state.i32, differences: state.sharedInts }),
});

export type ChipState = state.StateOf<typeof STATE>;

/** In version 1 the clock could not change. */
const fromVersion1: Migration = (old, hostHz) => ({
  ...addClockFields(old, hostHz),
  clockHz: state.fields(old.model, "model").clockHz,
});

export function chipFormat(model: Model): StateFormat<ChipState> {
  const shape: state.Shape<ChipState> = (value) => {
    const saved = STATE(value);
    if (!sameModel(model, saved.model)) throw state.badState("it is of a chip with another `chip` or `clockHz`");
    return saved;
  };
  return { device: "tms9919", shape, migrations: [fromVersion1] };
}
