import { checkInteger } from "../../base/error.js";
import { SerialDrive, type SerialDriveOptions } from "../drive/serial-drive.js";
import type { ParallelPort } from "../serial/lines.js";
import { Board1541, CPU_HZ, design1541 } from "./board.js";
import { newDrive } from "./disk-side.js";
import { ParallelCable } from "./parallel-cable.js";
import { FORMAT_1541 } from "./state-format.js";

export interface Drive1541Options extends SerialDriveOptions {
  /** Where to fit 8 KiB more of RAM: any of $2000, $4000, $6000, $8000 and $A000. */
  extraRam?: readonly number[];
  /** Whether to fit the parallel cable of speeders such as SpeedDOS and DolphinDOS. */
  parallelCable?: boolean;
}

/** A Commodore 1541. Its ROM has 16 KiB, or a speeder's 24 or 32. */
export class Drive1541 extends SerialDrive {
  declare readonly parallel: ParallelPort | undefined;
  /** @internal */
  protected readonly format = FORMAT_1541;

  constructor(options: Drive1541Options = {}) {
    const drive = newDrive("a 1541", options);
    super(
      "1541",
      CPU_HZ,
      options,
      drive,
      (owner) => new Board1541(design1541(options.extraRam), options, drive, owner),
    );
    if (!options.parallelCable) return;
    const cable = new ParallelCable(this.board.via1);
    this.board.cable = cable;
    const at = <Result>(cycle: number, action: () => Result): Result => {
      this.advance(cycle);
      // A strobe latches port B.
      this.board.sampleBus();
      const result = action();
      this.board.update();
      this.events.finish();
      return result;
    };
    this.parallel = {
      pull: (cycle, lines) => {
        checkInteger("lines", lines, 0, 0xff);
        at(cycle, () => cable.pull(lines));
      },
      lines: (cycle) => at(cycle, () => cable.lines),
      strobe: (cycle) => at(cycle, () => cable.strobe()),
      takeStrobe: (cycle) => at(cycle, () => cable.takeStrobe()),
    };
  }

  /** @internal */
  override get board(): Board1541 {
    return super.board as Board1541;
  }
}
