import { flags, type Register } from "../../drive/registers.js";
import type { SerialBoard } from "../drive/board.js";
import type { GcrCircuit } from "./gcr-circuit.js";

/** What a debugger shows of a 1541. */
export function registersOf(board: SerialBoard, { readShifter, bitCount, writeShifter }: GcrCircuit): Register[] {
  const at = (name: string, address: number, note?: (value: number) => string): Register => {
    const value = board.peek(address);
    return { name, value, bits: 8, ...(note && { note: note(value) }) };
  };
  const portB = (value: number): string =>
    `density ${(value >> 5) & 3}, phase ${value & 3} ${flags(value ^ 0x90, "SYNC - - PROTECTED LED MOTOR - -")}`.trim();
  const control = (value: number): string =>
    `${value >> 5 === 6 ? "write" : "read"}${(value & 0x0e) === 0x0c ? "" : ", BYTE READY on"}`;
  const interrupts = (value: number): string => flags(value, "- T1 T2 CB1 CB2 SR CA1 CA2");
  return [
    at("$1C00 drive", 0x1c00, portB),
    at("$1C01 data", 0x1c01),
    at("$1C0C PCR", 0x1c0c, control),
    at("$1C0D IFR", 0x1c0d, interrupts),
    at("$1800 bus", 0x1800, (value) => flags(value, "ATN - - ATNA CLK-OUT CLK DATA-OUT DATA")),
    at("$180D IFR", 0x180d, interrupts),
    { name: "read shifter", value: readShifter, bits: 10 },
    { name: "bit counter", value: bitCount, bits: 3 },
    { name: "write shifter", value: writeShifter, bits: 8 },
  ];
}
