/** 6502 programs that a command names: a file of source, or a test ROM. */
import { dirname, resolve } from "node:path";
import { extensionOf } from "../base/archive.js";
import { latin1Text } from "../base/bytes.js";
import { BitslipError } from "../base/error.js";
import { assemble, type Program } from "../mos6502/assembler.js";
import type { TestRom } from "../mos6502/bench.js";
import { programOfPrg } from "../mos6502/prg.js";
import { decodeSource } from "../mos6502/source-text.js";
import { COMPUTERS, type Computer, computerOfPrg, computerWith } from "../systems/choose.js";
import type { Programs } from "../systems/system.js";
import { about, isFile, readInput } from "./files.js";

/** A test ROM, with the id of the computer that it is for. */
export interface MachineRom {
  readonly machine: string;
  readonly rom: TestRom;
}

/** A program as it was named: source, or else a PRG file. */
export interface FoundProgram {
  readonly name: string;
  readonly source: string;
  readonly test?: MachineRom;
  readonly prg?: Uint8Array;
}

export async function testRoms(only?: string): Promise<MachineRom[]> {
  const lists = (only ? [only] : COMPUTERS.map(({ id }) => id)).map(async (machine) => {
    const { programs } = await computerWith(machine).load();
    return (programs?.testRoms ?? []).map((rom) => ({ machine, rom }));
  });
  // Two computers may share their tests.
  return (await Promise.all(lists)).flat().filter(({ rom }, i, all) => all.findIndex((each) => each.rom === rom) === i);
}

export async function findProgram(name: string, machine?: string): Promise<FoundProgram> {
  if (isFile(name) && extensionOf(name) === "prg") {
    const prg = readInput(name);
    about(name, () => programOfPrg(prg));
    return { name, source: "", prg };
  }
  if (isFile(name)) return { name, source: decodeSource(readInput(name)) };
  const test = (await testRoms(machine)).find(({ rom }) => rom.name === name);
  if (test) return { name, source: test.rom.source, test };
  throw new BitslipError(
    "bad-argument",
    `${name} is neither a file nor a test ROM${machine ? ` for ${machine}` : ""}; run --list names those`,
  );
}

/** The computer that a program is for, where it shows that. */
export function machineOf({ test, prg }: FoundProgram): string | undefined {
  return prg ? computerOfPrg(programOfPrg(prg).origin) : test?.machine;
}

/** Refuses a test ROM that is for another machine. */
export function checkTestRom({ name, test }: FoundProgram, system: Computer, programs: Programs | undefined): void {
  if (!test || programs?.testRoms.includes(test.rom)) return;
  throw new BitslipError("bad-argument", `${name} is for the ${test.machine}, not ${system.computer.name}`);
}

export function assembled({ name, source, prg }: FoundProgram, { includes, defaultOrigin }: Programs): Program {
  if (prg) return programOfPrg(prg);
  const include = (file: string): string => {
    const path = resolve(dirname(name), file);
    const isUsers = isFile(name) && isFile(path);
    return Object.hasOwn(includes, file) && !isUsers ? includes[file] : decodeSource(readInput(path));
  };
  const program = assemble(source, { name, include, origin: defaultOrigin });
  if (program.bytes.length === 0) throw new BitslipError("bad-source", `${name} holds no code`);
  return program;
}

/** Whether a C64's program owes a verdict. One that is packed hides its store to $D7FF, so `isWaitedFor` decides. */
export function givesVerdict(bytes: Uint8Array, isWaitedFor: boolean): boolean {
  return isWaitedFor || /[\x8c-\x8e]\xff\xd7/.test(latin1Text(bytes));
}
