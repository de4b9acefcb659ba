import { BitslipError, checkRange } from "../base/error.js";

/** Converts counts between two clocks that started together. Each result comes from zero, so nothing drifts. */
export class ClockRatio {
  private readonly from: number;
  private readonly to: number;

  /** A recent moment at which both clocks tick, so that most conversions take one division. */
  private fromBase = 0;
  private toBase = 0;
  /** How far past that moment the arithmetic is exact. */
  private readonly reach: number;

  constructor(fromHz: number, toHz: number) {
    [this.to, this.from] = fraction(toHz, fromHz);
    this.reach = Math.floor(Number.MAX_SAFE_INTEGER / this.to);
  }

  /** The last tick of the second clock at or before tick `count` of the first. */
  floor(count: number): number {
    if (!(Math.abs(count - this.fromBase) <= this.reach)) this.rebase(count);
    return this.toBase + Math.floor(((count - this.fromBase) * this.to) / this.from);
  }

  /** The first tick of the second clock at or after tick `count` of the first. */
  ceil(count: number): number {
    if (!(Math.abs(count - this.fromBase) <= this.reach)) this.rebase(count);
    return this.toBase + Math.ceil(((count - this.fromBase) * this.to) / this.from);
  }

  private rebase(count: number): void {
    const whole = Math.floor(count / this.from);
    this.fromBase = whole * this.from;
    this.toBase = whole * this.to;
  }
}

/** Lowest terms by continued fraction, cut short only where their product would not fit a double exactly. */
function fraction(numerator: number, denominator: number): [number, number] {
  let [p, q, lastP, lastQ] = [1, 0, 0, 1];
  for (let [a, b] = [numerator, denominator]; b > 0; [a, b] = [b, a % b]) {
    const term = Math.round((a - (a % b)) / b);
    const [nextP, nextQ] = [term * p + lastP, term * q + lastQ];
    if (nextP * nextQ > Number.MAX_SAFE_INTEGER) break;
    [p, q, lastP, lastQ] = [nextP, nextQ, p, q];
  }
  return [p, q];
}

export function checkHostHz(hostHz: number): number {
  return checkRange("hostHz", hostHz, 1, 1e10);
}

/** Refuses a host cycle that is not a whole number, or that comes before the last one. */
export function checkCycle(cycle: number, lastCycle: number): void {
  if (!(cycle >= lastCycle && Number.isSafeInteger(cycle))) throw cycleError(cycle, lastCycle);
}

function cycleError(cycle: number, lastCycle: number): BitslipError {
  return Number.isSafeInteger(cycle)
    ? new BitslipError("time-backwards", `time runs backwards: cycle ${cycle} comes after cycle ${lastCycle}`)
    : new BitslipError("bad-argument", `a cycle must be a whole number, not ${String(cycle)}`);
}
