import { SerialDrive, type SerialDriveOptions } from "../drive/serial-drive.js";
import type { ParallelPort } from "../serial/lines.js";
import { Board1541, CPU_HZ, design1541 } from "./board.js";
import { newDrive } from "./disk-side.js";
import type { ParallelCable } from "./parallel-cable.js";
import { FORMAT_1541 } from "./state-format.js";

// The ROM comes last. Between two halves of a bundle's code, it would cost gzip 200 bytes more.

import { bytes as OUR_ROM } from "../../../roms/1541/firmware.s?image";

export interface Drive1541Options extends SerialDriveOptions {
  /** Where to fit 8 KiB more of RAM: any of $2000, $4000, $6000, $8000 and $A000. */
  extraRam?: readonly number[];
  /** A speeder's cable, to fit. */
  parallel?: ParallelCable;
}

/** A Commodore 1541. Its ROM has 16 KiB, or a speeder's 24 or 32. */
export class Drive1541 extends SerialDrive {
  /** @internal */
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
      (owner) => new Board1541(design1541(OUR_ROM, options.extraRam), options, drive, owner),
    );
    this.board.cable = options.parallel?.plugInto(this, (cycle) => this.advance(cycle));
    this.parallel = options.parallel;
  }

  /** @internal */
  override get board(): Board1541 {
    return super.board as Board1541;
  }
}
