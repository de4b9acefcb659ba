/** What a user has of a computer: its keys, its joystick and its screen. */
import { BitslipError, checkInteger } from "../base/error.js";
import * as state from "../base/state.js";

export interface Picture {
  readonly width: number;
  readonly height: number;
  /** Row by row, an index into `palette` for each pixel. */
  readonly pixels: Uint8Array;
  /** Each colour as 0xRRGGBB. */
  readonly palette: readonly number[];
}

/** A key or a switch of the joystick that is held down for a time, counted from power-on. */
export interface Press {
  readonly key: string;
  readonly fromSeconds: number;
  readonly toSeconds: number;
}

export interface Peripherals {
  /** The computer's own, as on any device. */
  readonly hostHz: number;
  readonly cycle: number;
  /** Types each character when the program next asks for a key. "\n" is Return. */
  type(text: string): void;
  /** Presses or releases a key or a switch of the joystick, now or at a later cycle. A key is a character or a name. */
  setKey(key: string, down: boolean, cycle?: number): void;
  /** Whether the screen shows text, in the computer's own characters. */
  readonly showsText: boolean;
  /** The text screen, a line for each row, whether or not it is on show. */
  text(): string;
  picture(): Picture;
}

/** @internal Every computer has these, besides its own names and its characters. */
export const JOYSTICK = ["JoyUp", "JoyDown", "JoyLeft", "JoyRight", "Fire"] as const;

/** @internal */
export const KEYS_STATE = state.record({
  held: state.list(state.text),
  changes: state.list(state.record({ cycle: state.count, key: state.text, down: state.bool })),
  text: state.text,
});

type KeysState = state.StateOf<typeof KEYS_STATE>;

/** @internal The keys of one model of computer. */
export interface KeyLayout {
  /** With its article. */
  readonly computer: string;
  readonly names: readonly string[];
  /** The key that types a character, if any does. */
  keyOf(character: string): string | undefined;
}

/** @internal The keys that are down, those that will change, and the text that is still to be typed. */
export class Keys {
  held: readonly string[] = [];
  text = "";
  private changes: KeysState["changes"] = [];

  constructor(private readonly layout: KeyLayout) {}

  /** That of the next change. */
  get dueCycle(): number {
    return this.changes.length > 0 ? this.changes[0].cycle : Infinity;
  }

  type(text: string): void {
    const typed = state.checkArgument("the text", text, state.text).replace(/\r\n?/g, "\n");
    const missing = [...typed].find((character) => !this.layout.keyOf(character));
    if (missing) throw new BitslipError("bad-argument", `${this.layout.computer} has no key for "${missing}"`);
    this.text += typed;
  }

  /** The cycles count from power-on. */
  set(name: string, down: boolean, cycle: number, nowCycle: number): void {
    const { computer, names } = this.layout;
    const key = this.keyNamed(String(name));
    if (!key)
      throw new BitslipError(
        "bad-argument",
        `${computer} has no key "${name}": give a character, or ${names.join(", ")}`,
      );
    checkInteger("cycle", cycle, nowCycle, Number.MAX_SAFE_INTEGER);
    const index = this.changes.findLastIndex((change) => change.cycle <= cycle) + 1;
    this.changes.splice(index, 0, { cycle, key, down: Boolean(down) });
  }

  /** Makes the next change. Gives the key if it has gone down. */
  change(): string | undefined {
    const [{ key, down }] = this.changes.splice(0, 1);
    this.held = [...this.held.filter((other) => other !== key), ...(down ? [key] : [])];
    return down ? key : undefined;
  }

  save(): KeysState {
    return { held: [...this.held], changes: [...this.changes], text: this.text };
  }

  prepare({ held, changes, text }: KeysState): () => void {
    const isKey = (key: string): boolean => this.keyNamed(key) === key;
    if (
      ![...held, ...changes.map(({ key }) => key)].every(isKey) ||
      ![...text].every((each) => this.layout.keyOf(each))
    )
      throw state.badState(`it has a key that ${this.layout.computer} has not`);
    return () => {
      this.held = held;
      this.changes = changes;
      this.text = text;
    };
  }

  private keyNamed(name: string): string | undefined {
    const { names, keyOf } = this.layout;
    return name.length === 1 ? keyOf(name) : names.find((each) => each.toLowerCase() === name.toLowerCase());
  }
}
