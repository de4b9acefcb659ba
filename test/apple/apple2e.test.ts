// Expected values are from the Apple IIe Technical Reference, and Jim Sather's tables of what the video reads.
import { describe, expect, test } from "vitest";
import { Apple2Bench, Apple2e, Disk2 } from "../../src/apple/index.js";
import { assemble } from "../../src/mos6502/assembler.js";

/** Runs `source` from the ROM, which no switch moves. Each page of the ROM below that holds its own number. */
function running(source: string, Computer = Apple2e, cycles = 2000) {
  const rom = Uint8Array.from({ length: 0x4000 }, (_, i) => 0xc0 + (i >> 8));
  rom.set(assemble(`${source}\n: jmp :-`, { origin: 0xf000 }).bytes, 0x3000);
  rom.set([0, 0xf0], 0x3ffc);
  const card = new Disk2();
  const apple = new Computer(card, card.drives[0], { rom: Computer === Apple2e ? rom : rom.subarray(0x1000) });
  apple.runTo(cycles);
  return apple;
}
const touching = (...addresses) => addresses.map((address) => `sta ${address}\n`).join("");
const put = (address, value) => `lda #${value}\nsta ${address}\n`;

describe("a IIe's second RAM", () => {
  /** Stores 1 with no switch set, and 2 with these. Gives what is read with them, and what the main RAM has. */
  const seen = (address, ...switches) => {
    const source = put(address, 1) + touching(...switches) + put(address, 2);
    return [source, source + touching(0xc000, 0xc002, 0xc008)].map((each) => running(each).peek(address));
  };

  test.each([
    ["RAMWRT", 0x2000, [0xc005], [1, 1]],
    ["RAMRD", 0x2000, [0xc003], [0, 2]],
    ["both", 0xbfff, [0xc003, 0xc005], [2, 1]],
    ["both, in the stack", 0x1f0, [0xc003, 0xc005], [2, 2]],
    ["ALTZP", 0x80, [0xc009], [2, 1]],
    ["80STORE and page 2, in text", 0x400, [0xc001, 0xc055], [2, 1]],
    ["80STORE and page 2, in hi-res that is off", 0x2000, [0xc001, 0xc055], [2, 2]],
    ["80STORE and page 2, in hi-res", 0x2000, [0xc001, 0xc055, 0xc057], [2, 1]],
    ["80STORE, which wins over RAMWRT", 0x400, [0xc001, 0xc005], [2, 2]],
  ])("follows %s", (_, address, switches, expected) => {
    expect(seen(address, ...switches)).toEqual(expected);
  });

  test("has a language card of its own, and a II Plus has none of it", () => {
    const readsCard = `lda #$60\nsta $0303\n${put(0x300, 0xad)}${put(0x301, 0x80)}${put(0x302, 0xc0)}`;
    const source = (zeroPage) =>
      `${put(0xd000, 1)} sta $c009\n${put(0xd000, 2)} sta ${zeroPage}\n${readsCard} jmp $0300`;
    expect([0xc008, 0xc009].map((zeroPage) => running(source(zeroPage), Apple2e, 70).peek(0xd000))).toEqual([1, 2]);
    expect(running(touching(0xc005) + put(0x2000, 2), Apple2Bench).peek(0x2000)).toBe(2);
  });
});

test("a IIe shows its own ROM behind the slots, and its switches at $C01x, until a reset", () => {
  const pages = (source) => [0xc601, 0xc300, 0xc800].map((address) => running(source).peek(address));
  expect(pages("")).toEqual([0x20, 0xc3, 0]);
  expect(pages("sta $c007")).toEqual([0xc6, 0xc3, 0xc8]);
  expect(pages("lda $c300")).toEqual([0x20, 0xc3, 0xc8]);
  expect(pages("lda $c300\nlda $cfff")).toEqual([0x20, 0xc3, 0]);
  expect(pages("sta $c00b\nlda $c300")).toEqual([0x20, 0, 0]);

  const apple = running(touching(0xc005, 0xc00d, 0xc057));
  const status = () => [0xc013, 0xc014, 0xc01d, 0xc01f].map((address) => apple.peek(address) >> 7);
  expect(status()).toEqual([0, 1, 1, 1]);
  apple.reset();
  expect(status()).toEqual([0, 0, 0, 0]);
  expect([192 * 65 - 1, 192 * 65, 262 * 65].map((cycle) => [apple.runTo(cycle), apple.peek(0xc019) >> 7][1])).toEqual([
    1, 0, 1,
  ]);
});

