/** How an Apple II and a IIe are stored. */
import * as state from "../../base/state.js";
import { romShape, romStateOf } from "../../device/rom-socket.js";
import { HOST_HZ, INNER_STATE, type Migration, type StateFormat } from "../../device/saved-state.js";
import { CPU_STATE } from "../../mos6502/cpu.js";
import { KEYBOARD_STATE, Keyboard } from "./keyboard.js";
import { LANGUAGE_CARD_BYTES, LANGUAGE_CARD_STATE } from "./language-card.js";
import { AUX_BYTES, RAM_BYTES } from "./memory.js";
import { TEXT } from "./soft-switches.js";

const FIELDS = {
  hostHz: HOST_HZ,
  cycle: state.count,
  cpu: CPU_STATE,
  ram: state.bytes(RAM_BYTES),
  cardRom: romShape(0x100),
  languageCard: LANGUAGE_CARD_STATE,
  languageCardRam: state.bytes(LANGUAGE_CARD_BYTES),
  keyboard: KEYBOARD_STATE,
  controller: INNER_STATE,
};

const STATE = state.record({ ...FIELDS, rom: romShape(0x3000), auxRam: state.bytes(0), switches: state.u16 });

export type Apple2State = state.StateOf<typeof STATE>;

/** The CRC-32s of our ROMs as they were released with version 1. */
const VERSION_1_ROM = 0xc40cdf09;
const VERSION_1_CARD_ROM = 0x5883fb34;

/** Version 1 had one memory: the 64 KiB that the CPU sees, a page for lost writes, and the language card's RAM. */
const fromVersion1: Migration = (old, hostHz) => {
  const memory = state.bytes(0x10100 + LANGUAGE_CARD_BYTES)(old.memory, "memory");
  return {
    ...old,
    hostHz,
    cycle: state.fields(old.cpu, "cpu").cycle,
    ram: memory.subarray(0, RAM_BYTES),
    rom: romStateOf(memory.subarray(0xd000, 0x10000), VERSION_1_ROM),
    cardRom: romStateOf(memory.subarray(0xc600, 0xc700), VERSION_1_CARD_ROM),
    languageCardRam: memory.subarray(0x10100),
  };
};

/** Version 2 had no keyboard or video. */
const fromVersion2: Migration = (old) => ({
  ...old,
  auxRam: new Uint8Array(0),
  switches: TEXT,
  keyboard: new Keyboard(false).save(0),
});

export const APPLE2_FORMAT: StateFormat<Apple2State> = {
  device: "apple2",
  // The low byte is a IIe's.
  shape: (value, path) => {
    const saved = STATE(value, path);
    if (saved.switches & 0xff) throw state.badState("it has a IIe's switches");
    return saved;
  },
  migrations: [fromVersion1, fromVersion2],
};

export const APPLE2E_FORMAT: StateFormat<Apple2State> = {
  device: "apple2e",
  shape: state.record({
    ...FIELDS,
    rom: romShape(0x4000),
    auxRam: state.bytes(AUX_BYTES),
    switches: state.int(0, 0x1ffff),
  }),
  migrations: [],
};
