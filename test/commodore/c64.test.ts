// Expected values are from the Programmer's Reference Guide and Christian Bauer's article on the VIC-II.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { C64 } from "../../src/commodore/c64/index.js";
import { C64_TEST_ROMS } from "../../src/commodore/c64/test-roms.js";
import { Drive1541 } from "../../src/commodore/index.js";
import { c64Running, OWN_ROMS, storing } from "../support/c64.js";
import { bitslip } from "../support/cli.js";
import { randomSource } from "../support/random.js";

const FRAME = 19_656;
const HALT = ": jmp :-";

test.each(C64_TEST_ROMS.map(({ name }) => name))("the test ROM %s passes with no ROM of Commodore's (slow)", (name) => {
  expect(bitslip(["run", name, "--json"]).json()).toMatchObject({ stop: "pass", cpu: "host" });
});

test("the CPU goes on writing for three cycles after BA falls, and then waits until cycle 54", () => {
  const c64 = c64Running(`${storing([[0xd011, 0x1b]])} ${HALT}`);
  const line = FRAME + 0x33 * 63;
  c64.runTo(line + 9);
  // Its three pushes are in cycles 11 to 13, and it reads the vector in 54 and 55.
  c64.poke(0x2000, 0);
  const { cpu } = c64.board;
  cpu.jump(0x2000);
  const { s } = cpu;
  c64.runTo(line + 14);
  expect([c64.peek(0x100 + s), c64.peek(0x100 + s - 1), c64.peek(0x100 + s - 2) & 0x10]).toEqual([0x20, 2, 0x10]);
  c64.runTo(line + 55);
  expect(cpu.betweenInstructions).toBe(false);
  c64.runTo(line + 56);
  expect(cpu.betweenInstructions).toBe(true);
});

/** Pokes every chip at random, and polls them and the bus, with both interrupts on. */
function randomProgram(seed: number) {
  const random = randomSource(seed);
  const pick = (...choices) => choices[random(choices.length)];
  const cia = () => pick(0xdc00, 0xdd00);
  const piece = () =>
    pick(
      () => storing([[0xd011, 0x10 | random(256)]]),
      () => storing([[pick(0xd012, 0xd015, 0xd017, 0xd001, 0xd003, 0xd00f, 0xd000, 0xd002, 0xd01a), random(256)]]),
      () => storing([[cia() + pick(4, 6, 13, 14, 15), random(256)]]),
      () => storing([[cia() + pick(5, 7), 1 + random(9)]]),
      () => storing([[0xdd00, random(64)]]),
      () => storing([[pick(0xd40f, 0xd412, 0xd413), random(256)]]),
      () =>
        `lda ${pick(0xd011, 0xd012, 0xd019, 0xd01e, 0xd01f, 0xd41b, 0xd41c, 0xdc04, 0xdc0d, 0xdd00, 0xde00)}\nsta ${2 + random(99)}\n`,
      () => "lda $d012\n: cmp $d012\nbeq :-\n",
      () => "lda $d012\nand #$f0\nsta 2\n: lda $dd00\nlda $d012\nand #$f0\ncmp 2\nbeq :-\n",
      () => `ldx #${random(256)}\n: inc $2000,x\ndex\nbne :-\n`,
      () => "inc 1\nlda $e000\ndec 1\n",
    )();
  return `${storing([
    [1, 0x35],
    [0xfffa, "<nmi"],
    [0xfffb, ">nmi"],
    [0xfffe, "<irq"],
    [0xffff, ">irq"],
  ])}
    cli
again: ${Array.from({ length: 120 }, piece).join("")}
    jmp again
irq: pha
    lda #15
    sta $d019
    lda $dc0d
    pla
    rti
nmi: bit $dd0d
    rti`;
}

test("with every shortcut, one long run ends as a cycle at a time does with none (slow)", () => {
  fc.assert(
    fc.property(fc.noBias(fc.noShrink(fc.nat())), (seed) => {
      const [fast, plain] = [0, 1].map(() => c64Running(randomProgram(seed)));
      const { board, drive } = plain;
      for (const part of [board.cpu, board.cia1, board.cia2, drive.board.cpu]) part.takesShortcuts = false;
      fast.runTo(4 * FRAME);
      while (plain.cycle < fast.cycle) {
        board.settle();
        plain.runTo(plain.cycle + 1);
      }
      expect(fast.save({ media: false })).toEqual(plain.save({ media: false }));
      expect(Buffer.compare(fast.picture().pixels, plain.picture().pixels)).toBe(0);
    }),
    { numRuns: 15, seed: 13 },
  );
});

