import { type Mode, OPCODES, OPERAND_BYTES } from "./opcodes.js";

export interface Instruction {
  readonly address: number;
  readonly length: number;
  /** As the assembler reads it. */
  readonly text: string;
}

const FORMS: Readonly<Record<Mode, string>> = {
  imp: "",
  acc: " a",
  imm: " #_",
  zp: " _",
  zpx: " _,x",
  zpy: " _,y",
  abs: " _",
  abx: " _,x",
  aby: " _,y",
  ind: " (_)",
  izx: " (_,x)",
  izy: " (_),y",
  rel: " _",
};

const hex = (value: number, digits: number): string => `$${value.toString(16).toUpperCase().padStart(digits, "0")}`;

export function disassemble(peek: (address: number) => number, address: number): Instruction {
  const byteAt = (offset: number): number => peek((address + offset) & 0xffff);
  const { mnemonic, mode } = OPCODES[byteAt(0)];
  const length = 1 + OPERAND_BYTES[mode];
  let operand = "";
  if (mode === "rel") operand = hex((address + 2 + ((byteAt(1) << 24) >> 24)) & 0xffff, 4);
  else if (length === 2) operand = hex(byteAt(1), 2);
  else if (length === 3) {
    const looksLikeZeroPage = byteAt(2) === 0 && mode !== "ind";
    operand = (looksLikeZeroPage ? "a:" : "") + hex(byteAt(1) | (byteAt(2) << 8), 4);
  }
  return { address, length, text: mnemonic + FORMS[mode].replace("_", () => operand) };
}

/**
 * Where to begin so as to come to `pc` in `rows` at most, and not before `first`. From further back, a wrong start has
 * time to fall in step.
 */
export function leadUpTo(peek: (address: number) => number, pc: number, rows: number, first = 0): number {
  for (let from = Math.max(pc - 3 * rows - 8, first); from < pc; from++) {
    const addresses: number[] = [];
    let address = from;
    for (; address < pc; address += disassemble(peek, address).length) addresses.push(address);
    if (address === pc) return addresses[Math.max(addresses.length - rows, 0)] ?? pc;
  }
  return pc;
}
