/** From a mnemonic and the form of its operand to an opcode. */
import { type Mode, OPCODES } from "../opcodes.js";
import { type Expression, evaluate, isByteSized, type Names, parseExpression } from "./expression.js";
import type { Cursor } from "./line.js";

const MODES_OF = new Map<string, Map<Mode, number>>();
for (const [opcode, { mnemonic, mode, documented }] of OPCODES.entries()) {
  const modes = MODES_OF.get(mnemonic) ?? new Map<Mode, number>();
  if (documented || !modes.has(mode)) modes.set(mode, opcode);
  MODES_OF.set(mnemonic, modes);
}

export const isMnemonic = (word: string): boolean => MODES_OF.has(word);

interface Operand {
  /** The modes that its form allows, best first. */
  readonly modes: readonly Mode[];
  readonly value?: Expression;
}

function parseIndirect(cursor: Cursor, names: Names): Operand | undefined {
  const start = cursor.position;
  if (!cursor.accept("(")) return undefined;
  const value = parseExpression(cursor, names);
  if (cursor.accept(",", "x", ")")) return { modes: ["izx"], value };
  if (cursor.accept(")", ",", "y")) return { modes: ["izy"], value };
  if (cursor.accept(")") && cursor.atEnd) return { modes: ["ind"], value };
  cursor.position = start; // The brackets only group.
  return undefined;
}

function parseDirect(cursor: Cursor, names: Names): Operand {
  const forcedWide = cursor.accept("a", ":");
  const forcedShort = !forcedWide && cursor.accept("z", ":");
  const value = parseExpression(cursor, names);
  let [short, wide]: Mode[] = ["zp", "abs"];
  if (cursor.accept(",", "x")) [short, wide] = ["zpx", "abx"];
  else if (cursor.accept(",", "y")) [short, wide] = ["zpy", "aby"];
  if (forcedWide || forcedShort) return { modes: [forcedWide ? wide : short], value };
  // As in ca65, an address that a later line defines is taken to be 16 bits wide.
  const known = evaluate(value);
  const fits = known === undefined ? isByteSized(value) : known >= 0 && known < 0x100;
  const modes = fits ? [short, wide] : [wide, short];
  return { modes: short === "zp" ? [...modes, "rel"] : modes, value };
}

function parseOperand(cursor: Cursor, names: Names): Operand {
  if (cursor.atEnd) return { modes: ["imp", "acc"] };
  if (cursor.peek(1) === "" && cursor.accept("a")) return { modes: ["acc"] };
  if (cursor.accept("#")) return { modes: ["imm"], value: parseExpression(cursor, names) };
  return parseIndirect(cursor, names) ?? parseDirect(cursor, names);
}

export function parseInstruction(cursor: Cursor, names: Names): { opcode: number; mode: Mode; value?: Expression } {
  const mnemonic = cursor.next().toLowerCase();
  const { modes, value } = parseOperand(cursor, names);
  for (const mode of modes) {
    const opcode = MODES_OF.get(mnemonic)?.get(mode);
    if (opcode !== undefined) return { opcode, mode, value };
  }
  throw cursor.error(value ? `${mnemonic} has no such addressing mode` : `${mnemonic} needs an address or a value`);
}
