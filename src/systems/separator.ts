/** A Shugart drive with a data separator, whose host finds the sectors itself, as an Amiga does. */
import { SYNCED } from "../chips/mfm/read-channel.js";
import { MAX_CELL_NS, MIN_CELL_NS } from "../chips/mfm/timing.js";
import { SYNC_A1 } from "../encodings/mfm/modulation.js";
import { lacksClock } from "../encodings/mfm/sync-words.js";
import { readThroughSeparator } from "../mfm/hosts/separator-host.js";
import { DataSeparator, NO_WORD } from "../mfm/separator.js";
import { levelLine, resetLine } from "./bridge-lines.js";
import { sampled } from "./foresight.js";
import { cellNsOf, driveOptionsFor, withMisfit } from "./mfm-drive.js";
import { SCRIPT_HZ, ScriptedHost } from "./scripted-host.js";
import { type SyncPlan, syncPlanOf } from "./sync-plan.js";
import type { PowerOptions, Wiring } from "./system.js";

/** In place of a chosen sync word: those that the track uses. */
const OWN_SYNCS = -1;
/** How often the host looks whether another of those is due. */
const PLAN_CYCLES = 4;

export const SEPARATOR: Wiring = {
  read: (disk, options) =>
    withMisfit(
      readThroughSeparator(disk, options),
      disk,
      (encoding) => `the separator reads FM and MFM, and this disk is ${encoding}`,
    ),

  powerOn(options) {
    const separator = separatorFor(SCRIPT_HZ, options);
    const planAt = (track: number, head: number): SyncPlan | undefined => {
      const content = separator.disk?.track(track, head);
      return content && syncPlanOf(content);
    };
    const host = new ScriptedHost(
      separator,
      { word: 0, chosen: OWN_SYNCS, followsPlan: 0, spent: 0 },
      (cycle, memory) => {
        const word = separator.read(cycle);
        if (word !== NO_WORD) memory.word = word & 0xffff;
        if (!memory.followsPlan) return;
        // The data after such a word may hold it again, out of step.
        if (word !== NO_WORD && word & SYNCED && !lacksClock(memory.word)) memory.spent = memory.word;
        if (cycle % PLAN_CYCLES !== 0) return;
        const { track, head, spindle } = separator.drive.mechanism;
        const due = planAt(track, head)?.wordAt(spindle.angleAt(separator.hostClock.tick));
        if (due !== memory.spent) memory.spent = 0;
        separator.setSync(cycle, due === memory.spent ? SYNC_A1 : due);
      },
    );
    return {
      device: host,
      drive: separator.drive,
      trackStep: 1,
      heads: 2,
      hold(track, head, sync) {
        const { cycle } = host;
        host.memory.chosen = sync ?? OWN_SYNCS;
        host.memory.followsPlan = sync === undefined && planAt(track, head)?.varies ? 1 : 0;
        separator.setMotor(cycle, true);
        while (separator.track !== track) separator.step(cycle, separator.track < track ? 1 : -1);
        separator.selectHead(cycle, head ? 1 : 0);
        separator.setCellTime(cycle, cellNsOf(separator.disk, track, head));
        // A track with no sync still gives bytes, framed anyhow.
        separator.startRead(cycle);
        separator.setSync(cycle, sync ?? SYNC_A1);
      },
      syncs: {
        chosen: () => (host.memory.chosen === OWN_SYNCS ? undefined : host.memory.chosen),
        wordsAt: (track, head) => planAt(track, head)?.words ?? [],
      },
      hostRegisters: () => [{ name: "word", value: host.memory.word, bits: 16 }],
    };
  },

  bridge(_host, hostHz, options) {
    const device = separatorFor(hostHz, options);
    const readers = ["status", "read", "shifter", "turns"] as const;
    const sync = ["sync", 0, 0xffff] as const;
    const count = ["count", 1, 16] as const;
    const read = (tick: number, register: number): number => device[readers[register]](tick);
    return {
      device,
      devices: [device],
      whole: device,
      drive: device.drive,
      drives: device.plugged,
      registerCount: readers.length,
      read,
      foresight(register) {
        if (readers[register] !== "read") return sampled({ read }, register);
        return {
          holdTicks: 0,
          run: (fromTick, word, toTick) => (word === NO_WORD ? device.runToWord(toTick) : fromTick),
        };
      },
      lines: {
        M: levelLine((tick, on) => device.setMotor(tick, on)),
        T: levelLine((tick, isInward) => device.step(tick, isInward ? 1 : -1)),
        S: levelLine((tick, isUpper) => device.selectHead(tick, isUpper ? 1 : 0)),
        C: { fields: [["cell time", MIN_CELL_NS, MAX_CELL_NS]], act: (tick, [ns]) => device.setCellTime(tick, ns) },
        G: {
          fields: [count, sync],
          last: "optional",
          act: (tick, values) => device.startRead(tick, { wordCells: values[0], sync: values.at(1) }),
        },
        Y: { fields: [sync], last: "optional", act: (tick, values) => device.setSync(tick, values.at(0)) },
        O: {
          fields: [["word", 0, 0xffff], count],
          last: "optional",
          act: (tick, values) => device.write(tick, values[0], values.at(1)),
        },
        Q: { fields: [], act: (tick) => device.stop(tick) },
        X: resetLine(device),
      },
    };
  },
};

function separatorFor(hostHz: number, options: PowerOptions): DataSeparator {
  const separator = new DataSeparator({ hostHz, ...driveOptionsFor(options) });
  if (options.disk) separator.insert(options.disk);
  return separator;
}
