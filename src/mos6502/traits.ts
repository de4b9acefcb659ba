/** What run-instructions.ts needs to know of an opcode. */

/** How an instruction finds its operand, or that it is one of a kind. Those that are Other go a cycle at a time. */
// biome-ignore format: a table
export const enum Kind {
  Other, Implied, Immediate, ZeroPage, ZeroPageX, ZeroPageY, Absolute, AbsoluteX, AbsoluteY, IndirectY,
  Branch, Call, Return, Push, Pull, Unmask,
}

/** The shifts of the accumulator. Their numbers follow those of `Operation`, in the order of its shifts. */
// biome-ignore format: a table
export const enum OnA { Asl = 56, Rol, Lsr, Ror }
