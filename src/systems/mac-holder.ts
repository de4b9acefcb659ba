/** Holds a 3.5-inch drive's head on a track for the debugger, as a Macintosh that only ever reads would. */
import type { SonyDrive } from "../apple/drives/sony-drive.js";
import { Command, SonyStatus } from "../apple/drives/sony-lines.js";
import { GcrDriver } from "../apple/hosts/gcr-driver.js";
import { MacBus } from "../apple/hosts/mac-bus.js";
import { MfmDriver } from "../apple/hosts/mfm-driver.js";
import { ISM_READ, IsmHandshake, IsmMode, IsmRegister } from "../apple/ism/ism-registers.js";
import type { Iwm } from "../apple/iwm/iwm.js";
import { Switch } from "../apple/iwm/iwm-mode.js";
import { DATA_MARK, DELETED_MARK, ID_MARK, sizeOfCode } from "../encodings/mfm/ibm-scan.js";
import { ScriptedHost } from "./scripted-host.js";
import type { Rig } from "./system.js";

/** The bytes of a field: three syncs, the mark, what it holds, and the CRC. */
const MARK_AT = 3;
const SIZE_CODE_AT = 7;
const ID_BYTES = 4;
const FRAME_BYTES = 6;

type FieldCount = {
  taken: number;
  wanted: number;
  mark: number;
  sizeCode: number;
};

class InstantBus extends MacBus {
  override readonly accessCycles = 0;
}

/** `isMfm` is whether to read through the ISM. */
export function macRig(chip: Iwm, drive: SonyDrive, isMfm: boolean): Rig {
  const firstCount = (): FieldCount => ({ taken: 0, wanted: MARK_AT + 1, mark: 0, sizeCode: 2 });
  const host = new ScriptedHost(chip, firstCount(), (cycle, count) => {
    if (isMfm) followFields(chip, cycle, count);
  });
  return {
    device: host,
    drive,
    trackStep: 1,
    heads: 2,
    locksOnMarks: isMfm,
    hold(track, head) {
      const { cycle } = host;
      const bus = Object.assign(new InstantBus(chip), { cycle });
      const driver = new (isMfm ? MfmDriver : GcrDriver)(bus, 0);
      chip.reset(cycle);
      driver.open();
      driver.drive.command(track < drive.track ? Command.outward : Command.inward);
      for (let steps = Math.abs(track - drive.track); steps > 0; steps--) driver.drive.command(Command.step);
      driver.drive.status(SonyStatus.lowerHead + head);
      host.memory = firstCount();
      if (isMfm) lookForMark(chip, cycle);
      else chip.read(cycle, Switch.q6Off);
    },
  };
}

/** An ISM stays locked to the first mark that it finds, so its host starts it afresh after each field. */
function followFields(chip: Iwm, cycle: number, count: FieldCount): void {
  if ((chip.peek(cycle, ISM_READ + IsmRegister.handshake) & IsmHandshake.one) === 0) return;
  const byte = chip.read(cycle, ISM_READ + IsmRegister.mark);
  if (count.taken === MARK_AT) {
    count.mark = byte;
    if (byte === ID_MARK) count.wanted = FRAME_BYTES + ID_BYTES;
    else if (byte >= DELETED_MARK && byte <= DATA_MARK) count.wanted = FRAME_BYTES + sizeOfCode(count.sizeCode);
  } else if (count.taken === SIZE_CODE_AT && count.mark === ID_MARK) count.sizeCode = byte;
  if (++count.taken < count.wanted) return;
  count.taken = 0;
  count.wanted = MARK_AT + 1;
  lookForMark(chip, cycle);
}

function lookForMark(chip: Iwm, cycle: number): void {
  chip.write(cycle, IsmRegister.clearMode, IsmMode.action);
  chip.write(cycle, IsmRegister.setMode, IsmMode.clearFifo);
  chip.write(cycle, IsmRegister.clearMode, IsmMode.clearFifo);
  chip.write(cycle, IsmRegister.setMode, IsmMode.action);
}