describe("the picture", () => {
  const SCREEN = [
    [0xd011, 0x1b],
    [0xd016, 8],
    [0xd018, 0x18],
    [0xd020, 14],
    [0xd021, 6],
    [0xd022, 7],
    [0xd023, 8],
  ];
  /** Character 1, and the bitmap's first cell, begin with the row 00 01 10 11. */
  function drawn(...pairs) {
    const cell = [
      [0x400, 1],
      [0xd800, 13],
      [0x2008, 0x1b],
      [0x2000, 0x1b],
    ];
    const c64 = c64Running(`${storing([...SCREEN, ...cell, ...pairs])} ${HALT}`);
    c64.runTo(2 * FRAME + 63 * 300);
    return c64;
  }
  /** From the sprites' coordinate X, on a raster line. */
  const rowOf = (c64, x: number, line: number, count = 8) => {
    const at = (line - 15) * 384 + x + 8;
    return [...c64.picture().pixels.subarray(at, at + count)];
  };

  test.each([
    ["text", [], [6, 6, 6, 13, 13, 6, 13, 13]],
    ["multicolour text", [[0xd016, 0x18]], [6, 6, 7, 7, 8, 8, 5, 5]],
    [
      "extended colours",
      [
        [0xd011, 0x5b],
        [0x400, 0x81],
      ],
      [8, 8, 8, 13, 13, 8, 13, 13],
    ],
    [
      "a bitmap",
      [
        [0xd011, 0x3b],
        [0x400, 0x23],
      ],
      [3, 3, 3, 2, 2, 3, 2, 2],
    ],
    [
      "a multicolour bitmap",
      [
        [0xd011, 0x3b],
        [0xd016, 0x18],
        [0x400, 0x23],
      ],
      [6, 6, 2, 2, 3, 3, 13, 13],
    ],
    ["a scroll", [[0xd016, 0x0a]], [6, 6, 6, 6, 6, 13, 13, 6]],
    ["38 columns", [[0xd016, 0]], [14, 14, 14, 14, 14, 14, 14, 13]],
    [
      "the characters' ROM",
      [
        [0xd018, 0x14],
        [0x400, 0x41],
      ],
      [6, 13, 6, 6, 6, 6, 6, 13],
    ],
    ["a blanked screen", [[0xd011, 0x0b]], Array(8).fill(14)],
  ])("shows %s", (_, pairs, expected) => {
    const c64 = drawn(...pairs);
    expect([rowOf(c64, 24, 51), rowOf(c64, 23, 51, 1), rowOf(c64, 24, 50, 1)]).toEqual([expected, [14], [14]]);
    const twin = new C64(new Drive1541());
    twin.restore(c64.save());
    expect(Buffer.compare(twin.picture().pixels, c64.picture().pixels)).toBe(0);
  });

  const sprite = (n, x, row) => [
    [0xd000 + 2 * n, x],
    [0xd001 + 2 * n, 50],
    [0x7f8 + n, 0xc0 + n],
    [0x3000 + 64 * n, row],
    [0xd027 + n, 1 + n],
  ];

  test("shows sprites in their order, behind the foreground if asked, and finds what they touch", () => {
    const c64 = drawn(
      ...sprite(0, 24, 0x70),
      ...sprite(2, 24, 0xc0),
      ...sprite(4, 100, 0x80),
      [0xd015, 0x15],
      [0xd01b, 1],
    );
    expect(rowOf(c64, 24, 51)).toEqual([3, 1, 1, 13, 13, 6, 13, 13]);
    expect([c64.peek(0xd01e), c64.peek(0xd01f) & 5, c64.peek(0xd019) & 6]).toEqual([5, 1, 6]);
  });

  test("shows a multicolour sprite at twice its size", () => {
    const wide = [
      [0xd015, 1],
      [0xd017, 1],
      [0xd01c, 1],
      [0xd01d, 1],
      [0xd025, 4],
      [0xd026, 5],
    ];
    const c64 = drawn(...sprite(0, 40, 0x6d), ...wide);
    expect([51, 52].map((line) => rowOf(c64, 40, line, 12))).toEqual(
      Array(2).fill([4, 4, 4, 4, 1, 1, 1, 1, 5, 5, 5, 5]),
    );
  });

  test("has each line as the beam found it", () => {
    const at = (line, colour) => `: lda $d012\ncmp #${line}\nbne :-\n${storing([[0xd020, colour]])}`;
    const c64 = c64Running(`again:\n${at(100, 2)} ${at(200, 5)} jmp again`);
    c64.runTo(2 * FRAME);
    expect([99, 101, 199, 201].map((line) => rowOf(c64, 0, line, 1)[0])).toEqual([5, 2, 2, 5]);
  });
});

