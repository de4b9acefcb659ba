import { expect } from "vitest";
import { openSongs, packSongs } from "../../src/sound/index.js";
import { registersByFrame } from "../sound/songs.js";
import { corpusBytes, expected, testWith } from "./corpus.js";

const entries = expected("spf-packer.json");
const pack = (inputs: string[], rate) =>
  packSongs(
    inputs.map((name) => openSongs(corpusBytes(name)).songs[0]),
    { rate },
  ).bytes;

testWith(...entries.flatMap(({ inputs }) => inputs))(
  "no file is larger than the author's, and all are 8% smaller",
  () => {
    let [ours, theirs] = [0, 0];
    for (const { inputs, rate, bytes } of entries) {
      const packed = pack(inputs, rate);
      console.log(`${inputs.join(" + ")} at ${rate} Hz: ${packed.length} bytes, against ${bytes}`);
      expect(packed.length).toBeLessThanOrEqual(bytes);
      expect(openSongs(packed).warnings).toEqual([]);
      ours += packed.length;
      theirs += bytes;
    }
    console.log(`In all: ${ours} bytes, against ${theirs}`);
    expect(ours).toBeLessThanOrEqual(0.92 * theirs);
  },
);

for (const [container, rate, ...sources] of [
  ["4mat", 60, "4mat"],
  ["double-dragon", 60, "double-dragon"],
  ["expl1", 60, "expl1"],
  ["house-30hz", 30, "house"],
  ["landing", 60, "landing", "gameover"],
]) {
  const [authors, inputs] = [`sound/${container}.spf`, sources.map((name) => `sound/${name}.vgm`)];
  testWith(authors, ...inputs)(`our ${container} has the author's registers in every frame`, () => {
    const [ours, theirs] = [pack(inputs, rate), corpusBytes(authors)].map((bytes) => openSongs(bytes, { rate }).songs);
    expect(ours.map(registersByFrame)).toEqual(theirs.map(registersByFrame));
  });
}
