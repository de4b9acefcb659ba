import { gzipSync } from "fflate";
import { openSongs, Player, packSongs } from "../../../src/sound/index.js";
import { container, FRAME, literal, loopAt, period, vgm, volume, wait, write } from "../../sound/songs.js";

const notes = [0, 1, 2, 3, 1, 2, 3, 1, 2, 3].flatMap((n) => [
  ...write(...period(n % 3, 90 + n), volume(n, n), 0xe3 + n),
  FRAME,
]);
const tags = [...Buffer.from("Gd3 \0\x01\0\0\x08\0\0\0A\0\0\0B\0\0\0", "latin1")];
const log = [...notes, 0x30, 0x91, 0x4f, 0x0f, 0x67, 0x66, 0, 1, 0, 0, 0, 9, ...wait(2000), 0x7f];
const sampleVgm = () => vgm(log, { ...loopAt(9), 20: 0x101 + log.length - 20 }, [0x66, ...tags]);

function play(bytes: Uint8Array) {
  const { songs } = openSongs(bytes);
  const player = new Player({ sampleRate: 8000 });
  const out = new Float32Array(2000);
  player.start(songs[0], { loops: Infinity });
  player.render(out);
  player.seek(0.1);
  if (songs.length > 1) player.playEffect(songs[1]);
  player.render(out);
  // Packing costs far more than the rest, so only short songs get it.
  if (songs[0].seconds < 2) packSongs([songs[0]], { rate: 30, lossy: true });
}

export const targets = [
  {
    name: "sound container",
    samples: () => [
      packSongs(openSongs(sampleVgm()).songs).bytes,
      container(
        [
          { 0: [...literal(0, 1), 0x82, 1], 4: [0x48, 3], 8: [0x44, 0xc2, ...literal(0x7f, 0)] },
          { 3: literal(4, 5), 7: [0xc2, 0, 5], 11: literal(0xc3, 0xc4, 0) },
        ],
        [254, 1023],
      ),
    ],
    run: play,
  },
  { name: "VGM", samples: () => [sampleVgm(), gzipSync(sampleVgm(), { mtime: 0 })], run: play },
];
