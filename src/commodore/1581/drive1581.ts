import * as state from "../../base/state.js";
import { WD_COMMAND_NAMES } from "../../chips/wd177x/wording.js";
import { CLOCK_FIELDS, type ClockState } from "../../device/host-clock.js";
import type { StateFormat } from "../../device/saved-state.js";
import { ShugartDrive } from "../../drive/shugart-drive.js";
import { SerialDrive, type SerialDriveOptions } from "../drive/serial-drive.js";
import { BOARD_1581_STATE, Board1581, CPU_HZ } from "./board.js";

const STATE = state.record({ ...CLOCK_FIELDS, board: BOARD_1581_STATE });
const FORMAT: StateFormat<ClockState> = { device: "1581", shape: STATE, migrations: [] };

/** A Commodore 1581, for 3.5-inch MFM disks. Its `track` is the cylinder, from 0, and its ROM has 32 KiB. */
export class Drive1581 extends SerialDrive {
  /** @internal */
  readonly commandNames: readonly string[] = WD_COMMAND_NAMES;
  /** @internal */
  protected readonly format = FORMAT;

  constructor(options: SerialDriveOptions = {}) {
    // The time to spin up is a guess. Such drives are specified to be ready in 0.5 s.
    const { rpm, flutterPercent, seed, spinUpMs = 200, runDownMs = 400 } = options;
    const drive = new ShugartDrive({ rpm, flutterPercent, seed, spinUpMs, runDownMs });
    super("1581", CPU_HZ, options, drive, (owner) => new Board1581(options, drive, owner));
  }

  /** @internal */
  override get board(): Board1581 {
    return super.board as Board1581;
  }
}
