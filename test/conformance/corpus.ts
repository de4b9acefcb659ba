import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";

const root = process.env.BITSLIP_CORPUS;
if (!root || !existsSync(join(root, "expected"))) {
  throw new Error("Set BITSLIP_CORPUS to the corpus's folder; see docs/testing.md.");
}

export const corpusPath = (name: string) => join(root, name);
export const corpusBytes = (name: string) => new Uint8Array(readFileSync(corpusPath(name)));
export const expected = (name: string) => JSON.parse(readFileSync(corpusPath(`expected/${name}`), "utf8"));
export const sha256 = (data: Uint8Array | string) => createHash("sha256").update(data).digest("hex");

/** `test`, or a skip if any of the corpus files is absent. */
export const testWith = (...names: string[]) => test.skipIf(!names.every((name) => existsSync(corpusPath(name))));

export const hasProgram = (name: string) => !spawnSync(name, ["--version"]).error;

export const STOCK_1541_ROM = "roms/dos1541-325302-01+901229-05.bin";

export const C64_ROMS = ["roms/kernal-901227-03.bin", "roms/basic-901226-01.bin", "roms/chargen-901225-01.bin"];

export function c64Roms() {
  const [kernal, basic, chargen] = C64_ROMS.map(corpusBytes);
  return { kernal, basic, chargen };
}
