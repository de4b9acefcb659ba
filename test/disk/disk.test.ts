import { expect, test } from "vitest";
import { Disk } from "../../src/index.js";

const cells = { kind: "cells", cellCount: 12, bits: Uint8Array.of(0xaa, 0xa0) };

test.each([
  [null, "content should be an object"],
  [{ ...cells, bits: [0xaa, 0xa0] }, "content.bits should be a Uint8Array"],
  [{ ...cells, cellCount: 0 }, "content.cellCount should be a whole number from 1 to 2000000"],
  [{ ...cells, cellCount: 100 }, "do not fit its cellCount"],
  [{ ...cells, timing: [[5, 1000]] }, "do not fit its cellCount"],
  [{ kind: "flux", turns: [] }, "content.turns has the wrong length"],
  [{ kind: "flux", turns: [Int32Array.of(200, 100)] }, "content.turns[0] should hold ascending angles"],
])("setTrack refuses a malformed track by its cause, and keeps the old one (%#)", (content, cause) => {
  const disk = new Disk({ medium: "mfm" });
  disk.setTrack(0, 0, cells);
  const refusal = expect.objectContaining({ code: "bad-argument", message: expect.stringContaining(cause) });
  expect(() => disk.setTrack(0, 0, content)).toThrow(refusal);
  expect(disk.track(0)).toBe(cells);
});

test("a disk of an unknown medium or speed is refused", () => {
  expect(() => new Disk({ medium: "amiga" })).toThrow("medium should be one of commodore, apple-5.25, apple-3.5, mfm");
  expect(() => new Disk({ medium: "mfm", rpm: 288 })).toThrow("rpm should be one of 300, 360");
});
