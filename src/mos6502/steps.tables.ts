/** Each opcode as a list of steps, one for each bus cycle after its fetch. The CPU runs them. */
import { type Mode, OPCODES } from "./opcodes.js";
import { Operation, STEPS_PER_OPCODE, STORES, Step, WRITES } from "./steps.js";

const OPERATIONS = `nop lda ldx ldy lax las ora and eor adc sbc cmp cpx cpy bit anc alr arr ane lxa axs pla plp
  tax tay txa tya tsx txs inx iny dex dey clc sec cli sei clv cld sed asl rol lsr ror inc dec
  sta stx sty sax sha shx shy tas pha php`.split(/\s+/);

/** The undocumented opcodes that modify memory and then use the result. */
const COMBINED: Readonly<Record<string, readonly string[]>> = {
  slo: ["asl", "ora"],
  rla: ["rol", "and"],
  sre: ["lsr", "eor"],
  rra: ["ror", "adc"],
  dcp: ["dec", "cmp"],
  isc: ["inc", "sbc"],
};

const ADDRESSING: Readonly<Record<Mode, readonly Step[]>> = {
  imp: [],
  acc: [],
  imm: [],
  zp: [Step.ZeroPage],
  zpx: [Step.ZeroPage, Step.IndexZeroPageX],
  zpy: [Step.ZeroPage, Step.IndexZeroPageY],
  abs: [Step.AddressLow, Step.AddressHigh],
  abx: [Step.AddressLow, Step.AddressHighX, Step.FixPage],
  aby: [Step.AddressLow, Step.AddressHighY, Step.FixPage],
  izx: [Step.ZeroPage, Step.IndexZeroPageX, Step.PointerLow, Step.AddressHigh],
  izy: [Step.ZeroPage, Step.PointerLow, Step.AddressHighY, Step.FixPage],
  ind: [Step.AddressLow, Step.AddressHigh, Step.PointerLow, Step.JumpHigh],
  rel: [Step.BranchOffset, Step.BranchTaken, Step.BranchFixPage],
};

const PUSH = [Step.BeforePush, Step.Written];
const PULL = [Step.BeforeStack, Step.BeforePull, Step.Execute];
const IRREGULAR: Readonly<Record<string, readonly Step[]>> = {
  "brk imp": [
    Step.BreakPadding,
    Step.BeforePushLow,
    Step.BeforePushStatus,
    Step.BeforeVector,
    Step.PointerLow,
    Step.JumpHigh,
  ],
  "jsr abs": [Step.CallLow, Step.BeforePushHigh, Step.BeforePushLow, Step.BeforeCallHigh, Step.JumpHigh],
  "rts imp": [Step.BeforeStack, Step.BeforePull, Step.PullLow, Step.ReturnHigh, Step.AfterReturn],
  "rti imp": [Step.BeforeStack, Step.BeforePull, Step.PullStatus, Step.PullLow, Step.JumpHigh],
  "jmp abs": [Step.AddressLow, Step.JumpHigh],
  "jmp ind": ADDRESSING.ind,
  "pha imp": PUSH,
  "php imp": PUSH,
  "pla imp": PULL,
  "plp imp": PULL,
  "jam imp": [Step.Jam, Step.Jammed],
};

/** By opcode * STEPS_PER_OPCODE + cycle. Cycle 0 of every opcode is a Fetch. */
export const STEPS = new Uint8Array(256 * STEPS_PER_OPCODE + 1);
/** What to do with a value that has been read, or what to store. */
export const OPERATION = new Uint8Array(256);
/** How to modify memory or the accumulator first; Nop for neither. */
export const MODIFICATION = new Uint8Array(256);
/** 1 if the byte after the opcode is its own. */
export const HAS_OPERAND = new Uint8Array(256);

for (const [opcode, { mnemonic, mode }] of OPCODES.entries()) {
  const names = COMBINED[mnemonic] ?? [opcode === 0xab ? "lxa" : mnemonic];
  const [first, second = Operation.Nop] = names.map((name) => Math.max(OPERATIONS.indexOf(name), Operation.Nop));
  const modifies = first >= Operation.Asl && first <= Operation.Dec;
  MODIFICATION[opcode] = modifies ? first : Operation.Nop;
  OPERATION[opcode] = mode === "acc" ? Operation.Lda : modifies ? second : first;
  HAS_OPERAND[opcode] = mode === "imp" || mode === "acc" ? 0 : 1;

  const access =
    mode === "rel"
      ? []
      : first >= Operation.Sta
        ? [Step.Written]
        : modifies && mode !== "acc"
          ? [Step.ReadOld, Step.WriteOld, Step.Execute]
          : [Step.Execute];
  const steps = IRREGULAR[`${mnemonic} ${mode}`] ?? [...ADDRESSING[mode], ...access];
  STEPS.set(
    steps.map((step, i) => step | flagsOf(step, steps[i - 1])),
    opcode * STEPS_PER_OPCODE + 1,
  );
}

function flagsOf(step: Step, previous: Step | undefined): number {
  if (step === Step.Written) return WRITES | STORES;
  const pushes = step >= Step.BeforePushLow && step <= Step.BeforeVector && step !== Step.BreakPadding;
  return pushes || step === Step.WriteOld || previous === Step.WriteOld ? WRITES : 0;
}
