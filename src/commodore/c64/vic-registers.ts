/** The VIC-II's registers, and the shape of a PAL frame. Cycles within a line count from 0. */

export const LINE_CYCLES = 63;
export const FRAME_LINES = 312;
export const FRAME_CYCLES = 19_656;
export const SPRITES = 8;
export const COLUMNS = 40;
export const ROWS = 25;

export const MSB_X = 0x10;
export const CONTROL_1 = 0x11;
export const RASTER = 0x12;
export const LPX = 0x13;
export const LPY = 0x14;
export const SPRITE_ENABLE = 0x15;
export const CONTROL_2 = 0x16;
export const Y_EXPAND = 0x17;
export const POINTERS = 0x18;
export const IRQ_FLAGS = 0x19;
export const IRQ_MASK = 0x1a;
export const PRIORITY = 0x1b;
export const SPRITE_MULTICOLOUR = 0x1c;
export const X_EXPAND = 0x1d;
export const SPRITE_HITS = 0x1e;
export const DATA_HITS = 0x1f;
export const BORDER = 0x20;
export const BACKGROUND_0 = 0x21;
export const SPRITE_SHARED_0 = 0x25;
export const SPRITE_COLOUR_0 = 0x27;
export const REGISTER_COUNT = 0x2f;

/** The bits of the two control registers. */
export const SCROLL = 0x07;
export const RSEL = 0x08;
export const DEN = 0x10;
export const BMM = 0x20;
export const ECM = 0x40;
export const CSEL = 0x08;
export const MCM = 0x10;

/** The bits of the interrupt registers. */
export const IRST = 0x01;
export const IMBC = 0x02;
export const IMMC = 0x04;
export const ILP = 0x08;

/** A line is noted as the registers, and then what the chip's counters held. These are offsets in that note. */
export const NOTE_BANK = 0x30;
export const NOTE_MATRIX = 0x31;
export const NOTE_VC_LOW = 0x32;
export const NOTE_VC_HIGH = 0x33;
export const NOTE_RC = 0x34;
export const NOTE_IS_IDLE = 0x35;
export const NOTE_IS_BORDER = 0x36;
export const NOTE_SPRITES = 0x37;
/** Three bytes for each sprite. */
export const NOTE_SPRITE_DATA = 0x38;
export const NOTE_BYTES = 0x50;
