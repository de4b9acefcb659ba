// Writes "Index Hole", our example tune, as a VGM, and packs it. With a FOLDER, it saves tune.vgm and tune.spf there.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSongs, packSongs } from "bitslip/sound";

const FRAMES_PER_STEP = 11;
// A word is one step: a note, or "." to let the last one fade on.
const MELODY = `
  A4 .  C5 E5 .  D5 C5 D5   E5 .  A5 .  G5 E5 .  .    F5 .  E5 C5 .  A4 C5 D5   B4 .  G4 B4 D5 .  .  .
  A4 .  C5 E5 .  D5 C5 D5   E5 .  C6 .  B5 G5 .  E5   F5 A5 .  F5 E5 .  B4 D5   C5 B4 A4 .  .  .  .  .`;
const BARS = [
  "A2 A3 C4 E4",
  "C3 G3 C4 E4",
  "F3 A3 C4 F4",
  "G3 B3 D4 G4",
  "A2 A3 C4 E4",
  "C3 G3 C4 E4",
  "D3 A3 D4 F4",
  "A2 A3 C4 E4",
];
const DRUMS = [0xe6, 0xe4, 0xe5, 0xe4];

const commands = [];
const write = (...bytes) => commands.push(...bytes.flatMap((byte) => [0x50, byte]));
const attenuate = (voice, steps) => write(0x90 | (voice << 5) | Math.min(15, Math.floor(steps)));
function tone(voice, [letter, octave]) {
  const hz = 440 * 2 ** (("C D EF G A B".indexOf(letter) - 9) / 12 + (octave - 4));
  const period = Math.round(3_579_545 / 32 / hz);
  write(0x80 | (voice << 5) | (period & 15), period >> 4);
}

const steps = MELODY.trim().split(/\s+/);
let age = 0;
steps.forEach((note, step) => {
  const [bass, ...chord] = BARS[step >> 3].split(" ");
  if (note !== ".") {
    tone(0, note);
    age = 0;
  }
  tone(2, bass);
  write(DRUMS[step % 4]);
  for (let frame = 0; frame < FRAMES_PER_STEP; frame++, age++) {
    if (frame % 4 === 0) tone(1, chord[frame / 4]);
    attenuate(0, age / 5);
    attenuate(1, 6 + frame / 4);
    attenuate(2, 2 + ((step % 2) * FRAMES_PER_STEP + frame) / 3);
    attenuate(3, step % 2 ? 7 + 3 * frame : 2 + 1.5 * frame);
    commands.push(0x62);
  }
});

const vgm = Buffer.concat([Buffer.alloc(0x40), Buffer.from([...commands, 0x66])]);
vgm.write("Vgm ");
// Length, version, clock, samples, frame rate, and the TI chip's noise taps and width.
const header = {
  4: vgm.length - 4,
  8: 0x110,
  12: 3_579_545,
  24: steps.length * FRAMES_PER_STEP * 735,
  36: 60,
  40: 0xf0003,
};
for (const [offset, value] of Object.entries(header)) vgm.writeUInt32LE(value, Number(offset));

const { bytes } = packSongs(openSongs(vgm).songs);
console.log(`A VGM of ${vgm.length} bytes packs into ${bytes.length}.`);
const folder = process.argv[2];
if (folder) {
  writeFileSync(join(folder, "tune.vgm"), vgm);
  writeFileSync(join(folder, "tune.spf"), bytes);
}
