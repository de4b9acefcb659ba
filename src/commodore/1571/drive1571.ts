import * as state from "../../base/state.js";
import { WD_COMMAND_NAMES } from "../../chips/wd177x/wording.js";
import { CLOCK_FIELDS, type ClockState } from "../../device/host-clock.js";
import type { StateFormat } from "../../device/saved-state.js";
import { newDrive } from "../1541/disk-side.js";
import { SerialDrive, type SerialDriveOptions } from "../drive/serial-drive.js";
import { BEAT_HZ, BOARD_1571_STATE, Board1571 } from "./board.js";

const STATE = state.record({ ...CLOCK_FIELDS, board: BOARD_1571_STATE });
const FORMAT: StateFormat<ClockState> = { device: "1571", shape: STATE, migrations: [] };

/** A Commodore 1571, which reads and writes both sides of a disk, in GCR and in MFM. Its ROM has 32 KiB. */
export class Drive1571 extends SerialDrive {
  /** @internal */
  readonly commandNames: readonly string[] = WD_COMMAND_NAMES;
  /** @internal */
  protected readonly format = FORMAT;

  constructor(options: SerialDriveOptions = {}) {
    const drive = newDrive("a 1571", options);
    super("1571", BEAT_HZ, options, drive, (owner) => new Board1571(options, drive, owner));
  }

  /** @internal The GCR circuit gets its probe back only some time after the WD1770 has ended a command. */
  get probeMemory(): object {
    const { circuit } = this.board.diskSide;
    const { probe } = this;
    return {
      get isCircuitHeard() {
        return circuit.probe !== undefined;
      },
      set isCircuitHeard(isHeard: boolean) {
        circuit.probe = isHeard ? probe : undefined;
      },
    };
  }

  /** @internal */
  override get board(): Board1571 {
    return super.board as Board1571;
  }
}
