import { hex } from "../base/bytes.js";

export { counted, figure, nameSectors, percentOff } from "../analyze/words.js";

export function hexList(values: ArrayLike<number>, digits = 2): string {
  return Array.from(values, (value) => hex(value, digits)).join(" ");
}

/** An angle, from turns past the index. */
export function degrees(turns: number): string {
  return `${(360 * (turns > 1 ? turns - 1 : turns)).toFixed(1)}°`;
}

/** These are codes. A header's other values are counts. */
const HEX_DIGITS: Readonly<Record<string, number>> = { id: 4, format: 2 };

export function headerValue(name: string, value: number): string {
  return name in HEX_DIGITS ? hex(value, HEX_DIGITS[name]) : String(value);
}
