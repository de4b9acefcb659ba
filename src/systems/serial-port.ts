/** Commodore's drives as the bridge drives them: one alone, or several on a bus. */
import type { SerialDrive } from "../commodore/drive/serial-drive.js";
import { ALL_LINES, type ParallelPort, type SerialPort, SRQ } from "../commodore/serial/lines.js";
import { SerialBus } from "../commodore/serial-bus.js";
import type { Device } from "../device/device.js";
import { resetLine, writeLine } from "./bridge-lines.js";
import { type Foresight, sampled } from "./foresight.js";
import type { BridgePort, LineForm } from "./system.js";

/** The last two are a parallel cable's, which goes to the first drive. */
const Register = { serial: 0, data: 1, strobe: 2 } as const;

export function serialPort(host: string, units: readonly SerialDrive[]): BridgePort {
  // A C64 has no fast serial hardware on SRQ.
  const wired = host === "c128" ? ALL_LINES : ALL_LINES & ~SRQ;
  const [device] = units;
  const whole = units.length > 1 ? new SerialBus(units) : device;
  const { parallel } = device;
  const read = (tick: number, register: number): number => {
    // `lines` would run a drive ahead, for polls that the bridge answers in a stretch.
    whole.runTo(tick);
    if (register === Register.serial || !parallel)
      return units.reduce((low, { board }) => low | board.lines, 0) & wired;
    return register === Register.data ? parallel.lines(tick) : Number(parallel.takeStrobe(tick));
  };
  const lines = linesForesight(whole, units, wired);
  return {
    device,
    devices: units,
    whole,
    drive: device.drive,
    drives: units.map(({ drive }) => drive),
    registerCount: parallel ? Register.strobe + 1 : 1,
    read,
    foresight: (register) => [lines, sampled({ read }, Register.data)].at(register),
    lines: {
      W: parallel
        ? cableLine(whole, parallel, wired)
        : writeLine(Register.serial, wired, (tick, _register, low) => whole.pull(tick, low)),
      X: resetLine(whole),
      U: {
        fields: [],
        act(tick) {
          whole.runTo(tick);
          for (const unit of units) unit.runUntilReady();
        },
      },
    },
  };
}

function cableLine(bus: Device & SerialPort, parallel: ParallelPort, wired: number): LineForm {
  return {
    ...writeLine(Register.strobe, 0xff, (tick, register, value) => {
      bus.runTo(tick);
      if (register === Register.serial) bus.pull(tick, value);
      else if (register === Register.data) parallel.pull(tick, value);
      else parallel.strobe(tick);
    }),
    problemOf: ([register, value]) =>
      register === Register.serial && value > wired ? `the value is ${wired} at most` : undefined,
  };
}

/**
 * The drives run at full speed, and each change of their lines is posted as an event, which stamps it with the first of
 * the host's cycles that sees it.
 */
function linesForesight(whole: Device, units: readonly SerialDrive[], wired: number): Foresight {
  const changes: { cycle: number; unit: number; low: number }[] = [];
  const listen = ({ board, events }: SerialDrive, unit: number): number => {
    let posted = board.lines;
    const lines = (_beat: number, _hostLow: number, low: number): void => {
      if (low === posted) return;
      posted = low;
      events.add((cycle) => changes.push({ cycle, unit, low }));
      board.cpu.endRunAt(board.cpu.cycle + 1);
    };
    board.serialProbe = { lines, job() {} };
    return posted;
  };
  return {
    holdTicks: 0,
    run(_fromTick, value, toTick, show) {
      const lows = units.map(listen);
      changes.length = 0;
      whole.runTo(toTick - 1);
      for (const { board } of units) board.serialProbe = undefined;
      let shown = value;
      for (const [i, { cycle, unit, low }] of changes.entries()) {
        lows[unit] = low;
        const all = lows.reduce((some, each) => some | each) & wired;
        if (all === shown || changes[i + 1]?.cycle === cycle) continue;
        show(cycle, all);
        shown = all;
      }
      return toTick;
    },
  };
}
