import { expect, test } from "vitest";
import { cellsAt } from "../../src/disk/cells.js";
import { fluxOf } from "../../src/disk/flux.js";
import { survey } from "../../src/disk/survey.js";
import { ClockedWriter } from "../../src/encodings/mfm/modulation.js";
import { randomBytes, randomSource } from "../support/random.js";

/** 32,000 steady cells, then what `middle` writes on that turn, then 32,000 more; with jitter. */
function capture(turnCount, middle) {
  const turns = Array.from({ length: turnCount }, (_, turn) => {
    const writer = new ClockedWriter().data(randomBytes(1, 2000));
    middle(writer, turn);
    const random = randomSource(turn);
    return fluxOf(writer.time(1000).word(0x4489).data(randomBytes(2, 2000)).finish()).turns[0].map(
      (angle) => angle + random(500),
    );
  });
  return { kind: "flux", turns };
}

test("turns that agree give plain cells", () => {
  const track = survey(capture(3, () => {}));
  expect([track.cellCount, track.weak, track.timing]).toEqual([64_016, undefined, undefined]);
});

test("a stretch that differs on every turn is weak, even if its length does too", () => {
  const { weak } = survey(capture(4, (writer, turn) => writer.data(randomBytes(9 + turn, 100 + turn))));
  expect(weak[0][0]).toBeGreaterThanOrEqual(32_000);
  expect(weak.at(-1)[0] + weak.at(-1)[1]).toBeLessThan(33_700);
  expect(weak.reduce((sum, [, count]) => sum + count, 0)).toBeGreaterThan(1500);
});

test("one misread turn is outvoted, and a splice is not weak", () => {
  const misread = survey(capture(3, (writer, turn) => writer.fill(turn === 0 ? 0x12 : 0xff, 50)));
  expect([misread.weak, cellsAt(misread, 32_160, 16)]).toEqual([undefined, 0x5555]);
  expect(survey(capture(3, (writer, turn) => writer.fill(1 << turn, 1))).weak).toBeUndefined();
});

test("a zone of longer cells is timed, but not one within what drives differ by", () => {
  const zone = (time) => survey(capture(1, (writer) => writer.time(time).data(randomBytes(3, 100)))).timing;
  const [before, slow] = zone(1100);
  expect(Math.abs(before[0] - 32_000)).toBeLessThan(100);
  expect(Math.abs(slow[0] - 1600)).toBeLessThan(200);
  expect(Math.abs(slow[1] - 1100)).toBeLessThan(10);
  expect(zone(1025)).toBeUndefined();
});
