/** The WD177x as Commodore wires it: in MFM, with DRQ, INTRQ and MO left open, so that the CPU polls its status. */
import type { ChipDrive } from "../../chips/fdc/sequencer.js";
import { WdChip } from "../../chips/wd177x/chip.js";
import type { WdModel } from "../../chips/wd177x/core.js";
import type { Drive } from "../../drive/drive.js";
import type { Scheduler } from "../../time/scheduler.js";
import { CLOCK_HZ } from "./board.js";

export type BoardWd = WdChip<ChipDrive>;

/** The board stops at each byte and each timer of the chip's, so the chip need not stop for an event. */
const NO_EVENTS = { raised: false };

/** The chip fires all of `timers`. `step` is where its STEP and DIRC pins go, if anywhere. */
export function newWd(model: WdModel, drive: Drive, timers: Scheduler, step: ChipDrive["step"] = () => {}): BoardWd {
  const wired: ChipDrive = {
    mechanism: drive.mechanism,
    get track() {
      return drive.track;
    },
    get writable() {
      return drive.writable;
    },
    step,
    setMotor() {},
  };
  return new WdChip({ drives: [wired], timers, events: NO_EVENTS, clockHz: CLOCK_HZ }, model);
}
