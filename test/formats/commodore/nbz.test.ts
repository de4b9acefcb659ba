import { expect, test } from "vitest";
import { cellsOf, openDisk } from "../../../src/index.js";
import { nbzOf, nibOf, randomCommodoreDisk } from "../../support/commodore.js";
import { sameCells } from "../../support/mfm.js";

const nib = nibOf(randomCommodoreDisk(1).disk, 2);
const after = (...bytes) => Uint8Array.from([0x60, ...nib.subarray(0, 16), ...bytes]);

test("an NBZ is the NIB that it packs", () => {
  const [packed, plain] = [nbzOf(nib), nib].map((bytes) => openDisk(bytes));
  expect(packed.format).toBe("nbz");
  expect([1, 2].map((track) => sameCells(cellsOf(packed, track), cellsOf(plain, track)))).toEqual([true, true]);
});

test.each([
  ["goes back too far", after(0x60, 4, 17), /17 bytes back, of 16/],
  ["unpacks without bound", after(0x60, 0xff, 0xff, 0xff, 0x7f, 1), /more than the \d+ bytes of the largest NIB/],
  ["ends in a repeat", after(0x60, 0x81), /a repeat/],
  ["is cut off", nbzOf(nib).subarray(0, 9000), /track 2/],
])("one that %s is refused", (_, bytes, cause) => {
  expect(() => openDisk(bytes)).toThrow(cause);
});
