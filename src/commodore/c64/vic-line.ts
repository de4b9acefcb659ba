/**
 * The pixels of one line, from the VIC-II's note of it. Characters and bitmaps come from memory as it is now. X
 * coordinates are those of the sprites' registers. A change in mid-line is not shown, nor an opened side border.
 */
import type { Memory } from "./memory.js";
import * as R from "./vic-registers.js";

const FIRST_GRAPHICS_X = 24;
const LINE_PIXELS = 504;
const SPRITE_PIXELS = 24;
const BLACK = 0;
/** Beside a colour: sprites collide with this pixel, and can pass behind it. */
const FOREGROUND = 0x10;

export class VicLine {
  /** For each X, the sprites that are there. All 0 between calls. */
  private readonly owners = new Uint8Array(LINE_PIXELS);
  /** Where the note of the line in hand begins. */
  private at = 0;

  constructor(
    private readonly memory: Memory,
    private readonly notes: Uint8Array,
  ) {}

  /** Fills `out` with colours, from `firstX` on, which may be below 0. */
  draw(line: number, firstX: number, out: Uint8Array): void {
    this.at = line * R.NOTE_BYTES;
    const isWide = (this.noted(R.CONTROL_2) & R.CSEL) !== 0;
    const [leftX, rightX] = isWide ? [24, 344] : [31, 335];
    out.fill(this.noted(R.BORDER));
    if (this.noted(R.NOTE_IS_BORDER)) return;
    for (let x = leftX; x < rightX; x++) out[x - firstX] = this.pixelAt(x) & 0x0f;
    for (let n = R.SPRITES - 1; n >= 0; n--) {
      for (let i = 0, width = this.widthOf(n); i < width; i++) {
        const [x, colour] = [this.xOf(n, i), this.spritePixel(n, i)];
        if (colour < 0 || x < leftX || x >= rightX) continue;
        const behind = this.noted(R.PRIORITY) & (1 << n) ? this.pixelAt(x) : 0;
        out[x - firstX] = behind & FOREGROUND ? behind & 0x0f : colour;
      }
    }
  }

  /** The byte of character or bitmap data that is fetched for a column. */
  graphicsAt(line: number, column: number): number {
    this.at = line * R.NOTE_BYTES;
    return this.graphicsOf(column);
  }

  /** The sprites that touch another on this line. */
  readonly spriteHits = (line: number): number => {
    const { owners } = this;
    let hits = 0;
    this.at = line * R.NOTE_BYTES;
    for (let n = 0; n < R.SPRITES; n++) {
      if (!this.isNearAnother(n)) continue;
      for (let i = 0, width = this.widthOf(n); i < width; i++) {
        if (this.spritePixel(n, i) < 0) continue;
        const x = this.xOf(n, i);
        if (owners[x] !== 0) hits |= owners[x] | (1 << n);
        owners[x] |= 1 << n;
      }
    }
    owners.fill(0);
    return hits;
  };

  /** The sprites that touch the foreground on this line. */
  readonly dataHits = (line: number): number => {
    let hits = 0;
    this.at = line * R.NOTE_BYTES;
    for (let n = 0; n < R.SPRITES && !this.noted(R.NOTE_IS_BORDER); n++) {
      for (let i = 0, width = this.widthOf(n); i < width && (hits & (1 << n)) === 0; i++)
        if (this.spritePixel(n, i) >= 0 && this.pixelAt(this.xOf(n, i)) & FOREGROUND) hits |= 1 << n;
    }
    return hits;
  };

  private noted(offset: number): number {
    return this.notes[this.at + offset];
  }

  /** 0 for one that has no pixel on this line. */
  private widthOf(n: number): number {
    const data = R.NOTE_SPRITE_DATA + 3 * n;
    const isBlank = (this.noted(data) | this.noted(data + 1) | this.noted(data + 2)) === 0;
    if ((this.noted(R.NOTE_SPRITES) & (1 << n)) === 0 || isBlank || this.leftOf(n) >= LINE_PIXELS) return 0;
    return SPRITE_PIXELS << ((this.noted(R.X_EXPAND) >> n) & 1);
  }

