/** Our player beside libgme, a C++ library, on the same VGM. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { openSongs, Player } from "../../src/sound/index.js";
import { type Figure, secondsOf } from "./measure.js";

/** These are as in sound-libgme.c. libgme is no faster with a block of another size. */
const SAMPLE_RATE = 44_100;
const BLOCK_FRAMES = 4096;
const AUDIBLE_SWING = 64 / 32_768;

const TURNS = 9;
const SECONDS_A_TURN = 3000;

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

function compare(program: string, path: string): Figure[] {
  const [song] = openSongs(readFileSync(path)).songs;
  const blocks = Math.floor((song.seconds * SAMPLE_RATE) / BLOCK_FRAMES);
  const times = Math.ceil(SECONDS_A_TURN / song.seconds);
  const player = new Player();
  const block = new Float32Array(BLOCK_FRAMES);
  const playOurs = () => {
    for (let left = times; left > 0; left--) {
      player.start(song);
      for (let i = 0; i < blocks; i++) player.render(block);
    }
  };

  let audible = 0;
  player.start(song);
  for (let i = 0; i < blocks; i++) {
    player.render(block);
    if (block.some((sample) => Math.abs(sample - block[0]) > AUDIBLE_SWING)) audible++;
  }
  playOurs();

  const turns = Array.from({ length: TURNS }, () => {
    const output = execFileSync(program, [path, `${blocks}`, `${times}`], { encoding: "utf8" });
    const { cpuSeconds, audibleBlocks } = JSON.parse(output);
    // The two differ in loudness, so a faint block may count for only one.
    if (Math.abs(audibleBlocks - audible) > blocks / 100)
      throw new Error(
        `libgme did not play the whole tune: ${audibleBlocks} blocks were audible, and ${audible} of ours`,
      );
    return [secondsOf(playOurs), cpuSeconds];
  });
  const seconds = (times * blocks * BLOCK_FRAMES) / SAMPLE_RATE;
  const [ours, theirs] = [0, 1].map((side) => seconds / median(turns.map((turn) => turn[side])));
  console.error(`sound: ours is ${(ours / theirs).toFixed(2)} x as fast as libgme, by the medians of ${TURNS} turns`);
  return [
    { name: `sound: render ${basename(path)}, in turn with libgme`, value: ours, unit: "x real time" },
    { name: "sound: libgme on the same", value: theirs, unit: "x real time" },
  ];
}

/** The rows, or none if the C program cannot be built here. */
export function besideLibgme(path: string): Figure[] {
  const folder = mkdtempSync(join(tmpdir(), "bitslip-libgme-"));
  try {
    const program = join(folder, "sound-libgme");
    const { status } = spawnSync("cc", ["-O2", "test/bench/sound-libgme.c", "-o", program, "-lgme"]);
    if (status === 0) return compare(program, path);
    console.error("sound: libgme's rows are skipped, since they need a C compiler and libgme-dev");
    return [];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
