import { existsSync, readFileSync } from "node:fs";
import { openSongs, Player, packSongs } from "../../src/sound/index.js";
import { wavPieces } from "../../src/sound/wav.js";
import { cpuSeconds, type Figure } from "./measure.js";
import { besideLibgme } from "./sound-libgme.js";

function renderSpeed(song, blockSamples: number) {
  const player = new Player();
  const block = new Float32Array(blockSamples);
  const times = Math.ceil(1500 / song.seconds);
  const render = () => {
    player.start(song, { loops: times - 1 });
    while (player.playing) player.render(block);
  };
  return (times * song.seconds) / cpuSeconds(render, 5);
}

/** How much more memory is held after an hour of WAV than after its first minutes. */
function wavGrowth(song) {
  const player = new Player();
  player.start(song, { loops: Infinity });
  const held: number[] = [];
  let pieces = 0;
  for (const _ of wavPieces((out) => player.render(out), 3700 * 44_100, 44_100)) {
    if (++pieces % 200 !== 0) continue;
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    held.push(heapUsed + arrayBuffers);
  }
  return (Math.max(...held) - held[0]) / 1e6;
}

export function* run(): Generator<Figure> {
  const paths = ["examples/tune.spf", `${process.env.BITSLIP_CORPUS}/sound/4mat.spf`].filter(existsSync);
  const songs = paths.map((path) => [path.split("/").at(-1), openSongs(readFileSync(path)).songs[0]]);
  for (const [name, song] of songs) {
    yield { name: `sound: render ${name} at 44.1 kHz`, value: renderSpeed(song, 4096), unit: "x real time" };
    yield { name: `sound: the same, 128 samples at a time`, value: renderSpeed(song, 128), unit: "x real time" };
  }
  for (const [name, song] of songs) {
    yield { name: `sound: pack ${name}`, value: 1000 * cpuSeconds(() => packSongs([song]), 1), unit: "ms" };
  }
  yield { name: "sound: memory gained in an hour of WAV", value: wavGrowth(songs[0][1]), unit: "MB" };
  const vgm = `${process.env.BITSLIP_CORPUS}/sound/4mat.vgm`;
  if (existsSync(vgm)) yield* besideLibgme(vgm);
  else console.error("sound: libgme's rows are skipped, since they need the corpus");
}
