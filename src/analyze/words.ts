/** Numbers as the findings' sentences give them. */
import { hex } from "../base/bytes.js";

const MAX_LISTED = 8;

export function figure(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A ratio of 1.045 is "+4.5%". */
export function percentOff(ratio: number): string {
  return `${ratio < 1 ? "-" : "+"}${Math.abs(100 * (ratio - 1)).toFixed(1)}%`;
}

/** `count` bytes of `value`, the first on top. */
export function hexBytes(value: number, count: number): string {
  return hex(value, 2 * count).replace(/..(?!$)/g, "$& ");
}

/** "sector 3", "sectors 1, 4 and 9", or "21 sectors". */
export function nameSectors(numbers: readonly number[]): string {
  const sorted = [...new Set(numbers)].sort((a, b) => a - b);
  if (sorted.length > MAX_LISTED) return `${sorted.length} sectors`;
  return `${sorted.length === 1 ? "sector" : "sectors"} ${listed(sorted)}`;
}

/** "a", "a and b", or "a, b and c". */
export function listed(items: readonly (string | number)[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