test.each([
  ["text", [], 64, 25, 0x428],
  ["text, in the blanking", [], 64, 1, 0x410],
  ["hi-res page 2", [0xc050, 0xc055, 0xc057], 9, 64, 0x44a7],
  ["the text below mixed hi-res", [0xc050, 0xc053, 0xc057], 160, 25, 0x650],
  ["the vertical blanking", [0xc050, 0xc057], 192, 25, 0x2078],
])("the floating bus gives what the video reads: %s", (_, switches, line, x, address) => {
  const apple = running(touching(...switches), Apple2e, 65 * line + x);
  apple.poke(address, 0x5a);
  expect([0xc0b0, 0xc400, 0xc061].map((each) => apple.peek(each))).toEqual([0x5a, 0x5a, 0x5a]);
});

test.each([
  [Apple2e, "Hi\r"],
  [Apple2Bench, "HI\r"],
])("a program that polls is typed to, and a key or a button can be set for later (%#)", (Computer, expected) => {
  const reading = "ldx #0\n: lda $c000\nbpl :-\nsta $c010\nand #$7f\nsta $2000,x\ninx\nbne :-";
  const apple = running(reading, Computer);
  apple.type("Hi\n");
  for (const key of ["Control", "c", "Fire"]) apple.setKey(key, true, 5000);
  const got = (cycle) =>
    [apple.runTo(cycle), String.fromCharCode(...[0, 1, 2, 3].map((i) => apple.peek(0x2000 + i)))][1];
  expect([got(4000), apple.peek(0xc061) >> 7]).toEqual([`${expected}\0`, 0]);
  expect([got(6000), apple.peek(0xc061) >> 7]).toEqual([`${expected}\x03`, 1]);
  expect(() => apple.type("é")).toThrow(/no key for/);
});

test("a paddle's time follows the joystick", () => {
  const counted = (key) => {
    const apple = running("ldy #0\nlda $c070\n: lda $c064\nbpl :+\niny\nbne :-\ndey\n: sty 0", Apple2e, 0);
    apple.setKey(key, true);
    apple.runTo(9000);
    return apple.peek(0);
  };
  expect(["JoyLeft", "JoyUp", "JoyRight"].map(counted)).toEqual([0, 128, 255]);
});

describe("the screen", () => {
  const pixelAt = (apple, x, line) => apple.picture().pixels[2 * line * 560 + x];

  test("has text, in 40 columns or 80", () => {
    const letters = put(0x480, 0xc8) + put(0x481, 0xe9) + put(0x482, 0x21);
    expect(running(letters).text().split("\n")[1]).toMatch(/^Hi!@+$/);
    expect(
      running(`${letters} sta $c00d\nsta $c005\n${put(0x480, 0xb1)}`)
        .text()
        .split("\n")[1],
    ).toMatch(/^1H@i@!/);
    // The H has a bar across its fourth row, and none above.
    const apple = running(letters);
    expect([8, 11].map((line) => [0, 2, 6, 10, 12].map((x) => pixelAt(apple, x, line)))).toEqual([
      [0, 15, 0, 15, 0],
      [0, 15, 15, 15, 0],
    ]);
  });

  test("has two lo-res colours in a byte", () => {
    const apple = running(touching(0xc050) + put(0x401, 0xc9));
    expect([3, 4].map((line) => pixelAt(apple, 14, line))).toEqual([9, 12]);
  });

  test.each([
    ["violet", 0x55, 0x2a, 3],
    ["green", 0x2a, 0x55, 12],
    ["blue", 0xd5, 0xaa, 6],
    ["orange", 0xaa, 0xd5, 9],
    ["white", 0x7f, 0x7f, 15],
  ])("has hi-res %s (slow)", (_, even, odd, colour) => {
    const apple = running(touching(0xc050, 0xc057) + put(0x2400, even) + put(0x2401, odd));
    expect([6, 13, 14, 21].map((x) => pixelAt(apple, x, 1))).toEqual(Array(4).fill(colour));
  });
});
