import type { SavedState } from "../../base/state.js";
import { stepsOfNs } from "../../chips/mfm/timing.js";
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { FM_MARK_CLOCKS, ID_MARK, scanIbm } from "../../encodings/mfm/ibm-scan.js";
import { fmCells, SYNC_A1 } from "../../encodings/mfm/modulation.js";
import { DataSeparator, NO_WORD } from "../../mfm/separator.js";
import type { Controller } from "../target.js";
import { flags, nearest, type Register, type RigMaker } from "./rig.js";
import { HOST_HZ, ScriptedHost } from "./scripted-host.js";

const CYLINDERS = 84;
const CELL_TIMES_NS = [500, 1000, 2000, 4000];

interface SeparatorState extends SavedState {
  reader: { shifter: number; sync: number; periodSteps: number; cellsLeft: number };
}

export const makeRig: RigMaker = (disk, { seed }) => {
  const cylinders = Math.max(CYLINDERS, Math.floor(disk.positions().at(-1)?.track ?? 0) + 1);
  const separator = new DataSeparator({ hostHz: HOST_HZ, rpm: disk.rpm, cylinders, seed });
  separator.insert(disk);
  const host = new ScriptedHost(separator as unknown as Controller, { word: 0 }, (cycle, memory) => {
    const word = separator.read(cycle);
    if (word !== NO_WORD) memory.word = word & 0xffff;
  });
  return {
    device: host,
    mechanism: separator.mechanism,
    tracks: { min: 0, max: cylinders - 1, step: 1 },
    heads: 2,
    hold(track, head) {
      const { cycle } = host;
      const { cellNs, sync } = recordingOf(disk, track, head);
      separator.setMotor(cycle, true);
      while (separator.track !== track) separator.step(cycle, separator.track < track ? 1 : -1);
      separator.selectHead(cycle, head ? 1 : 0);
      separator.setCellTime(cycle, cellNs);
      // A track with no sync still gives bytes, framed anyhow.
      separator.startRead(cycle);
      separator.setSync(cycle, sync);
    },
    registers: () => registersOf(separator, host.cycle, host.memory.word),
  };
};

/** The settings that a host would find by trying each. */
function recordingOf(disk: Disk, track: number, head: number): { cellNs: number; sync: number } {
  const content = disk.track(track, head);
  if (!content) return { cellNs: disk.highDensity ? 1000 : 2000, sync: SYNC_A1 };
  const cells = asCells(content);
  const [first] = scanIbm(cells);
  const trueNs = (60e9 / disk.rpm / cells.cellCount) * ((first?.cellsPerByte ?? 16) / 16);
  return {
    cellNs: nearest(CELL_TIMES_NS, (cellNs) => Math.log(cellNs / trueNs)),
    sync: first?.modulation === "fm" ? fmCells(ID_MARK, FM_MARK_CLOCKS) : SYNC_A1,
  };
}

function registersOf(separator: DataSeparator, cycle: number, word: number): Register[] {
  const { shifter, sync, periodSteps, cellsLeft } = (separator.save() as SeparatorState).reader;
  const status = separator.status(cycle);
  const periodNs = Math.round((periodSteps * 1000) / stepsOfNs(1000));
  return [
    { name: "word", value: word, bits: 16 },
    { name: "shifter", value: shifter, bits: 16 },
    { name: "sync", value: sync & 0xffff, bits: 16 },
    { name: "cells left", value: cellsLeft, bits: 5 },
    { name: "PLL period", value: periodNs, bits: 16, note: `${periodNs} ns` },
    {
      name: "status",
      value: status,
      bits: 8,
      note: flags(status, "WRITING OVERRUN WORD CHANGED READY PROTECTED TRACK0 INDEX"),
    },
  ];
}
