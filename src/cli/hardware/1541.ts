import { Drive1541 } from "../../commodore/1541/drive1541.js";
import { readDisk } from "../../commodore/1541/read-disk.js";
import { ATN, CLK, DATA } from "../../commodore/serial/lines.js";
import type { Hardware } from "../hardware.js";

export const hardware: Hardware = {
  read: readDisk,
  bridge(_machine, hostHz, disk, options) {
    const drive = new Drive1541({ ...options, hostHz, disk });
    return {
      registerCount: 1,
      maxValue: ATN | CLK | DATA,
      read: (tick) => drive.lines(tick),
      write: (tick, _register, lines) => drive.pull(tick, lines),
      finish(tick) {
        drive.runTo(tick);
        return drive.eject();
      },
    };
  },
};
