import { existsSync, readFileSync } from "node:fs";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { Disk, openDisk } from "../../src/index.js";
import { Debugger } from "../../src/inspect/index.js";
import { c64Running } from "../support/c64.js";
import { randomBytes } from "../support/random.js";
import { PAL_HZ } from "./1541-work.js";
import type { Figure } from "./measure.js";
import { peakMb } from "./peak-memory.js";
import { mediansBesideYardstick } from "./yardstick.js";

const corpus = (name: string) => `${process.env.BITSLIP_CORPUS}/${name}`;
const ROMS = { kernal: "kernal-901227-03.bin", basic: "basic-901226-01.bin", chargen: "chargen-901225-01.bin" };
const STOCK = "roms/dos1541-325302-01+901229-05.bin";
/** Each is loading from its third second to the one given. */
const LOADERS = [
  ["com-giana.g64", 18],
  ["vice-bitnax.d64", 48],
  ["demo-memento-mori.d64", 15],
];

/** Our test programs' routines read the first file, with the screen on. */
const OWN_LOADER = `
        lda #$1B
        sta VIC + CONTROL_1
        ldy #0
:       dex
        bne :-
        dey
        bne :-
        lda #<star
        ldx #>star
        ldy #$F0
        jsr send_text
        ldy #$60
        jsr talk
:       jsr receive
        jmp :-
star:   .byte 1, "*"
        .include "serial.inc"`;

function diskWithLongFile() {
  const drive = new Drive1541({ disk: new Disk({ medium: "commodore" }) });
  drive.runUntilReady();
  const host = new SerialHost(drive);
  host.command("N:BENCH,01");
  host.save("LONG", Uint8Array.of(1, 8, ...randomBytes(1, 38_000)));
  return drive.eject();
}

/** From the third second on, when the ROMs have started. */
function timesRealTime(
  c64: C64,
  lastSecond: number,
  run = (cycles) => c64.runTo(c64.cycle + cycles),
  begin = (state) => c64.restore(state),
) {
  c64.runTo(3 * PAL_HZ);
  const state = c64.save();
  const { seconds, yardstickHz } = mediansBesideYardstick(() => {
    begin(state);
    run((lastSecond - 3) * PAL_HZ);
  });
  if (!c64.busy && !c64.drive.led) throw new Error("the drive is not loading");
  return { value: (lastSecond - 3) / seconds, yardstickHz };
}

export function* run(): Generator<Figure> {
  const disk = diskWithLongFile();
  const unit = "x real time";
  yield {
    name: "C64, our own loader and DOS: a long file",
    ...timesRealTime(c64Running(OWN_LOADER, { disk }), 33),
    unit,
  };
  if (![STOCK, ...Object.values(ROMS).map((name) => `roms/${name}`)].every((name) => existsSync(corpus(name)))) return;

  const roms = Object.fromEntries(
    Object.entries(ROMS).map(([key, name]) => [key, readFileSync(corpus(`roms/${name}`))]),
  );
  const booting = (each: Disk, rom: Uint8Array | undefined) => {
    const c64 = new C64(new Drive1541({ disk: each, rom }), roms);
    c64.autostart();
    return c64;
  };
  const stock = readFileSync(corpus(STOCK));
  yield { name: "C64, KERNAL and our DOS: LOAD", ...timesRealTime(booting(disk, undefined), 33), unit };
  yield { name: "C64, KERNAL and the stock ROM: LOAD", ...timesRealTime(booting(disk, stock), 33), unit };
  for (const [name, lastSecond] of LOADERS.filter(([each]) => existsSync(corpus(`commodore/${each}`)))) {
    const c64 = booting(openDisk(readFileSync(corpus(`commodore/${name}`))), stock);
    yield { name: `C64, the stock ROM: ${name}`, ...timesRealTime(c64, lastSecond), unit };
  }

  for (const [breakpoint, lastSecond] of [
    [{ kind: "command", text: "M-E" }, 33],
    [{ kind: "sync", longerThan: 999 }, 9],
    [{ kind: "weak" }, 5],
  ]) {
    const c64 = booting(disk, stock);
    let debug: Debugger;
    const begin = (state) => {
      debug?.detach();
      c64.restore(state);
      debug = new Debugger(c64);
      debug.breakOn(breakpoint);
    };
    const fastForward = (cycles) => {
      for (const end = debug.cycle + cycles; debug.cycle < end; ) debug.fastForward(end - debug.cycle);
    };
    yield {
      name: `C64 in the debugger, with a ${breakpoint.kind} breakpoint: LOAD`,
      ...timesRealTime(c64, lastSecond, fastForward, begin),
      unit,
    };
  }
  const image = corpus("commodore/com-archon.g64");
  for (const seconds of existsSync(image) ? ["200", "1800"] : []) {
    const args = ["dist/cli.cjs", "run", "--disk", image, "--roms", corpus("roms"), "--seconds", seconds];
    yield { name: `bitslip run, com-archon.g64 for ${seconds} s, peak memory`, value: peakMb(args), unit: "MB" };
  }
}