  private leftOf(n: number): number {
    return this.noted(2 * n) | (((this.noted(R.MSB_X) >> n) & 1) << 8);
  }

  private xOf(n: number, pixel: number): number {
    return (this.leftOf(n) + pixel) % LINE_PIXELS;
  }

  private isNearAnother(n: number): boolean {
    const width = this.widthOf(n);
    for (let other = 0; other < R.SPRITES && width > 0; other++) {
      const distance = (this.leftOf(other) - this.leftOf(n) + LINE_PIXELS) % LINE_PIXELS;
      const mayTouch = other !== n && (distance < width || LINE_PIXELS - distance < 2 * SPRITE_PIXELS);
      if (mayTouch && this.widthOf(other) > (distance < width ? 0 : LINE_PIXELS - distance)) return true;
    }
    return false;
  }

  /** A colour, or -1 where the sprite is clear. */
  private spritePixel(n: number, pixel: number): number {
    const bit = pixel >> ((this.noted(R.X_EXPAND) >> n) & 1);
    const data = this.noted(R.NOTE_SPRITE_DATA + 3 * n + (bit >> 3));
    const pair =
      this.noted(R.SPRITE_MULTICOLOUR) & (1 << n) ? (data >> (~bit & 6)) & 3 : ((data >> (~bit & 7)) & 1) << 1;
    return pair === 0 ? -1 : this.noted(pair === 2 ? R.SPRITE_COLOUR_0 + n : R.SPRITE_SHARED_0 + (pair >> 1));
  }

  private vcOf(column: number): number {
    return (this.noted(R.NOTE_VC_LOW) + (this.noted(R.NOTE_VC_HIGH) << 8) + column) & 0x3ff;
  }

  private codeOf(column: number): number {
    return this.noted(R.NOTE_IS_IDLE) ? 0 : this.memory.fetch((this.noted(R.NOTE_MATRIX) << 10) | this.vcOf(column));
  }

  private graphicsOf(column: number): number {
    const control = this.noted(R.CONTROL_1);
    const pointers = this.noted(R.POINTERS);
    const cell =
      control & R.BMM ? ((pointers & 8) << 7) | this.vcOf(column) : ((pointers & 0x0e) << 7) | this.codeOf(column);
    const address = this.noted(R.NOTE_IS_IDLE) ? 0x3fff : (cell << 3) | this.noted(R.NOTE_RC);
    return this.memory.fetch((this.noted(R.NOTE_BANK) << 14) | (control & R.ECM ? address & 0x39ff : address));
  }

  /** The colour of the graphics, perhaps with FOREGROUND. */
  private pixelAt(x: number): number {
    const offset = x - FIRST_GRAPHICS_X - (this.noted(R.CONTROL_2) & R.SCROLL);
    const column = offset >> 3;
    if (column < 0 || column >= R.COLUMNS) return this.noted(R.BACKGROUND_0);
    const control = this.noted(R.CONTROL_1);
    const isBitmap = (control & R.BMM) !== 0;
    const mcm = (this.noted(R.CONTROL_2) & R.MCM) !== 0;
    const data = this.graphicsOf(column);
    const code = this.codeOf(column);
    const own = this.noted(R.NOTE_IS_IDLE) ? BLACK : this.memory.colours[this.vcOf(column)] & 0x0f;
    const inPairs = mcm && (isBitmap || own >= 8);
    const pair = inPairs ? (data >> (~offset & 6)) & 3 : (data >> (~offset & 7)) & 1 ? 3 : 0;

    let colour: number;
    if (control & R.ECM && (isBitmap || mcm)) colour = BLACK;
    else if (!isBitmap && pair === 3) colour = mcm ? own & 7 : own;
    else if (!isBitmap) colour = this.noted(R.BACKGROUND_0 + (control & R.ECM ? code >> 6 : pair));
    else if (!mcm) colour = pair === 3 ? code >> 4 : code & 0x0f;
    else colour = pair === 0 ? this.noted(R.BACKGROUND_0) : pair === 1 ? code >> 4 : pair === 2 ? code & 0x0f : own;
    return pair >= 2 ? colour | FOREGROUND : colour;
  }
}
