/** An Apple II's keyboard, whose latch holds the last key until a program clears its strobe, and the game port. */
import * as state from "../../base/state.js";
import { JOYSTICK, KEYS_STATE, type KeyLayout, Keys } from "../../chips/peripherals.js";

const STROBE = 0x80;
// biome-ignore format: a table
const CODES: Readonly<Record<string, number>> = {
  Return: 0x0d, Space: 0x20, Escape: 0x1b, Left: 0x08, Right: 0x15, Up: 0x0b, Down: 0x0a, Tab: 0x09, Delete: 0x7f,
};
const CONTROL = "Control";
/** A IIe's two Apple keys are these buttons too. */
const BUTTONS = ["Fire", "Fire1"];
const AXES = [
  ["JoyLeft", "JoyRight"],
  ["JoyUp", "JoyDown"],
];
/** The ROM counts a paddle's time in turns of 11 cycles, from 0 to 255. */
const CENTRE_CYCLES = 11 * 128;

export const KEYBOARD_STATE = state.record({ keys: KEYS_STATE, latch: state.u8, paddleCycle: state.count });

type KeyboardState = state.StateOf<typeof KEYBOARD_STATE>;

function layoutOf(hasLowerCase: boolean): KeyLayout {
  return {
    computer: "an Apple II",
    names: [...Object.keys(CODES), CONTROL, ...JOYSTICK, BUTTONS[1]],
    keyOf(character) {
      if (character === "\n" || character === " ") return character === " " ? "Space" : "Return";
      return character > "\x7f" ? undefined : hasLowerCase ? character : character.toUpperCase();
    },
  };
}

/** Cycles count from power-on. */
export class Keyboard {
  readonly keys: Keys;
  private latch = 0;
  private paddleCycle = 0;
  private readonly layout: KeyLayout;

  constructor(hasLowerCase: boolean) {
    this.layout = layoutOf(hasLowerCase);
    this.keys = new Keys(this.layout);
  }

  peek(cycle: number): number {
    const { keys } = this;
    while (keys.dueCycle <= cycle) {
      const key = keys.change();
      if (key !== undefined) this.press(key);
    }
    return this.latch;
  }

  /** A program that finds no key is asking for one. */
  read(cycle: number): number {
    const { keys } = this;
    if (this.peek(cycle) < STROBE && keys.text !== "") {
      this.press(this.layout.keyOf(keys.text[0]) as string);
      keys.text = keys.text.slice(1);
    }
    return this.latch;
  }

  clearStrobe(cycle: number): void {
    this.latch = this.peek(cycle) & ~STROBE;
  }

  isAnyDown(cycle: number): boolean {
    this.peek(cycle);
    return this.keys.held.some((key) => key.length === 1 || key in CODES);
  }

  startPaddles(cycle: number): void {
    this.paddleCycle = cycle;
  }

  /** One of the eight inputs at $C060: the cassette, three buttons and four paddles. */
  input(cycle: number, index: number): boolean {
    this.peek(cycle);
    const isDown = (key: string): boolean => this.keys.held.includes(key);
    if (index < 4) return isDown(BUTTONS[index - 1]);
    const [less, more] = AXES[index & 1];
    return cycle - this.paddleCycle < (isDown(less) ? 0 : isDown(more) ? 2 * CENTRE_CYCLES : CENTRE_CYCLES);
  }

  save(cycle: number): KeyboardState {
    const latch = this.peek(cycle);
    return { keys: this.keys.save(), latch, paddleCycle: this.paddleCycle };
  }

  prepare(saved: KeyboardState): () => void {
    const restoreKeys = this.keys.prepare(saved.keys);
    return () => {
      restoreKeys();
      this.latch = saved.latch;
      this.paddleCycle = saved.paddleCycle;
    };
  }

  private press(key: string): void {
    const code = key.length === 1 ? key.charCodeAt(0) : CODES[key];
    if (code !== undefined)
      this.latch = STROBE | (code >= 0x40 && this.keys.held.includes(CONTROL) ? code & 0x1f : code);
  }
}
