/** A µPD765 and its drive, as a CPC or a PC has them. */
import { Mode, Msr, Opcode, St0, UpdRegister } from "../chips/upd765/commands.js";
import type { Disk } from "../disk/disk.js";
import type { ShugartDriveOptions } from "../drive/shugart-drive.js";
import { Upd765 } from "../mfm/upd765.js";
import { writeLine } from "./bridge-lines.js";
import { chipPort, chipRig, type Holder, loadedDrives, readThrough, recordedChip } from "./floppy-chip.js";
import { sampled } from "./foresight.js";
import { SCRIPT_HZ } from "./scripted-host.js";
import type { PowerOptions, Wiring } from "./system.js";

/** On the bridge, after the chip's own two: a CPC's motor latch, and the data register as DACK selects it. */
const Port = { motor: 2, dma: 3 } as const;
const CPC_CYLINDERS = 42;
/** A 3-inch drive of more cylinders than this would be another kind. */
const MOST_3_INCH_CYLINDERS = 45;

export const UPD765: Wiring = {
  read: (disk, options) => readThrough(pcChip(SCRIPT_HZ, { ...options, disk }), disk, options.onProgress),

  powerOn(options) {
    const chip = pcChip(SCRIPT_HZ, options);
    return chipRig(chip, holderOf(chip));
  },

  bridge(host, hostHz, options) {
    const chip =
      recordedChip(options, (own) => new Upd765({ ...own, hostHz })) ??
      (host === "cpc" ? cpcChip(hostHz, options) : pcChip(hostHz, options));
    const read = (tick: number, register: number): number => {
      if (register !== Port.motor) return register === Port.dma ? chip.dmaRead(tick) : chip.read(tick, register);
      chip.runTo(tick);
      return Number(chip.plugged[0].motor);
    };
    const write = (tick: number, register: number, value: number): void => {
      if (register === Port.motor) chip.setMotor(tick, (value & 1) !== 0);
      else if (register === Port.dma) chip.dmaWrite(tick, value);
      else chip.write(tick, register, value);
    };
    return chipPort(chip, read, sampled(chip, UpdRegister.status), {
      W: writeLine(Port.dma, 0xff, write),
      M: {
        fields: [
          ["level", 0, 1],
          ["unit", 0, 3],
        ],
        last: "optional",
        act: (tick, values) => chip.setMotor(tick, values[0] === 1, values.at(1)),
      },
      T: { fields: [], act: (tick) => chip.terminalCount(tick) },
    });
  },
};

function pcChip(hostHz: number, options: PowerOptions): Upd765 {
  return new Upd765({ hostHz, drives: loadedDrives(options, 4), alwaysReady: true });
}

/** A CPC leaves US1 unconnected, so units 2 and 3 are units 0 and 1. */
function cpcChip(hostHz: number, options: PowerOptions): Upd765 {
  const [a, b] = loadedDrives(options, 2, threeInchDriveFor(options.disk));
  return new Upd765({ hostHz, drives: [a, b, a, b] });
}

/** The CPC's own drive has one head. A disk that needs more is taken to be in the 3.5-inch drive that many have. */
function threeInchDriveFor(disk: Disk | undefined): ShugartDriveOptions {
  const beyond = (disk?.positions() ?? []).filter(
    ({ track, head }) => (head === 1 || track >= CPC_CYLINDERS) && disk?.track(track, head),
  );
  if (beyond.some(({ track, head }) => head === 1 || track >= MOST_3_INCH_CYLINDERS)) return {};
  return { heads: 1, cylinders: Math.max(CPC_CYLINDERS, Math.floor(beyond.at(-1)?.track ?? 0) + 1) };
}

function holderOf(chip: Upd765): Holder {
  const send = (cycle: number, bytes: readonly number[]): void => {
    for (const byte of bytes) chip.write(cycle, UpdRegister.data, byte);
  };
  const prepare = (cycle: number): void => {
    chip.reset(cycle);
    chip.setMotor(cycle, true);
    // As after a Specify of no DMA, and with the head loaded, since holding takes no time.
    chip.change((tick) => Object.assign(chip.chip.regs, { hltNd: 3, unloadTick: tick + chip.clockHz }));
  };
  return {
    prepare,
    // Nothing but a reset stops this chip inside a sector.
    cutOff: prepare,
    serve(cycle) {
      const status = chip.peek(cycle, UpdRegister.status);
      if (status & Msr.RQM && status & Msr.DIO) chip.read(cycle, UpdRegister.data);
      return status === Msr.RQM;
    },
    ask(cycle, id, head) {
      const select = head ? St0.HD : 0;
      if (!id) send(cycle, [Mode.MF | Opcode.readId, select]);
      else {
        const first = (id.isFm ? 0 : Mode.MF) | Opcode.readData;
        send(cycle, [first, select, id.cylinder, id.head, id.sector, id.sizeCode, id.sector, 0x2a, 0x80]);
      }
    },
  };
}
