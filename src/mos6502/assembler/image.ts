/** The bytes being laid down, and the fields among them that wait for later symbols. */
import type { Expression } from "./expression.js";
import { type SourcePlace, sourceError } from "./line.js";

export type Field = "byte" | "word" | "branch";

export class Image {
  private readonly memory = new Uint8Array(0x10000);
  private readonly fields: { address: number; field: Field; value: Expression }[] = [];
  pc: number;

  constructor(public origin: number) {
    this.pc = origin;
  }

  moveTo(address: number, place: SourcePlace): void {
    if (address < 0 || address > 0xffff) throw sourceError(place, `${address} is not an address`);
    if (this.pc === this.origin) this.origin = this.pc = address;
    else if (address >= this.pc) this.fill(address - this.pc, 0, place);
    else throw sourceError(place, ".org goes back, but a program is one run of rising addresses");
  }

  fill(count: number, value: number, place: SourcePlace): void {
    if (count < 0) throw sourceError(place, `cannot reserve ${count} bytes`);
    if (value < 0 || value > 0xff) throw sourceError(place, `${value} does not fit in a byte`);
    if (this.pc + count > 0x10000) throw sourceError(place, "the program runs past $FFFF");
    this.memory.fill(value, this.pc, this.pc + count);
    this.pc += count;
  }

  add(field: Field, value: Expression): void {
    this.fields.push({ address: this.pc, field, value });
    this.fill(field === "word" ? 2 : 1, 0, value.place);
  }

  finish(resolve: (value: Expression) => number): Uint8Array {
    for (const { address, field, value } of this.fields) {
      let number = resolve(value);
      if (field === "branch") {
        number -= address + 1;
        if (number < -128 || number > 127) throw sourceError(value.place, `a branch cannot reach ${number} bytes`);
      } else {
        const limit = field === "word" ? 0x10000 : 0x100;
        if (number < -limit / 2 || number >= limit) {
          throw sourceError(value.place, `${number} does not fit in a ${field}`);
        }
      }
      this.memory[address] = number;
      if (field === "word") this.memory[address + 1] = number >> 8;
    }
    return this.memory.slice(this.origin, this.pc);
  }
}
