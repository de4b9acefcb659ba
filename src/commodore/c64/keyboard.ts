/** The keyboard's matrix and the two joysticks, which share the ports of CIA 1. A closed switch pulls a pin low. */
import { JOYSTICK, type KeyLayout } from "../../chips/peripherals.js";

/** A row for each pin of port A, and a column for each of port B. */
const MATRIX = `
  InstDel Return Right  F7 F1    F3         F5        Down
  3      W      A       4  Z     S          E         Shift
  5      R      D       6  C     F          T         X
  7      Y      G       8  B     H          U         V
  9      I      J       0  M     K          O         N
  +      P      L       -  .     :          @         ,
  £      *      ;     Home RightShift =     ↑         /
  1      ←      Control 2  Space Commodore  Q         RunStop`
  .trim()
  .split(/\s+/);

/** What a key gives with Shift. */
// biome-ignore format: a table
const SHIFTED: Readonly<Record<string, string>> = {
  "!": "1", '"': "2", "#": "3", $: "4", "%": "5", "&": "6", "'": "7", "(": "8", ")": "9", "[": ":", "]": ";", "<": ",",
  ">": ".", "?": "/", Left: "Right", Up: "Down", F2: "F1", F4: "F3", F6: "F5", F8: "F7",
};
const STAND_INS: Readonly<Record<string, string>> = { " ": "Space", "\n": "Return", "^": "↑", _: "←", "\\": "£" };
/** The plain names are port 2's, which most games use. */
const JOYSTICK_1 = JOYSTICK.map((name) => `${name}1`);
/** It is wired to NMI. */
export const RESTORE = "Restore";

export const LAYOUT: KeyLayout = {
  computer: "a C64",
  names: [
    ...[...MATRIX, ...Object.keys(SHIFTED)].filter(({ length }) => length > 1),
    RESTORE,
    ...JOYSTICK,
    ...JOYSTICK_1,
  ],
  keyOf(character) {
    const key = STAND_INS[character] ?? character.toUpperCase();
    return MATRIX.includes(key) || key in SHIFTED ? key : undefined;
  },
};

/** The pin of port A that a key's row is on, as a bit. */
export function rowBitOf(key: string): number {
  return 1 << (MATRIX.indexOf(SHIFTED[key] ?? key) >> 3);
}

export class Keyboard {
  /** The levels of the pins, after `scan`. */
  pinsA = 0xff;
  pinsB = 0xff;
  /** For each row, the columns that it is joined to. */
  private readonly rows = new Uint8Array(8);
  private isAnyDown = false;
  private joystickA = 0;
  private joystickB = 0;

  hold(keys: readonly string[]): void {
    const bitsOf = (names: readonly string[]): number =>
      names.reduce((bits, name, i) => bits | (keys.includes(name) ? 1 << i : 0), 0);
    this.rows.fill(0);
    for (const key of keys.flatMap((each) => (each in SHIFTED ? [SHIFTED[each], "Shift"] : each))) {
      const index = MATRIX.indexOf(key);
      if (index >= 0) this.rows[index >> 3] |= 1 << (index & 7);
    }
    this.isAnyDown = this.rows.some(Boolean);
    this.joystickA = bitsOf(JOYSTICK);
    this.joystickB = bitsOf(JOYSTICK_1);
  }

  /** A low spreads through every closed key, either way, so three keys can make a ghost of a fourth. */
  scan(outputA: number, outputB: number): void {
    let lowA = (~outputA & 0xff) | this.joystickA;
    let lowB = (~outputB & 0xff) | this.joystickB;
    for (let before = -1; this.isAnyDown && before !== lowA + lowB; ) {
      before = lowA + lowB;
      for (let row = 0; row < 8; row++) {
        if (this.rows[row] & lowB) lowA |= 1 << row;
        if (lowA & (1 << row)) lowB |= this.rows[row];
      }
    }
    this.pinsA = lowA ^ 0xff;
    this.pinsB = lowB ^ 0xff;
  }
}
