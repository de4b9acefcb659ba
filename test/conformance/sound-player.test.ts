import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { openSongs } from "../../src/sound/index.js";
import { Sequencer } from "../../src/sound/sequencer.js";
import { bitslip, scratch } from "../support/cli.js";
import { corpusBytes, corpusPath, expected, sha256, testWith } from "./corpus.js";

const file = scratch();

for (const name of readdirSync(corpusPath("expected/spf"))) {
  const { file: container, songs } = expected(`spf/${name}`);
  testWith(container)(`${container} gives the author's write logs, in both voice orders`, () => {
    const info = openSongs(corpusBytes(container));
    expect(info.warnings).toEqual([]);
    expect(info.songs.map(({ frames }) => frames)).toEqual(songs.map(({ frames }) => frames));
    for (const song of songs) {
      const args = ["play", corpusPath(container), "--writes", "--song", `${song.index}`];
      expect(sha256(bitslip(args).stdout)).toBe(song.sha256);
      expect(sha256(bitslip([...args, "--voice-order", "descending"]).stdout)).toBe(song.sha256Descending);
    }
  });
}

for (const scenario of expected("spf-effects.json")) {
  const names = [scenario.music, scenario.effects].map((name) => `sound/${name}`);
  testWith(...names)(`effects over ${scenario.music} give the author's write log`, () => {
    const [music, effects] = names.map((name) => openSongs(corpusBytes(name)).songs);
    let [frame, log] = [-1, ""];
    const sequencer = new Sequencer(music[scenario.song].source, (value) => {
      log += `${frame} ${value.toString(16).padStart(2, "0")}\n`;
    });
    do {
      frame++;
      for (const [at, index, priority] of scenario.starts) {
        if (at === frame) sequencer.startEffect(effects[index].source, priority);
      }
    } while (sequencer.step());
    expect([frame, sha256(log)]).toEqual([scenario.frames, scenario.sha256]);
  });
}

testWith("sound/other-vgmcomp2.bin")("a vgmcomp2 file is refused, by its cause", () => {
  const { status, stderr } = bitslip(["play", corpusPath("sound/other-vgmcomp2.bin"), "--writes"]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/36 bytes, not a multiple of 24.*vgmcomp2/);
});

testWith("sound/mikes.vgm")("a VGM whose offsets point past its end plays, with warnings", () => {
  const { seconds, warnings } = bitslip(["play", corpusPath("sound/mikes.vgm"), "-o", file("a.wav"), "--json"]).json();
  expect(seconds).toBe(9 / 60);
  expect(warnings.join()).toMatch(/loop offset.*end offset.*GD3/);
});

testWith("sound/ghostbusters-gzipped.vgm")("a gzipped VGM has the length and loop that its header gives", () => {
  const { songs, warnings } = openSongs(corpusBytes("sound/ghostbusters-gzipped.vgm"));
  expect(warnings).toEqual([]);
  expect(songs[0].seconds * 44100).toBeCloseTo(0x5ba50e);
  expect((songs[0].seconds - songs[0].loopSeconds) * 44100).toBeCloseTo(0x561fb7);
});
