import { expect, test } from "vitest";
import { COLOURS, dataColour } from "../../src/draw/palette.js";

/** On linear RGB, at full severity: Machado, Oliveira and Fernandes, IEEE TVCG 15(6), 2009. */
const VISION = {
  typical: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  protanopia: [0.152, 1.053, -0.205, 0.115, 0.786, 0.099, -0.004, -0.048, 1.052],
  deuteranopia: [0.367, 0.861, -0.228, 0.28, 0.673, 0.047, -0.012, 0.043, 0.969],
  tritanopia: [1.256, -0.077, -0.179, -0.078, 0.931, 0.148, 0.005, 0.691, 0.304],
};
/** sRGB to XYZ, as shares of D65 white. */
const TO_XYZ = [0.4339, 0.376, 0.19, 0.213, 0.715, 0.072, 0.018, 0.109, 0.873];

const times = (matrix: number[], vector: number[]) =>
  [0, 3, 6].map((row) => vector.reduce((sum, value, i) => sum + value * matrix[row + i], 0));

function lab(colour: string, vision: number[]) {
  const levels = colour[0] === "#" ? colour.match(/\w\w/g).map((pair) => `0x${pair}`) : colour.match(/\d+/g);
  const linear = levels.map((level) => ((Number(level) / 255 + 0.055) / 1.055) ** 2.4);
  const seen = times(vision, linear).map((value) => Math.min(Math.max(value, 0), 1));
  const [x, y, z] = times(TO_XYZ, seen).map(Math.cbrt);
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

test.each(Object.entries(VISION))("with %s vision, no two kinds of field look alike", (_, vision) => {
  const { sync, header, gap, bad, weak, blank } = COLOURS;
  const colours = [sync, header, gap, bad, weak, blank, dataColour(0), dataColour(1)];
  for (const [i, a] of colours.entries()) {
    for (const b of colours.slice(0, i)) {
      const distance = Math.hypot(...lab(a, vision).map((value, axis) => value - lab(b, vision)[axis]));
      // About 2 can just be seen.
      expect(distance, `${a} and ${b}`).toBeGreaterThan(15);
    }
  }
});
