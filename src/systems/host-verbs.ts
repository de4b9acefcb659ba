/** The bridge's line for each call that a JavaScript host can make to a device. It loads no chip. */
import { SRQ } from "../commodore/serial/lines.js";
import type { SavedState } from "../device/saved-state.js";
import { boardOf } from "./board.js";
import type { Extras } from "./system.js";

/** A line's letter, and its numbers after the tick. One that is undefined is left out. */
export type Line = readonly [letter: string, ...values: (number | undefined)[]];

/** Each gets the arguments after the cycle. `memory` is the recorder's own, for a verb that needs one. */
type Verbs = Readonly<Record<string, (args: never, memory: { value: number }) => Line>>;

export interface HostVerbs {
  /** The controller's id, and the hosts that it can be recorded as. */
  readonly via: string;
  readonly machines: readonly string[];
  /** For a class that has several. */
  readonly model?: string;
  readonly verbs: Verbs;
  /** Those of members that are ports of their own, by the member's name. */
  readonly ports?: Readonly<Record<string, Verbs>>;
  /** The bits of a reply that the machine sees, if not all. */
  readonly replyMask?: number;
  /** What a line does that the machine cannot, if anything. */
  problemOf?(line: Line): string | undefined;
  /** Where a host builds the device from parts of its own choice: the note from which a replay builds the same. */
  boardOf?(device: never): string;
}

const REGISTERS: Verbs = {
  read: ([register]: number[]) => ["R", register],
  write: ([register, value]: number[]) => ["W", register, value],
};

const MAC: Verbs = {
  ...REGISTERS,
  setSel: ([high]: unknown[]) => ["S", high ? 1 : 0],
  addPwm: ([values]: ArrayLike<number>[]) => ["P", ...Array.from(values, (value) => value & 63)],
};

/** The two lines are bits of one register. */
const diskRegister =
  (bit: number) =>
  ([on]: unknown[], memory: { value: number }): Line => {
    memory.value = on ? memory.value | bit : memory.value & ~bit;
    return ["D", memory.value];
  };

const iwmHosts = (via: string): HostVerbs[] => [
  { via, machines: ["mac128k", "macplus", "maciix"], verbs: MAC },
  { via, machines: ["apple2"], verbs: REGISTERS },
  { via, machines: ["apple2gs"], verbs: { ...REGISTERS, setSel: diskRegister(0x80), setEnable35: diskRegister(0x40) } },
];

const SEPARATOR: Verbs = {
  status: () => ["R", 0],
  read: () => ["R", 1],
  shifter: () => ["R", 2],
  turns: () => ["R", 3],
  setMotor: ([on]: unknown[]) => ["M", on ? 1 : 0],
  step: ([direction]: number[]) => ["T", direction > 0 ? 1 : 0],
  selectHead: ([head]: number[]) => ["S", head],
  setCellTime: ([cellNs]: number[]) => ["C", Math.round(cellNs)],
  startRead: ([options]: { sync?: number; wordCells?: number }[]) => ["G", options?.wordCells ?? 16, options?.sync],
  setSync: ([sync]: number[]) => ["Y", sync],
  write: ([cells, count]: number[]) => ["O", cells, count],
  stop: () => ["Q"],
};

const UPD765: Verbs = {
  ...REGISTERS,
  setCellTime: SEPARATOR.setCellTime,
  setMotor: ([on, unit]: number[]) => ["M", on ? 1 : 0, unit],
  dmaRead: () => ["R", 3],
  dmaWrite: ([value]: number[]) => ["W", 3, value],
  terminalCount: () => ["T"],
};

const WD177X: Verbs = {
  ...REGISTERS,
  setCellTime: SEPARATOR.setCellTime,
  selectHead: SEPARATOR.selectHead,
  selectDrive: ([unit]: number[]) => ["D", unit],
  setDensity: ([density]: string[]) => ["F", density === "fm" ? 1 : 0],
};

const SERIAL: Verbs = {
  lines: () => ["R", 0],
  pull: ([lines]: number[]) => ["W", 0, lines],
  runUntilReady: () => ["U"],
};

const PARALLEL: Verbs = {
  lines: () => ["R", 1],
  pull: ([lines]: number[]) => ["W", 1, lines],
  takeStrobe: () => ["R", 2],
  strobe: () => ["W", 2, 0],
};

const fastDrive = (via: string): HostVerbs[] => [
  {
    via,
    machines: ["c64"],
    verbs: SERIAL,
    replyMask: ~SRQ,
    problemOf: ([letter, , lines = 0]) => (letter === "W" && lines & SRQ ? "a c64 pulled SRQ" : undefined),
  },
  { via, machines: ["c128"], verbs: SERIAL },
];

/** By the name in a device's saved state. */
export const HOST_VERBS: Readonly<Record<string, readonly HostVerbs[]>> = {
  1541: [
    {
      via: "1541",
      machines: ["c64", "c128"],
      // It is not wired to SRQ.
      verbs: { ...SERIAL, pull: ([lines]: number[]) => ["W", 0, lines & ~SRQ] },
      ports: { parallel: PARALLEL },
    },
  ],
  1571: fastDrive("1571"),
  1581: fastDrive("1581"),
  disk2: [{ via: "disk2", machines: ["apple2"], verbs: REGISTERS }],
  iwm: iwmHosts("iwm"),
  swim: iwmHosts("swim"),
  DataSeparator: [{ via: "separator", machines: ["amiga"], verbs: SEPARATOR }],
  Upd765: [{ via: "upd765", machines: ["cpc", "pc"], verbs: UPD765, boardOf }],
  Wd177x: [
    { via: "wd1772", machines: ["atarist", "bbc"], model: "1772", verbs: WD177X, boardOf },
    { via: "wd1770", machines: ["atarist", "bbc"], model: "1770", verbs: WD177X, boardOf },
  ],
};

/** What is fitted to a 1541, as its saved state has it. Any other device has none. */
export function extrasOfState(saved: SavedState): Extras {
  const { board } = saved as { board?: { extraRam?: number[]; cable?: object } };
  return { extraRam: board?.extraRam, parallelCable: board?.cable !== undefined };
}
