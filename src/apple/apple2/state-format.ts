/** How the bare Apple II is stored. */
import * as state from "../../base/state.js";
import { romShape, romStateOf } from "../../device/rom-socket.js";
import { HOST_HZ, INNER_STATE, type Migration, type StateFormat } from "../../device/saved-state.js";
import { CPU_STATE } from "../../mos6502/cpu.js";
import { LANGUAGE_CARD_BYTES, LANGUAGE_CARD_STATE } from "./language-card.js";

export const RAM_BYTES = 0xc000;

const STATE = state.record({
  hostHz: HOST_HZ,
  cycle: state.count,
  cpu: CPU_STATE,
  ram: state.bytes(RAM_BYTES),
  rom: romShape(0x3000),
  cardRom: romShape(0x100),
  languageCard: LANGUAGE_CARD_STATE,
  languageCardRam: state.bytes(LANGUAGE_CARD_BYTES),
  controller: INNER_STATE,
});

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

export const APPLE2_FORMAT: StateFormat<Apple2State> = { device: "apple2", shape: STATE, migrations: [fromVersion1] };
