/** What run-instructions.ts needs to know of each opcode, packed so that one load gives it all. */

/** How an instruction finds its operand, or that it is one of a kind. Those that are Other go a cycle at a time. */
// biome-ignore format: a table
export const enum Kind {
  Other, NextByte, ZeroPage, ZeroPageX, ZeroPageY, Absolute, AbsoluteX, AbsoluteY, IndirectY,
  Branch, Call, Return, Push, Pull, Unmask,
}

/**
 * The low byte is the Kind, and the next the Operation. A Branch has there the flag that it tests, which is none for
 * JMP, and in the third byte the value that it waits for.
 */
export const enum Trait {
  OperationShift = 8,
  /** Three bits. A read that crosses a page takes one more. */
  CyclesShift = 16,
  WritesMemory = 1 << 19,
  BytesShift = 24,
}
