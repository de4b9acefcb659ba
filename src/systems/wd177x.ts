/** A WD177x and its drive, as an Atari ST or a BBC Micro has them. */
import { WdCommand, WdFlag, type WdModel, WdRegister, WdStatus } from "../chips/wd177x/core.js";
import { atFirstIndex } from "../chips/wd177x/tracks.js";
import { Wd177x } from "../mfm/wd177x.js";
import { levelLine, writeLine } from "./bridge-lines.js";
import { chipPort, chipRig, type Holder, loadedDrives, readThrough, recordedChip } from "./floppy-chip.js";
import { sampled } from "./foresight.js";
import { SCRIPT_HZ } from "./scripted-host.js";
import type { PowerOptions, Wiring } from "./system.js";

export function wiringOf(model: WdModel): Wiring {
  const chipFor = (hostHz: number, options: PowerOptions): Wd177x =>
    new Wd177x({ hostHz, model, drives: loadedDrives(options, 4) });
  return {
    read: (disk, options) => readThrough(chipFor(SCRIPT_HZ, { ...options, disk }), disk, options.onProgress),

    powerOn(options) {
      const chip = chipFor(SCRIPT_HZ, options);
      return chipRig(chip, holderOf(chip));
    },

    bridge(_host, hostHz, options) {
      const chip = recordedChip(options, (own) => new Wd177x({ ...own, hostHz, model })) ?? chipFor(hostHz, options);
      // Reading the status clears the interrupt.
      const status = sampled(chip, WdRegister.status, (tick) => chip.nextRequestCycle(tick, "interrupt"));
      return chipPort(chip, (tick, register) => chip.read(tick, register), status, {
        W: writeLine(WdRegister.data, 0xff, (tick, register, value) => chip.write(tick, register, value)),
        D: { fields: [["unit", 0, 3]], last: "optional", act: (tick, values) => chip.selectDrive(tick, values.at(0)) },
        S: levelLine((tick, isUpper) => chip.selectHead(tick, isUpper ? 1 : 0)),
        F: levelLine((tick, isFm) => chip.setDensity(tick, isFm ? "fm" : "mfm")),
      });
    },
  };
}

function holderOf(chip: Wd177x): Holder {
  return {
    prepare(cycle) {
      chip.reset(cycle);
      chip.change(() => chip.chip.setMotor(true));
    },
    cutOff: (cycle) => chip.write(cycle, WdRegister.command, WdCommand.forceInterrupt),
    serve(cycle) {
      // Read Track ends at one index and would wait for the next, which would leave every other turn unread.
      if (chip.chip.regs.step === "index") chip.change(() => atFirstIndex(chip.chip));
      if (chip.drq(cycle)) chip.read(cycle, WdRegister.data);
      return (chip.peek(cycle, WdRegister.status) & WdStatus.busy) === 0;
    },
    ask(cycle, id) {
      chip.setDensity(cycle, id?.isFm ? "fm" : "mfm");
      if (id) {
        chip.write(cycle, WdRegister.track, id.cylinder);
        chip.write(cycle, WdRegister.sector, id.sector);
      }
      chip.write(cycle, WdRegister.command, (id ? WdCommand.readSector : WdCommand.readTrack) | WdFlag.noSpinUp);
    },
  };
}
