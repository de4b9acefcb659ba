import { Apple2Bench } from "../../src/apple/apple2/apple2-bench.js";
import { APPLE_II_HZ } from "../../src/apple/disk2/disk2.js";
import { slot6 } from "../support/apple2.js";
import { corpusBytes } from "./corpus.js";

export const APPLE_ROMS = ["roms/Apple2_Plus.rom", "roms/341-0027-p5.bin"];
const KEYBOARD = 0xc000;
const KEY_STROBE = 0xc010;

/** The bench with an Apple II Plus's ROMs, and a keyboard. */
export function appleIIPlus(disk, driveOptions = {}, via: "disk2" | "iwm" = "disk2", roms = {}) {
  const { card, drive } = slot6(disk, driveOptions, via);
  const [rom, cardRom] = APPLE_ROMS.map(corpusBytes);
  const bench = new Apple2Bench(card, drive, { rom, cardRom, ...roms });
  const { bus } = bench.cpu;
  let keys = "";
  let keySeen = false;
  let keyPolls = 0;
  const touch = (address: number) => {
    if (address === KEY_STROBE && keySeen) [keys, keySeen] = [keys.slice(1), false];
  };
  bench.cpu.bus = {
    ...bus,
    read(address) {
      touch(address);
      if ((address & 0xfff0) !== KEYBOARD) return bus.read(address);
      keyPolls++;
      keySeen = keys !== "";
      return keySeen ? keys.charCodeAt(0) | 0x80 : 0;
    },
    write(address, value) {
      touch(address);
      bus.write(address, value);
    },
  };
  return {
    bench,
    drive,
    /** Returns how often the program looked for a key meanwhile. */
    run(seconds: number, text = "") {
      keys += text.replaceAll("\n", "\r");
      keyPolls = 0;
      bench.runCpuTo(bench.cpu.cycle + seconds * APPLE_II_HZ);
      return keyPolls;
    },
    screen: () => String.fromCharCode(...Array.from({ length: 0x400 }, (_, i) => bench.peek(0x400 + i) & 0x7f)),
  };
}
