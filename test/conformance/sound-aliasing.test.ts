import { expect, test } from "vitest";
import { openSongs, Player } from "../../src/sound/index.js";
import { period, vgm, wait, write } from "../sound/songs.js";
import { SIZE, worstAlias } from "../sound/spectrum.js";

test("no audible tone, in 16 bits at 44.1 kHz, has an alias above -80 dB", () => {
  const player = new Player();
  const out = new Float32Array(44_100 + SIZE);
  const results = Array.from({ length: 1024 - 5 }, (_, i) => {
    const ticks = 6 + i;
    const commands = [...write(...period(0, ticks % 1024), 0x90), ...wait(60_000), ...wait(60_000)];
    player.start(openSongs(vgm(commands)).songs[0]);
    player.render(out);
    const samples = out.subarray(44_100).map((sample) => Math.round(sample * 32_768));
    return { ticks, dB: worstAlias(samples, 3_579_545 / 32 / ticks, 44_100) };
  });
  const worst = results.reduce((a, b) => (b.dB > a.dB ? b : a));
  console.log(`Worst: ${worst.dB.toFixed(1)} dB, at period ${worst.ticks}. Period 10: ${results[4].dB.toFixed(1)} dB.`);
  expect(results.filter(({ dB }) => !(dB <= -80))).toEqual([]);
});
