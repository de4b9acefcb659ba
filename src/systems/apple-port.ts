/** Apple's controllers as the bridge drives them. */
import type { Disk2 } from "../apple/disk2/disk2.js";
import { Disk2Drive } from "../apple/drives/disk2-drive.js";
import { SonyDrive } from "../apple/drives/sony-drive.js";
import type { Iwm } from "../apple/iwm/iwm.js";
import type { Drive } from "../drive/drive.js";
import { resetLine, writeLine } from "./bridge-lines.js";
import { type Foresight, sampled } from "./foresight.js";
import type { BridgePort, PowerOptions } from "./system.js";

/** The bits of a IIgs's $C031. */
const DiskRegister = { enable35: 0x40, sel: 0x80 } as const;

/** The sixteen addresses that all of them have. */
export function applePort(controller: Disk2 | Iwm, drive: Drive, ownLines: BridgePort["lines"] = {}): BridgePort {
  return {
    device: controller,
    devices: [controller],
    whole: controller,
    drive,
    drives: controller.plugged,
    registerCount: 16,
    read: (tick, register) => controller.read(tick, register),
    foresight: (register) =>
      "clearTicksOf" in controller ? iwmForesight(controller, register) : sampled(controller, register),
    lines: {
      W: writeLine(15, 0xff, (tick, register, value) => controller.write(tick, register, value)),
      ...ownLines,
      X: resetLine(controller),
    },
  };
}

function iwmForesight(chip: Iwm, register: number): Foresight | undefined {
  const clearTicks = chip.clearTicksOf(register);
  if (!clearTicks) return clearTicks === 0 ? sampled(chip, register) : undefined;
  // Unless the host's cycles each take a whole number of the chip's ticks, the hold would differ from byte to byte.
  const ticksPerCycle = chip.clockHz / chip.hostHz;
  const holdTicks = Number.isInteger(ticksPerCycle) ? Math.ceil(clearTicks / ticksPerCycle) : 0;
  return {
    holdTicks,
    run(fromTick, value, toTick, show) {
      let last = value;
      let isFirst = true;
      for (let tick = fromTick + 1; tick < toTick; tick = Math.max(tick + 1, chip.steadyUntilCycle)) {
        const next = chip.read(tick, register);
        // With its drive's enable gone, the chip shows a constant that reading does not clear.
        if (next !== 0 && chip.clearTicksOf(register) === 0) return tick;
        if (next !== 0 && last === 0) {
          if (holdTicks === 0) return tick;
          show(tick, next);
          isFirst = false;
          // The first byte may have been read before this stretch began, so its end is told. The host ends the others.
        } else if (next !== last && isFirst) show(tick, next);
        last = next;
      }
      return toTick;
    },
  };
}

/** A IIgs has two drives of each size. The disk goes into the first that it fits. */
export function iigsPort(Chip: typeof Iwm, hostHz: number, { disk, seed }: PowerOptions): BridgePort {
  const drives = [0, 1].map(() => new Disk2Drive({ seed }));
  const drives35 = [0, 1].map(() => new SonyDrive({ model: "800k", seed }));
  const [drive] = disk?.medium === "apple-3.5" || disk?.medium === "mfm" ? drives35 : drives;
  if (disk) drive.insert(disk);
  const chip = new Chip({ hostHz, drives, drives35 });
  const act = (tick: number, [value]: readonly number[]): void => {
    chip.setSel(tick, (value & DiskRegister.sel) !== 0);
    chip.setEnable35(tick, (value & DiskRegister.enable35) !== 0);
  };
  return applePort(chip, drive, { D: { fields: [["value", 0, 0xff]], act } });
}
