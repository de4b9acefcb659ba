/** The forms of the lines that most of the bridge's devices take. */
import type { Device } from "../device/device.js";
import type { LineForm } from "./system.js";

export function writeLine(
  lastRegister: number,
  maxValue: number,
  write: (tick: number, register: number, value: number) => void,
): LineForm {
  return {
    fields: [
      ["register", 0, lastRegister],
      ["value", 0, maxValue],
    ],
    act: (tick, values) => write(tick, values[0], values[1]),
  };
}

export function levelLine(set: (tick: number, isHigh: boolean) => void): LineForm {
  return { fields: [["level", 0, 1]], act: (tick, values) => set(tick, values[0] === 1) };
}

export function resetLine(device: Device): LineForm {
  return { fields: [], act: (tick) => device.reset(tick) };
}
