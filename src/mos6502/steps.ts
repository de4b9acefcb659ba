/** The steps that instructions are made of. This file imports nothing, so that the build inlines its numbers. */

/** Named for what the cycle's bus access is. A step ends by setting up the next access. */
export const enum Step {
  Fetch,
  /** The last read of an instruction: its operand, or a dummy. */
  Execute,
  /** The last write. */
  Written,
  ZeroPage,
  IndexZeroPageX,
  IndexZeroPageY,
  AddressLow,
  AddressHigh,
  AddressHighX,
  AddressHighY,
  /** A read from the address before its carry is added. */
  FixPage,
  PointerLow,
  ReadOld,
  WriteOld,
  BranchOffset,
  BranchTaken,
  BranchFixPage,
  JumpHigh,
  /** Dummy reads that lead to the stack. */
  BeforePush,
  BeforeStack,
  BeforePull,
  PullStatus,
  PullLow,
  ReturnHigh,
  AfterReturn,
  CallLow,
  BeforePushHigh,
  BeforePushLow,
  BeforeCallHigh,
  BreakPadding,
  BeforePushStatus,
  BeforeVector,
  Jam,
  Jammed,
}

/** What an instruction does with its operand. The order is that of OPERATIONS in steps.tables.ts. */
// biome-ignore format: a table
export const enum Operation {
  Nop, Lda, Ldx, Ldy, Lax, Las, Ora, And, Eor, Adc, Sbc, Cmp, Cpx, Cpy, Bit,
  Anc, Alr, Arr, Ane, Lxa, Axs, Pla, Plp,
  Tax, Tay, Txa, Tya, Tsx, Txs, Inx, Iny, Dex, Dey, Clc, Sec, Cli, Sei, Clv, Cld, Sed,
  Asl, Rol, Lsr, Ror, Inc, Dec,
  Sta, Stx, Sty, Sax, Sha, Shx, Shy, Tas, Pha, Php,
}

export const STEPS_PER_OPCODE = 8;
/** Flags beside a step: its cycle is a write; it is a store, whose value is made when it starts. */
export const WRITES = 0x40;
export const STORES = 0x80;
export const STEP_MASK = 0x3f;
