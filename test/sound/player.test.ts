import { describe, expect, test } from "vitest";
import { openSongs, Player } from "../../src/sound/index.js";
import { Sequencer } from "../../src/sound/sequencer.js";
import { container, literal, loopAt, period, vgm, wait, write } from "./songs.js";
import { pitchHz, rms } from "./spectrum.js";

/** Music: a second each of 440 and 881 Hz on voice 0. Effects: 224 Hz on voice 0, and two frames of noise. */
const MUSIC = { 0: literal(0, 1), 4: literal(0), 8: literal(0xc0 | 60, 0x80 | 60, 0) };
const BYTES = container(
  [
    MUSIC,
    { 0: literal(2), 4: literal(0), 8: literal(0xc0 | 30, 0) },
    { 3: literal(4), 7: literal(2), 11: literal(0xc2, 0) },
  ],
  [254, 127, 500],
);
const [music, beep, burst] = openSongs(BYTES).songs;

function render(player: Player, seconds: number, sampleRate = 44_100) {
  const out = new Float32Array(Math.round(seconds * sampleRate));
  player.render(out);
  return out;
}

/** The pitch of the next half second, or 0 for silence. */
function hear(player: Player) {
  const out = render(player, 0.5).subarray(8000);
  return rms(out) < 1e-4 ? 0 : Math.round(pitchHz(out, 44_100));
}

const hearAll = (player: Player, count: number) => Array.from({ length: count }, () => hear(player));

function started(song, startOptions?, options?) {
  const player = new Player(options);
  player.start(song, startOptions);
  return player;
}

describe("the player", () => {
  test("plays a song, mutes it at its end, and tells of its notes and its end", () => {
    const player = started(music);
    const events: unknown[] = [];
    player.on("note", ({ voice, hz, volume, seconds }) => events.push([voice, Math.round(hz), volume, seconds]));
    player.on("end", ({ song }) => events.push(song));
    expect(hearAll(player, 4)).toEqual([440, 440, 881, 881]);
    expect(player.playing).toBe(false);
    expect(hear(player)).toBe(0);
    expect(events).toEqual([[0, 440, 1, 0], [0, 881, 1, 1], [0, 881, 0, 0], music]);
  });

  test("plays at half speed at 30 Hz", () => {
    expect(hearAll(started(openSongs(BYTES, { rate: 30 }).songs[1]), 3)).toEqual([224, 224, 0]);
  });

  test("repeats a container from its start, and a VGM from its loop point", () => {
    expect(hearAll(started(music, { loops: 1 }), 9)).toEqual([440, 440, 881, 881, 440, 440, 881, 881, 0]);
    const notes = [254, 127, 500].flatMap((ticks) => [...write(...period(0, ticks), 0x90), ...wait(22_050)]);
    const [song] = openSongs(vgm(notes, loopAt(9))).songs;
    expect(hearAll(started(song, { loops: 1 }), 6)).toEqual([440, 881, 224, 881, 224, 0]);
  });

  test("a song of no length ends, even if told to loop for ever", () => {
    const player = started(openSongs(container([{}])).songs[0], { loops: Infinity });
    expect([hear(player), player.playing]).toEqual([0, false]);
  });

  test("a song started as another ends follows it with no gap", () => {
    const player = started(beep);
    player.on("end", () => player.start(music));
    render(player, 0.75);
    expect(player.seconds).toBeCloseTo(0.25, 4);
  });

  test("seeks both ways, mutes a voice and stops", () => {
    const player = started(music);
    player.seek(1.25);
    expect([hear(player), player.seconds]).toEqual([881, expect.closeTo(1.75, 4)]);
    player.seek(0.01);
    player.mute(0);
    expect(hear(player)).toBe(0);
    player.mute(0, false);
    player.seek(0.2);
    expect(hear(player)).toBe(440);
    player.stop();
    expect([hear(player), player.playing]).toEqual([0, false]);
  });

  test("sounds the same in blocks of any size, at any rate", () => {
    for (const sampleRate of [8000, 48_000, 192_000]) {
      const whole = render(started(music, { loops: 1 }, { sampleRate }), 2.2, sampleRate);
      const player = started(music, { loops: 1 }, { sampleRate });
      const pieces = new Float32Array(whole.length);
      for (let at = 0; at < pieces.length; at += 127) player.render(pieces.subarray(at, at + 127));
      expect(pieces.findIndex((sample, i) => sample !== whole[i])).toBe(-1);
      expect(pitchHz(whole.subarray(sampleRate / 4, sampleRate * 0.9), sampleRate)).toBeCloseTo(440.4, 1);
    }
  });

  test("gives each voice's own signal, and they add up to the mix", () => {
    const [plain, player] = [started(music), started(music, {}, { separateVoices: true })];
    const [out, ...voices] = Array.from({ length: 5 }, () => new Float32Array(4410));
    for (const each of [plain, player]) each.playEffect(burst);
    player.render(out, voices);
    expect(voices.map((voice) => rms(voice) > 0.01)).toEqual([true, false, false, true]);
    const mix = render(plain, 0.1);
    expect(rms(mix.map((sample, i) => sample - out[i]))).toBeLessThan(1e-5);
    expect(rms(mix.map((sample, i) => sample - voices[0][i] - voices[3][i]))).toBeLessThan(1e-5);
    expect(() => plain.render(out, voices)).toThrow(/separateVoices/);
  });
});

describe("effects", () => {
  test("one takes a voice, yields only to its equals, and gives back the note that the music has reached", () => {
    // A restore sends bare zeros for a pitch that was never set, so this music sets them all.
    const rest = { 9: literal(0x81, 0), 10: literal(0x81, 0), 11: literal(0x81, 0) };
    const player = started(openSongs(container([{ ...MUSIC, ...rest }], [254, 127])).songs[0]);
    render(player, 0.75);
    expect([player.playEffect(beep, 5), player.playEffect(burst, 4)]).toEqual([true, false]);
    expect(hearAll(player, 2)).toEqual([224, 881]);
    expect(player.playEffect(burst, 4)).toBe(true);
  });

  test("one plays with no music, and on past the music's end", () => {
    const alone = new Player();
    alone.playEffect(beep);
    expect(hearAll(alone, 2)).toEqual([224, 0]);
    const player = started(burst);
    player.playEffect(beep);
    expect(hearAll(player, 2)).toEqual([224, 0]);
  });

  function log(rate, ticks: number) {
    const { songs } = openSongs(BYTES, { rate });
    const lines = new Array(ticks).fill("");
    let tick = 0;
    const sequencer = new Sequencer(songs[0].source, (value) => {
      lines[tick] += value.toString(16).padStart(2, "0");
    });
    sequencer.startEffect(songs[2].source, 1);
    for (; tick < ticks; tick++) sequencer.step();
    return lines;
  }

  test("all four voices are masked in its first frame, and the restore comes a frame after its last", () => {
    expect(log(60, 5)).toEqual(["e4f2", "", "", "8e0f000000000090bfdfff", ""]);
  });

  test("at 30 Hz it has the odd ticks", () => {
    expect(log(30, 8)).toEqual(["8e0f90", "e4f2", "", "", "", "", "", "8e0f000000000090bfdfff"]);
  });
});
