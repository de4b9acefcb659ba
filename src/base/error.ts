/** What went wrong, for a program to act on. A code never changes its meaning. */
export type ErrorCode =
  | "unknown-format"
  | "bad-file"
  | "too-large"
  | "unsupported"
  | "lossy"
  | "bad-rom"
  | "bad-source"
  | "bad-state"
  | "bad-argument"
  | "time-backwards"
  | "timeout"
  | "io";

/** The one class of error that bad input throws. */
export class BitslipError extends Error {
  override readonly name = "BitslipError";
  readonly code: ErrorCode;
  /** For a zip that holds several images: their names, of which the `entry` option takes one. */
  declare entries?: readonly string[];

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** The error for a file that breaks its format. */
export function badFile(format: string, offset: number, problem: string): BitslipError {
  return new BitslipError("bad-file", `${format}, offset ${offset}: ${problem}`);
}

/** Returns `value` if it is a number from `min` to `max`. */
export function checkRange(name: string, value: number, min: number, max: number): number {
  if (typeof value === "number" && value >= min && value <= max) return value;
  throw new BitslipError("bad-argument", `${name} must be a number from ${min} to ${max}, not ${String(value)}`);
}

/** Returns `value` if it is a whole number from `min` to `max`. */
export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new BitslipError("bad-argument", `${name} must be a whole number from ${min} to ${max}, not ${String(value)}`);
}
