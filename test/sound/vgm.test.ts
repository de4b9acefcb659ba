import { gzipSync } from "fflate";
import { expect, test } from "vitest";
import { openSongs, Player } from "../../src/sound/index.js";
import { FRAME, logOf, loopAt, period, vgm, wait, write } from "./songs.js";
import { pitchHz, rms } from "./spectrum.js";

const TONE = [...write(...period(0, 254), 0x90), ...wait(44_100)];

function sound(bytes: Uint8Array, options = {}) {
  const player = new Player(options);
  const out = new Float32Array(44_100);
  player.start(openSongs(bytes).songs[0]);
  player.render(out);
  return out.subarray(8000);
}

test("every kind of wait counts, and other chips' commands are stepped over", () => {
  const others = [0x52, 0x50, 0x50, 0x67, 0x66, 0, 2, 0, 0, 0, 0x50, 0x66, 0xe0, 1, 2, 3, 4, 0x94, 0];
  const commands = [FRAME, 0x63, ...wait(1000), 0x70, 0x7f, 0x85, ...others, ...write(0x93), FRAME];
  const { songs, warnings } = openSongs(gzipSync(vgm(commands, { 44: 7_670_453 })));
  expect(songs[0].seconds * 44_100).toBeCloseTo(735 + 882 + 1000 + 1 + 16 + 5 + 735);
  expect(logOf(songs[0])).toBe("3:93");
  expect(warnings).toEqual([expect.stringMatching(/only the SN76489.*YM2612/)]);
});

test("the header's clock and divider set the pitch, whatever chip is asked for", () => {
  expect(pitchHz(sound(vgm(TONE, { 12: 4_000_000 })), 44_100)).toBeCloseTo(125_000 / 254, 2);
  expect(pitchHz(sound(vgm(TONE, { 12: 500_000, 40: 0x090f0003 })), 44_100)).toBeCloseTo(125_000 / 254, 2);
  expect(pitchHz(sound(vgm(TONE), { chip: "tms9919" }), 44_100)).toBeCloseTo(440.4, 2);
});

test.each([
  ["sega", { 8: 0x150, 40: 0 }],
  ["sn76489", {}],
  ["sn76489a", { 40: 0x0111000c }],
  ["ncr8496", { 40: 0x11100022 }],
])("a header can describe the %s's noise", (chip, fields) => {
  const noise = [...write(0xe4, 0xf0), ...wait(44_100)];
  const [described, named] = [sound(vgm(noise, fields)), sound(vgm(noise), { chip })];
  expect(rms(named)).toBeGreaterThan(0.1);
  expect(rms(described.map((sample, i) => Math.abs(sample) - Math.abs(named[i])))).toBeLessThan(1e-5);
});

test("a second chip is heard", () => {
  const second = [...period(0, 127), 0x90].flatMap((value) => [0x30, value]);
  expect(pitchHz(sound(vgm([...second, ...wait(44_100)], { 12: 0x4000_0000 + 3_579_545 })), 44_100)).toBeCloseTo(
    880.79,
    2,
  );
});

test("tags are read, in English where they have it", () => {
  const text = Buffer.from("Tune\0曲\0\0ゲーム\0", "utf16le");
  const tags = [...Buffer.from("Gd3 "), 0, 1, 0, 0, text.length, 0, 0, 0, ...text];
  expect(openSongs(vgm([], { 20: 0x101 - 20 }, [0x66, ...tags])).metadata).toEqual({ title: "Tune", game: "ゲーム" });
});

test.each([
  [vgm(TONE, { 4: 9999 }), /end offset/],
  [vgm(TONE, { 4: 0 }), /end offset/],
  [vgm(TONE, loopAt(1)), /loop offset.*no command/],
  [vgm(TONE, loopAt(5000)), /loop offset.*no command/],
  [vgm([...TONE, ...write(0x9f)], loopAt(TONE.length)), /nothing to repeat/],
  [vgm(TONE, { 20: 7777 }), /GD3/],
  [vgm(TONE, {}, [0x61, 1]), /cut off/],
  [vgm(TONE, {}, [0x67, 0x66, 0, 255, 255, 255, 255]), /cut off/],
  [vgm([...TONE, 0x21]), /0x21 is no VGM command/],
  [vgm([...TONE, 0x4f, 0x0f]), /mono/],
])("oddity %# plays, with a warning", (bytes, warning) => {
  const { songs, warnings } = openSongs(bytes);
  expect([songs[0].seconds, songs[0].loopSeconds, warnings]).toEqual([1, 0, [expect.stringMatching(warning)]]);
});

test.each([
  [vgm([], { 12: 0, 48: 3_579_545, 132: 1_789_772 }), /for YM2151, NES APU, not/],
  [vgm([0x51, 1, 2, FRAME], { 16: 3_579_545 }), /for YM2413, not/],
  [vgm([], { 12: 5 }), /clock is 5 Hz/],
  [vgm([], { 52: 9999 }), /data is said to begin/],
  [vgm([]).subarray(0, 30), /file ends at 30/],
])("fault %# is refused by its cause", (bytes, cause) => {
  expect(() => openSongs(bytes)).toThrow(cause);
});
