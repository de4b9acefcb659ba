/** A Shugart drive with a data separator, whose host finds the sectors itself, as an Amiga does. */
import { nearest } from "../base/nearest.js";
import type { Disk } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { USUAL_CYLINDERS } from "../drive/shugart-drive.js";
import { FM_MARK_CLOCKS, ID_MARK, scanIbm } from "../encodings/mfm/ibm-scan.js";
import { fmCells, SYNC_A1 } from "../encodings/mfm/modulation.js";
import { readThroughSeparator } from "../mfm/host.js";
import { DataSeparator, NO_WORD } from "../mfm/separator.js";
import { SCRIPT_HZ, ScriptedHost } from "./scripted-host.js";
import type { Wiring } from "./system.js";

const CELL_TIMES_NS = [500, 1000, 2000, 4000];

export const SEPARATOR: Wiring = {
  read: readThroughSeparator,

  powerOn({ disk, seed }) {
    const cylinders = Math.max(USUAL_CYLINDERS, Math.floor(disk?.positions().at(-1)?.track ?? 0) + 1);
    const separator = new DataSeparator({ hostHz: SCRIPT_HZ, rpm: disk?.rpm, cylinders, seed });
    if (disk) separator.insert(disk);
    const host = new ScriptedHost(separator, { word: 0 }, (cycle, memory) => {
      const word = separator.read(cycle);
      if (word !== NO_WORD) memory.word = word & 0xffff;
    });
    return {
      device: host,
      drive: separator.drive,
      trackStep: 1,
      heads: 2,
      hold(track, head) {
        const { cycle } = host;
        const { cellNs, sync } = recordingOf(separator.disk, track, head);
        separator.setMotor(cycle, true);
        while (separator.track !== track) separator.step(cycle, separator.track < track ? 1 : -1);
        separator.selectHead(cycle, head ? 1 : 0);
        separator.setCellTime(cycle, cellNs);
        // A track with no sync still gives bytes, framed anyhow.
        separator.startRead(cycle);
        separator.setSync(cycle, sync);
      },
      hostRegisters: () => [{ name: "word", value: host.memory.word, bits: 16 }],
    };
  },
};

/** The settings that a host would find by trying each. */
function recordingOf(disk: Disk | undefined, track: number, head: number): { cellNs: number; sync: number } {
  const content = disk?.track(track, head);
  if (!disk || !content) return { cellNs: disk?.highDensity ? 1000 : 2000, sync: SYNC_A1 };
  const cells = asCells(content);
  const [first] = scanIbm(cells);
  const trueNs = (60e9 / disk.rpm / cells.cellCount) * ((first?.cellsPerByte ?? 16) / 16);
  return {
    cellNs: nearest(CELL_TIMES_NS, (cellNs) => Math.log(cellNs / trueNs)),
    sync: first?.modulation === "fm" ? fmCells(ID_MARK, FM_MARK_CLOCKS) : SYNC_A1,
  };
}
