// It also runs in a checkout of release 3f4896a, so it uses only what that has.
import { existsSync, readFileSync } from "node:fs";
import { Drive1541 } from "../../src/commodore/index.js";
import { Debugger } from "../../src/inspect/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { cpuSeconds, type Figure } from "./measure.js";

const stockPath = `${process.env.BITSLIP_CORPUS}/roms/dos1541-325302-01+901229-05.bin`;

/** Has the firmware read every fifth sector of tracks 1 to 17, over and over, and jams if one is bad. */
const READER = `
start:  lda #1
        sta $08
track:  ldx #0
sector: stx $09
        lda #$80
        sta $01
        cli
:       lda $01
        bmi :-
        cmp #1
        bne bad
        txa
        adc #4
        cmp #21
        bcc :+
        sbc #21
:       tax
        bne sector
        inc $08
        lda $08
        cmp #18
        bne track
        beq start
bad:    .byte 2`;

function reading(rom) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  drive.runUntilReady();
  const debug = new Debugger(drive);
  debug.poke(
    0x500,
    assemble(`lda #$B0\nldx #1\nstx $08\nsta $01\n: lda $01\nbmi :-\n${READER}`, { origin: 0x500 }).bytes,
  );
  debug.jump(0x500);
  return debug;
}

/** Neither is ever hit: nothing runs there, and GCR has no such bytes. */
function withBreakpoints(debug) {
  debug.clear();
  debug.breakOn({ kind: "pc", address: 0x0700 });
  debug.breakOn({ kind: "bytes", pattern: [0x52, 0x00, 0x01] });
  return debug;
}

function expecting(reason: string, stop) {
  if (stop.reason !== reason) throw new Error(`it stopped for ${stop.reason}, at cycle ${stop.cycle}`);
}

function speedOf(debug) {
  return 2e6 / cpuSeconds(() => expecting("cycles", debug.run(2e6)));
}

/** Runs until the default cap drops the start, and then all the way back: once as it is, and once with new breakpoints. */
function* runsBack(debug): Generator<Figure> {
  for (const { earliestCycle } = debug; debug.earliestCycle === earliestCycle; ) expecting("cycles", debug.run(2e6));
  const { cycle } = debug;
  const back = () => {
    const before = process.cpuUsage();
    expecting("start", debug.runBack());
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  };
  yield { name: "Run back over a 1541's full history, with no hit", value: back(), unit: "ms" };
  debug.goTo(cycle);
  withBreakpoints(debug);
  yield { name: "the same, with breakpoints that were set since", value: back(), unit: "ms" };
}

export async function* run(): AsyncGenerator<Figure> {
  const { openSession } = await import("../../src/inspect/session");
  const session = await openSession(randomCommodoreDisk(1).disk);
  yield { name: "1541 in the debugger, reading", value: 1e6 / cpuSeconds(() => session.run(1e6)), unit: "cycles/s" };
  const stepsBack = () => {
    for (let i = 0; i < 25; i++) session.stepBack("byte", 77);
  };
  yield { name: "a step back, over a snapshot's span", value: (1000 * cpuSeconds(stepsBack)) / 25, unit: "ms" };

  const stock = existsSync(stockPath) ? [["the stock ROM", reading(readFileSync(stockPath))]] : [];
  const works = [["a held head", session], ["our DOS", reading(undefined)], ...stock];
  for (const [name, debug] of works)
    yield {
      name: `1541 with a pc and a bytes breakpoint, ${name}`,
      value: speedOf(withBreakpoints(debug)),
      unit: "cycles/s",
    };
  // A held head takes every byte, which makes it the slowest of them.
  yield* runsBack(session);
}
