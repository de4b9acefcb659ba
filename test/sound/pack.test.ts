import fc from "fast-check";
import { expect, test } from "vitest";
import { openSongs, packSongs } from "../../src/sound/index.js";
import { randomSource } from "../support/random.js";
import { FRAME, logOf, loopAt, period, registersByFrame, vgm, volume, wait, write } from "./songs.js";

const songOf = (commands: number[], fields?) => openSongs(vgm(commands, fields)).songs[0];
const frames = (count: number) => new Array(count).fill(FRAME);

function pack(commands: number[], fields?, options?) {
  const { bytes, losses } = packSongs([songOf(commands, fields)], options);
  const [song] = openSongs(bytes, options).songs;
  return { bytes, song, log: logOf(song), losses: losses.map(({ message }) => message) };
}

test("random songs play back with the same registers in every frame, in a form that every player takes (slow)", () => {
  const voice = fc.integer({ min: 0, max: 3 });
  const event = fc.oneof(
    fc.tuple(voice, fc.integer({ min: 0, max: 15 })).map(([v, attenuation]) => write(volume(v, attenuation))),
    fc
      .tuple(voice, fc.integer({ min: 0, max: 60 }))
      .map(([v, n]) => (v < 3 ? write(...period(v, 1 + 17 * n)) : write(0xe0 | (n & 7)))),
    fc.constantFrom(1, 1, 1, 2, 3, 57, 58, 63, 64, 130).map(frames),
  );
  const phrases = fc.array(fc.array(event, { minLength: 3, maxLength: 40, size: "max" }), {
    minLength: 4,
    maxLength: 4,
  });
  const orders = fc.array(fc.array(voice, { maxLength: 40, size: "max" }), { minLength: 1, maxLength: 3 });
  const allHeard = [...write(0x90, 0xb0, 0xd0, 0xf0, ...[0, 1, 2].flatMap((v) => period(v, 9)), 0xe0), FRAME];
  fc.assert(
    fc.property(phrases, orders, (phrases, orders) => {
      const songs = orders.map((order) => songOf([...allHeard, ...order.flatMap((i) => phrases[i].flat()), FRAME]));
      const { bytes, losses } = packSongs(songs);
      const packed = openSongs(bytes);
      expect([losses, packed.warnings]).toEqual([[], []]);
      expect(packed.songs.map((song) => registersByFrame(song).join())).toEqual(
        songs.map((song) => registersByFrame(song).join()),
      );
    }),
    { seed: 3, numRuns: 25 },
  );
});

function randomNotes(count: number, pitches: number, seed = 1) {
  const below = randomSource(seed);
  const frame = () => [0, 1, 2].flatMap((v) => write(...period(v, 100 + below(pitches)), volume(v, below(15))));
  return Array.from({ length: count }, () => [...frame(), FRAME]).flat();
}

test("a repeat costs little, and a second copy of a song only its table entry (slow)", () => {
  const notes = randomNotes(200, 30);
  const size = (...songs: number[][]) => packSongs(songs.map((commands) => songOf(commands))).bytes.length;
  expect(size([...notes, ...notes, ...notes])).toBeLessThan(1.3 * size(notes));
  expect(size(notes, notes)).toBe(size(notes) + 24);
  expect(size(notes, notes.slice(notes.length / 2))).toBeLessThan(1.1 * size(notes));
});

test("an unheard voice is dropped, unless it clocks the noise; silence keeps its length", () => {
  expect(pack([...write(...period(0, 7), ...period(2, 9), 0xe4, 0xf0), FRAME]).log).toBe("0:e4 0:f0");
  expect(pack([...write(...period(0, 7), ...period(2, 9), 0xe7, 0xf0), FRAME]).log).toBe("0:c9 0:00 0:e7 0:f0");
  expect([pack(frames(200)).song.frames, pack([]).song.frames]).toEqual([200, 0]);
});

test("periods are changed to sound on a TMS9919 as they did on the VGM's chip", () => {
  const sega = { 40: 0x00100009 };
  const zero = [...write(...period(0, 0), 0x90), FRAME];
  expect([pack(zero).log, pack(zero, sega).log]).toEqual(["0:80 0:00 0:90", "0:81 0:00 0:90"]);
  expect(pack([...write(...period(2, 150), 0xe3, 0xf0), FRAME], sega).log).toBe("0:c0 0:0a 0:e3 0:f0");
  const bbc = pack([...write(...period(0, 284), 0x90), FRAME], { 12: 4_000_000 });
  expect([bbc.log, bbc.losses]).toEqual(["0:8e 0:0f 0:90", [expect.stringMatching(/retune/)]]);
});

test("a 50 Hz song keeps its tempo", () => {
  expect(pack([...write(0x90), ...new Array(50).fill(0x63)]).song.frames).toBe(60);
});

test("at 30 Hz the first change of each frame wins, and the second is not forgotten", () => {
  const { log, song, losses } = pack(
    [0xf0, 0xf1, 0xf1, 0xf1, 0xf1, 0xf5, 0xf5].flatMap((value) => [...write(value), FRAME]),
    {},
    { rate: 30 },
  );
  expect([log, song.frames]).toEqual(["0:e1 0:f0 1:f1 2:f5", 4]);
  expect(losses).toEqual([expect.stringMatching(/lost or put off.*: 1$/), expect.stringMatching(/moved.*: 1$/)]);
});

test("it says what was lost", () => {
  const commands = [
    ...write(0x90),
    ...wait(100),
    ...write(0x91),
    ...wait(700),
    ...write(0xf0),
    ...wait(670),
    ...write(0x9f),
    0x30,
    0x90,
  ];
  expect(pack(commands, { ...loopAt(5), 40: 0x00100009 }).losses).toEqual(
    [/lost or put off.*: 1$/, /moved.*: 1$/, /after the last.*: 1$/, /noise/, /second chip/, /loop point/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
});

test("too many frequencies are refused by how many, or merged if allowed (slow)", () => {
  const sweep = Array.from({ length: 300 }, (_, i) => [...write(...period(0, 400 + i), 0x90), FRAME]).flat();
  expect(() => pack(sweep)).toThrow(/300 frequencies, 44 over/);
  const { song, losses } = pack(sweep, {}, { lossy: true });
  expect(losses).toEqual([expect.stringMatching(/44 of 300/)]);
  expect(Math.max(...registersByFrame(song).map((line, i) => Math.abs(Number.parseInt(line, 10) - 400 - i)))).toBe(1);
});

test("too many bytes are refused by how many, or cut short if allowed (slow)", () => {
  const notes = randomNotes(11_000, 250);
  expect(() => pack(notes)).toThrow(/\d{5} bytes, \d+ over the limit of 65535/);
  const { bytes, song, losses } = pack(notes, {}, { lossy: true });
  expect(bytes.length).toBeGreaterThan(64_000);
  expect(bytes.length).toBeLessThan(65_536);
  expect(losses).toEqual([`to fit 64 KiB, it is cut from 11000 frames to ${song.frames}`]);
  expect(registersByFrame(song).slice(1).join()).toBe(registersByFrame(songOf(notes)).slice(1, song.frames).join());
});
