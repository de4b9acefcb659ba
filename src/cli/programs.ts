/** 6502 programs that a command names: a file of source, or a test ROM. */
import { dirname, resolve } from "node:path";
import { BitslipError } from "../base/error.js";
import { assemble, type Program } from "../mos6502/assembler.js";
import type { TestRom } from "../mos6502/bench.js";
import { decodeSource } from "../mos6502/source-text.js";
import { COMPUTERS, computerWith } from "../systems/choose.js";
import type { Programs } from "../systems/system.js";
import { isFile, readInput } from "./files.js";

/** A test ROM, with the id of the computer that it is for. */
export interface MachineRom {
  readonly machine: string;
  readonly rom: TestRom;
}

export async function testRoms(only?: string): Promise<MachineRom[]> {
  const lists = (only ? [only] : COMPUTERS.map(({ id }) => id)).map(async (machine) => {
    const { programs } = await computerWith(machine).load();
    return (programs?.testRoms ?? []).map((rom) => ({ machine, rom }));
  });
  return (await Promise.all(lists)).flat();
}

export async function findProgram(
  name: string,
  machine?: string,
): Promise<{ name: string; source: string; test?: MachineRom }> {
  if (isFile(name)) return { name, source: decodeSource(readInput(name)) };
  const test = (await testRoms(machine)).find(({ rom }) => rom.name === name);
  if (test) return { name, source: test.rom.source, test };
  throw new BitslipError(
    "bad-argument",
    `${name} is neither a file nor a test ROM${machine ? ` for ${machine}` : ""}; run --list names those`,
  );
}

export function assembled(name: string, source: string, { includes, defaultOrigin }: Programs): Program {
  const include = (file: string): string => {
    const path = resolve(dirname(name), file);
    const isUsers = isFile(name) && isFile(path);
    return Object.hasOwn(includes, file) && !isUsers ? includes[file] : decodeSource(readInput(path));
  };
  const program = assemble(source, { name, include, origin: defaultOrigin });
  if (program.bytes.length === 0) throw new BitslipError("bad-source", `${name} holds no code`);
  return program;
}
