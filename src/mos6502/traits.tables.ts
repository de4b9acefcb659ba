/** The traits of each opcode. */
import { BRANCH_FLAG } from "./alu.js";
import { OPCODES, OPERAND_BYTES } from "./opcodes.js";
import { Operation, STEP_MASK, STEPS_PER_OPCODE, Step } from "./steps.js";
import { MODIFICATION, OPERATION, STEPS } from "./steps.tables.js";
import { Kind, Trait } from "./traits.js";

const KINDS: Readonly<Record<string, Kind>> = {
  ...{ imp: Kind.NextByte, acc: Kind.NextByte, imm: Kind.NextByte, rel: Kind.Branch },
  ...{ zp: Kind.ZeroPage, zpx: Kind.ZeroPageX, zpy: Kind.ZeroPageY },
  ...{ abs: Kind.Absolute, abx: Kind.AbsoluteX, aby: Kind.AbsoluteY, izy: Kind.IndirectY },
  ...{ jmp: Kind.Branch, jsr: Kind.Call, rts: Kind.Return, pha: Kind.Push, pla: Kind.Pull },
  ...{ brk: Kind.Other, rti: Kind.Other, php: Kind.Other, plp: Kind.Other, cli: Kind.Unmask },
};

export const TRAITS = Int32Array.from(OPCODES, ({ mnemonic, mode, documented }, opcode) => {
  const kind = documented && mode in KINDS ? (KINDS[mnemonic] ?? KINDS[mode]) : Kind.Other;
  if (kind === Kind.Other || mnemonic === "jmp") return kind;
  if (kind === Kind.Branch) {
    const flag = BRANCH_FLAG[opcode >> 6];
    return ((opcode & 0x20 ? flag : 0) << Trait.CyclesShift) | (flag << Trait.OperationShift) | kind;
  }
  const operation = MODIFICATION[opcode] || OPERATION[opcode];
  const writes = operation >= Operation.Asl && mode !== "acc";
  let cycles = 1;
  for (let step = opcode * STEPS_PER_OPCODE + 1; STEPS[step] !== Step.Fetch; step++) {
    if (writes || (STEPS[step] & STEP_MASK) !== Step.FixPage) cycles++;
  }
  const size = ((1 + OPERAND_BYTES[mode]) << Trait.BytesShift) | (cycles << Trait.CyclesShift);
  return size | (writes ? Trait.WritesMemory : 0) | (operation << Trait.OperationShift) | kind;
});
