/** A controller's register as a debugger shows it, even one that no CPU can read. */
export interface Register {
  readonly name: string;
  readonly value: number;
  readonly bits: number;
  /** What the value means. */
  readonly note?: string;
}

/** The names of the bits that are set, the top one first. A name of "-" is left out. */
export function flags(value: number, names: string): string {
  const all = names.split(" ");
  return all.filter((name, i) => name !== "-" && (value >> (all.length - 1 - i)) & 1).join(" ");
}

/** A register of eight bits, which `bitNames` explains if it is given. */
export function byteRegister(name: string, value: number, bitNames?: string): Register {
  return { name, value, bits: 8, ...(bitNames && { note: flags(value, bitNames) }) };
}
