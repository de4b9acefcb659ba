/** Options that several commands share. */
import { type Command, InvalidArgumentError, Option } from "commander";

/** Every command takes these. */
export interface CommonOptions {
  json?: boolean;
  seed?: number;
}

/** Every command that opens a disk takes these too. */
export interface ImageOptions extends CommonOptions {
  entry?: string;
  side?: "a" | "b";
}

/** Reads `768`, `0x300` or `$300`. */
export function integer(min = 0, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^(\d+|(0x|\$)[\da-f]+)$/i.test(text) ? Number(text.replace("$", "0x")) : Number.NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a whole number ${range}, written like 768, 0x300 or $300.`);
  };
}

/** The same, or with a fraction. */
export function decimal(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d*\.\d+$/.test(text) ? Number(text) : integer()(text);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected a number from ${min} to ${max}.`);
  };
}

export function trackNumber(text: string): number {
  return /^\d+\.(0|25|5|75)0*$/.test(text) ? Number(text) : integer(0, 255)(text);
}

export const trackOption = (): Option =>
  new Option("--track <T>", "the track, such as 18 or 10.5").argParser(trackNumber);
export const headOption = (): Option => new Option("--head <H>", "the head, 0 or 1").argParser(integer(0, 1));
export const lossyOption = (): Option =>
  new Option("--lossy", "write the output even if its format cannot hold everything");
export const entryOption = (): Option => new Option("--entry <NAME>", "which file of a zip that holds several");

export function withImageOptions(command: Command): Command {
  const side = new Option("--side <SIDE>", "which side of a flippy disk, in a capture of both (default: a)");
  return command.addOption(entryOption()).addOption(side.choices(["a", "b"]));
}
