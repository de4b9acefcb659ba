/** The traits of each opcode. */
import { BRANCH_FLAG } from "./alu.js";
import { OPCODES } from "./opcodes.js";
import { Operation } from "./steps.js";
import { MODIFICATION, OPERATION } from "./steps.tables.js";
import { Kind, OnA } from "./traits.js";

const KIND_OF: Readonly<Record<string, Kind>> = {
  ...{ imp: Kind.Implied, acc: Kind.Implied, imm: Kind.Immediate, rel: Kind.Branch },
  ...{ zp: Kind.ZeroPage, zpx: Kind.ZeroPageX, zpy: Kind.ZeroPageY },
  ...{ abs: Kind.Absolute, abx: Kind.AbsoluteX, aby: Kind.AbsoluteY, izy: Kind.IndirectY },
  ...{ jmp: Kind.Branch, jsr: Kind.Call, rts: Kind.Return },
  ...{ pha: Kind.Push, pla: Kind.Pull, cli: Kind.Unmask },
  ...{ brk: Kind.Other, rti: Kind.Other, php: Kind.Other, plp: Kind.Other },
};

export const KINDS = Uint8Array.from(OPCODES, ({ mnemonic, mode, documented }) =>
  documented && mode in KIND_OF ? (KIND_OF[mnemonic] ?? KIND_OF[mode]) : Kind.Other,
);

/** An `Operation` or an `OnA`. A branch has the flag that it tests, and JMP has none. */
export const EFFECTS = Uint8Array.from(OPCODES, ({ mode }, opcode) => {
  if (KINDS[opcode] === Kind.Other) return Operation.Nop;
  if (mode === "rel") return BRANCH_FLAG[opcode >> 6];
  return mode === "acc" ? MODIFICATION[opcode] - Operation.Asl + OnA.Asl : MODIFICATION[opcode] || OPERATION[opcode];
});
