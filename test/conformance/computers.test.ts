// Real software on our computers, with their makers' ROMs.

import { describe, expect } from "vitest";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { openDisk } from "../../src/index.js";
import { Debugger } from "../../src/inspect/index.js";
import { pullsUntil } from "../support/c64.js";
import { bitslip } from "../support/cli.js";
import { C64_ROMS, c64Roms, corpusBytes, corpusPath, expected, STOCK_1541_ROM, testWith } from "./corpus.js";

const PAL_HZ = 985_248;
const NEEDED = [...C64_ROMS, STOCK_1541_ROM];
const run = (...args) => bitslip(["run", "--roms", corpusPath("roms"), "--json", ...args]);

/** The colours that cover at least a thousandth of the picture. */
function coloursOf(c64) {
  const { pixels } = c64.picture();
  return [...new Set(pixels)]
    .filter((colour) => pixels.filter((each) => each === colour).length > 100)
    .sort((a, b) => a - b);
}

describe.each(["stock", "ours"])("a C64 whose drive's DOS is %s:", (dos) => {
  function booted(file: string) {
    const c64 = new C64(
      new Drive1541({
        rom: dos === "ours" ? undefined : corpusBytes(STOCK_1541_ROM),
        disk: openDisk(corpusBytes(file)),
      }),
      c64Roms(),
    );
    c64.autostart();
    return c64;
  }

  for (const { prg, disk, seconds } of expected("c64-tests.json")) {
    testWith(
      ...NEEDED,
      prg,
      disk ?? prg,
    )(`${prg} passes${dos === "stock" ? ", in about the time that it takes in MAME" : ""}`, () => {
      const result = run(
        "--dos",
        dos,
        "--machine",
        "c64",
        corpusPath(prg),
        ...(disk ? ["--disk", corpusPath(disk)] : []),
      );
      expect([result.status, result.json().stop]).toEqual([0, "pass"]);
      if (dos === "stock") expect(Math.abs(result.json().seconds - seconds)).toBeLessThan(1.5);
    });
  }

  for (const { file, seconds, pulls } of expected("loaders.json")) {
    testWith(...NEEDED, file)(`${file} works the bus about as much as in MAME`, () => {
      const count = pullsUntil(booted(file), seconds);
      expect(count / pulls).toBeGreaterThan(0.8);
      expect(count / pulls).toBeLessThan(1.25);
    });
  }

  testWith(...NEEDED, "commodore/com-archon.g64")(
    "Archon stops on the M-W that moves its head, and then reaches its title",
    () => {
      const c64 = booted("commodore/com-archon.g64");
      const debug = new Debugger(c64);
      debug.breakOn({ kind: "command", text: "M-W" });
      const stop = debug.fastForward(300e6);
      expect(stop.event).toMatchObject({ text: expect.stringContaining("M-W\0\x1c\x01"), track: 34 });
      debug.focus = "host";
      while (debug.cpu().pc >= 0xe000) expect(debug.stepBack("routine").reason).toBe("step");
      // The game's own JSR, from which the KERNAL was entered.
      expect([debug.memory(debug.cpu().pc, 1)[0], debug.place.track]).toEqual([0x20, 34]);
      debug.goTo(stop.cycle + 50_000);
      expect(debug.place.track).toBe(34.5);
      debug.detach();
      c64.runTo(215 * PAL_HZ);
      // The authors in yellow, the copyright in light blue and the prompt in orange.
      expect(coloursOf(c64)).toEqual(expect.arrayContaining([0, 7, 8, 14]));
    },
  );

  testWith(...NEEDED, "commodore/com-giana.g64")(
    "Giana Sisters passes its check on track 36, and reaches its title",
    () => {
      const { tracks, screen } = run(
        "--dos",
        dos,
        "--disk",
        corpusPath("commodore/com-giana.g64"),
        "--press",
        "26:Space,70:Space",
        "--seconds",
        "150",
      ).json();
      expect([tracks.includes(36), screen]).toEqual([true, expect.stringMatching(/1987.BY.TIME.WARP/)]);
    },
  );

  testWith(...NEEDED, "commodore/com-loderunner.g64")(
    "Lode Runner reaches its title of white, red and blue on black",
    () => {
      const c64 = booted("commodore/com-loderunner.g64");
      c64.runTo(85 * PAL_HZ);
      expect(coloursOf(c64)).toEqual([0, 1, 2, 6]);
    },
  );

  testWith(...NEEDED, "commodore/vice-bitnax.d64")("Bitnax marks its files green, and begins a second pass", () => {
    const c64 = booted("commodore/vice-bitnax.d64");
    const marks = new Map();
    for (let cycle = 8 * PAL_HZ; cycle < 52 * PAL_HZ; cycle += 20_000) {
      c64.runTo(cycle);
      for (let file = 0; file < 28; file++)
        if ((c64.peek(0xd800 + 21 * 40 + file) & 15) !== 15) marks.set(file, c64.peek(0xd800 + 21 * 40 + file) & 15);
    }
    expect([...marks.values()]).toEqual(Array(28).fill(5));
    expect(c64.text().split("\n")[23]).toBe("A@");
  });

  for (const file of ["commodore/demo-memento-mori.d64", "commodore/demo-the-dive.d64"]) {
    testWith(...NEEDED, file)(`${file} is still loading parts and changing its picture after a minute`, () => {
      const c64 = booted(file);
      const [pictures, tracks] = [new Set(), new Set()];
      c64.runTo(40 * PAL_HZ);
      c64.drive.on("step", ({ track }) => tracks.add(track));
      for (let seconds = 42; seconds <= 70; seconds += 4) {
        c64.runTo(seconds * PAL_HZ);
        pictures.add(c64.picture().pixels.join(""));
      }
      expect([pictures.size > 3, tracks.size > 0, c64.board.cpu.jammed]).toEqual([true, true, false]);
    });
  }
});

