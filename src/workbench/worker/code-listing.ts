/** The disassembly round the PC, with the labels of a program and a ROM. It stands still while the PC moves within it. */
import { hex } from "../../base/bytes.js";
import type { Session } from "../../inspect/session.js";
import type { Program } from "../../mos6502/assembler.js";
import { leadUpTo } from "../../mos6502/disassembler.js";
import type { CodeLine } from "../protocol.js";

const FIRST_ROM_ADDRESS = 0xc000;

/** What a listing needs of a program. */
export interface Labels {
  readonly origin: number;
  readonly symbols: { name: string; value: number }[];
  /** Of its instructions. */
  readonly addresses: number[];
}

export function labelsOf({ origin, symbols, lines }: Program): Labels {
  return { origin, symbols: Array.from(symbols, ([name, value]) => ({ name, value })), addresses: [...lines.keys()] };
}

export class CodeListing {
  labels: Labels | undefined;
  private readonly session: Session;
  private readonly romSymbols: readonly [string, number][];
  private values = new Map<string, number>();
  /** Not those of page zero, where a constant could pass for an address. */
  private names = new Map<number, string>();
  private firstAddress = 0;

  constructor(session: Session, romSymbols: Readonly<Record<string, number>>) {
    this.session = session;
    // A ROM's names for RAM would be wrong for a program that is loaded there.
    this.romSymbols = Object.entries(romSymbols).filter(([, value]) => value >= FIRST_ROM_ADDRESS);
    this.setLabels(undefined);
  }

  setLabels(labels: Labels | undefined): void {
    const symbols = [...this.romSymbols, ...(labels?.symbols.map(({ name, value }) => [name, value] as const) ?? [])];
    this.labels = labels;
    this.values = new Map(symbols);
    this.names = new Map(symbols.flatMap(([name, value]) => (value > 0xff ? [[value, name]] : [])));
  }

  /** A label as its address, and any other word as it is. */
  spell(word: string): string {
    const value = this.values.get(word);
    return value === undefined ? word : `$${hex(value)}`;
  }

  around(pc: number, rows: number): CodeLine[] {
    if (rows === 0) return [];
    const shown = this.session.disassemble(this.firstAddress, rows);
    if (!shown.slice(0, -2).some(({ address }) => address === pc)) this.firstAddress = this.leadUpTo(pc, rows >> 1);
    return this.session.disassemble(this.firstAddress, rows).map(({ address, text }) => ({
      address,
      label: this.names.get(address),
      text: text.replace(/\$([\dA-F]{4})/, (number, digits) => this.names.get(Number.parseInt(digits, 16)) ?? number),
    }));
  }

  private leadUpTo(pc: number, rows: number): number {
    const first = this.labels?.addresses.includes(pc) ? this.labels.origin : 0;
    return leadUpTo((address) => this.session.memory(address, 1)[0], pc, rows, first);
  }
}