describe("the keys", () => {
  const scanned = (row: number, ...keys) => {
    const c64 = c64Running(
      `${storing([
        [0xdc02, 0xff],
        [0xdc00, 0xff ^ (1 << row)],
      ])} ${HALT}`,
    );
    for (const key of keys) c64.setKey(key, true);
    c64.runTo(200);
    return [c64.peek(0xdc00), c64.peek(0xdc01)];
  };

  test("close the matrix's switches, and the joysticks'", () => {
    expect(scanned(7, "space")).toEqual([0x7f, 0xef]);
    expect(scanned(6, "Space")).toEqual([0xbf, 0xff]);
    expect(scanned(1, '"')).toEqual([0xfd, 0x7f]);
    expect(scanned(7, "Fire", "JoyUp", "JoyLeft1")).toEqual([0x6e, 0xfb]);
    // W, A and R make a ghost of D.
    expect(scanned(2, "w", "a", "r")).toEqual([0xf9, 0xf9]);
  });

  test("are typed one at a time, and only to a program that looks for them (slow)", () => {
    const c64 = c64Running(`${storing([
      [0xdc02, 0xff],
      [0xdc00, 0xfd],
    ])}
      ldx #0
    : lda $2000
      beq :-
    next: lda $dc01
      cmp #$ff
      beq next
      sta $2001,x
      inx
    : cmp $dc01
      beq :-
      jmp next`);
    c64.type("aas");
    c64.runTo(50 * FRAME);
    c64.poke(0x2000, 1);
    c64.runTo(100 * FRAME);
    expect([1, 2, 3, 4].map((i) => c64.peek(0x2000 + i))).toEqual([0xfb, 0xfb, 0xdf, 0]);
  });

  test("Restore is an NMI, at the cycle that it is set for", () => {
    const c64 = c64Running(
      `${storing([
        [1, 0x35],
        [0xfffa, "<nmi"],
        [0xfffb, ">nmi"],
      ])} ${HALT}\nnmi: inc $2000\nrti`,
    );
    c64.setKey("Restore", true, 5000);
    expect([4999, 5020, 90_000].map((cycle) => [c64.runTo(cycle), c64.peek(0x2000)][1])).toEqual([0, 1, 1]);
  });

  test("that it has not are refused", () => {
    const c64 = c64Running(HALT);
    expect(() => c64.type("a{")).toThrow('a C64 has no key for "{"');
    expect(() => c64.setKey("Meta", true)).toThrow(/no key "Meta".*RunStop.*Fire/);
    expect(() => c64.setKey("A", true, 5)).toThrow(/backwards/);
  });
});

test("voice 3 can be read: a sawtooth's phase, noise, and an attack of 2 ms", () => {
  const c64 = c64Running(
    `${storing([
      [0xd40f, 1],
      [0xd414, 0x80],
      [0xd412, 0x21],
    ])} ${HALT}`,
  );
  const at = (cycle, address) => [c64.runTo(cycle), c64.peek(address)][1];
  expect([at(1270, 0xd41c), at(25_800, 0xd41b), at(60_000, 0xd41c), c64.peek(0xd419)]).toEqual([128, 100, 0x88, 0xff]);
  const noisy = c64Running(
    `${storing([
      [0xd40f, 0xff],
      [0xd412, 0x80],
    ])} ${HALT}`,
  );
  const values = Array.from({ length: 500 }, (_, i) => [noisy.runTo(9000 + 500 * i), noisy.peek(0xd41b)][1]);
  expect(new Set(values).size).toBeGreaterThan(200);
});

test("autostart types LOAD at READY, and a program is put in memory and RUN (slow)", () => {
  const loading = new C64(new Drive1541({ disk: demoDisk() }), OWN_ROMS);
  loading.autostart();
  loading.runTo(3e6);
  expect(loading.text().split("\n").slice(0, 3)).toEqual([
    "READY.",
    'LOAD"*",8,1',
    expect.stringContaining("HELLO FROM BITSLIP"),
  ]);

  const running = new C64(new Drive1541(), OWN_ROMS);
  running.autostart(Uint8Array.of(0x10, 0x08, 0xa9, 7, 0x8d, 0xff, 0xd7, 0x02));
  running.runTo(1e6);
  expect([running.verdict, running.peek(0x2d), running.peek(0x2e), running.peek(0xba)]).toEqual([7, 0x16, 0x08, 8]);
  running.restore(new C64(new Drive1541({ device: 9 }), OWN_ROMS).save());
  running.autostart(Uint8Array.of(0x10, 0x08, 0x02));
  running.runTo(1e6);
  expect(running.peek(0xba)).toBe(9);
  expect(() => running.autostart(Uint8Array.of(0xff, 0xff, 1, 2))).toThrow(/end of memory/);
  expect(() => new C64(new Drive1541(), { kernal: new Uint8Array(9) })).toThrow("a C64's KERNAL has 8192 bytes");
});