const IIE = ["roms/Apple2e.rom", "roms/341-0027-p5.bin"];

testWith(...IIE, "apple/tomahawk.woz")("Tomahawk reaches its menu on a IIe", () => {
  const { screen } = run(
    "--machine",
    "apple2e",
    "--disk",
    corpusPath("apple/tomahawk.woz"),
    "--keys",
    "N",
    "--seconds",
    "40",
  ).json();
  expect(screen).toMatch(/TOMAHAWK.*COMMENCE MISSION/s);
});

for (const machine of ["apple2e", "apple2"]) {
  testWith(
    ...IIE,
    "roms/Apple2_Plus.rom",
    "apple/dos33master-woz2.woz",
  )(`DOS 3.3 takes a typed CATALOG on the ${machine}`, () => {
    const disk = corpusPath("apple/dos33master-woz2.woz");
    const { screen, tracks } = run(
      "--machine",
      machine,
      "--disk",
      disk,
      "--keys",
      "CATALOG\\n",
      "--seconds",
      "25",
    ).json();
    expect([screen, tracks.at(-1)]).toEqual([expect.stringMatching(/]CATALOG.*DISK VOLUME 254.*003 HELLO/s), 17]);
  });
}

testWith(...C64_ROMS)("BASIC takes typed keys, shifted ones too", () => {
  expect(run("--machine", "c64", "--keys", 'print "a";6*7\\n', "--seconds", "6").json().screen).toContain("\nA 42\n");
});

for (const dos of ["stock", "ours"]) {
  const needed = [...C64_ROMS, "roms/dos1571-310654-05.bin", "roms/dos1581-318045-02.bin"];

  testWith(...needed, "commodore/vice-lorenz.d81")(`a D81 boots on a C64 with a 1581, whose DOS is ${dos}`, () => {
    const result = run("--disk", corpusPath("commodore/vice-lorenz.d81"), "--dos", dos).json();
    expect(result).toMatchObject({ stop: "pass", screen: expect.stringContaining("basic commands - ok") });
    // The directory's cylinder.
    expect(result.tracks).toContain(39);
  });

  testWith(...needed, "commodore/vice-scan35.d71")(
    `a C64 sees both sides of a D71 after U0>M1, if the DOS is ${dos}`,
    () => {
      const keys = 'OPEN15,8,15,"U0>M1":LOAD"$",8\nLIST\n';
      const disk = corpusPath("commodore/vice-scan35.d71");
      expect(run("--disk", disk, "--dos", dos, "--keys", keys, "--seconds", "12").json().screen).toContain(
        "1324 BLOCKS FREE",
      );
    },
  );
}
