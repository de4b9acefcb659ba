import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { describeSong } from "../../src/cli/song-info.js";
import { openSongs } from "../../src/sound/index.js";
import { wavHeader } from "../../src/sound/wav.js";
import { bitslip, CLI, scratch } from "../support/cli.js";
import { randomBytes } from "../support/random.js";
import { container, FRAME, literal, period, registersByFrame, vgm, write } from "./songs.js";
import { pitchHz } from "./spectrum.js";

const file = scratch();
const BYTES = container([{ 11: literal(3, 0) }, { 0: literal(0), 4: literal(0), 8: literal(0xc0 | 60, 60, 0) }], [254]);
const SPF = file("two songs.spf", BYTES);

describe("play", () => {
  test("period 254 is 440.40 Hz in the WAV (slow)", () => {
    expect(bitslip(["play", SPF, "--song", "1", "-o", file("a.wav"), "--json"]).json()).toMatchObject({
      frames: 120,
      seconds: 2,
      warnings: [],
    });
    const wav = readFileSync(file("a.wav"));
    expect(wav.toString("hex", 0, 44)).toBe(
      "5249464634b1020057415645666d7420100000000100010044ac000088580100020010006461746110b10200",
    );
    const samples = new Int16Array(new Uint8Array(wav.subarray(44)).buffer);
    expect(samples.length).toBe(88_200);
    expect(pitchHz(samples.subarray(10_000), 44_100).toFixed(2)).toBe("440.40");
  });

  test("the rate, the start and the loops set the length (slow)", () => {
    const options = [
      "--song",
      "1",
      "--rate",
      "30",
      "--start",
      "1.5",
      "--loops",
      "1",
      "--sample-rate",
      "8000",
      "--chip",
      "SEGA",
    ];
    bitslip(["play", SPF, ...options, "-o", file("b.wav")]);
    expect(readFileSync(file("b.wav")).length).toBe(44 + 2 * 8000 * 6.5);
  });

  test("a WAV past 4 GiB is RF64", () => {
    const header = Buffer.from(wavHeader(3e9, 44_100));
    expect([header.toString("latin1", 0, 4), header.readBigUInt64LE(20), header.readBigUInt64LE(28)]).toEqual([
      "RF64",
      BigInt(6e9 + header.length - 8),
      6_000_000_000n,
    ]);
  });

  test("--writes prints the log and nothing else (slow)", () => {
    expect(bitslip(["play", SPF, "--song", "1", "--writes"])).toMatchObject({
      stdout: "0 8e\n0 0f\n0 90\n",
      stderr: "",
    });
  });

  test("a song that is not there is refused (slow)", () => {
    expect(bitslip(["play", SPF, "--song", "2", "--writes"])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/songs 0 to 1/),
    });
  });

  test.skipIf(process.platform === "win32")(
    "with no output it uses the first player that works, or says how (slow)",
    () => {
      const play = () =>
        spawnSync(process.execPath, [CLI, "play", SPF, "--json"], { env: { PATH: dirname(SPF) }, encoding: "utf8" });
      const install = (name: string, script: string) => chmodSync(file(name, `#!/bin/sh\n${script}\n`), 0o755);
      expect(play()).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/no audio player was found.*-o OUT.wav/),
      });
      install("paplay", "echo no server >&2; exit 1");
      expect(play().stderr).toMatch(/paplay: no server/);
      for (const [name, source] of [
        ["aplay", ""],
        ["afplay", '"$1"'],
      ]) {
        install(name, `/bin/cat ${source} > '${file(`${name}.wav`)}'`);
        expect(JSON.parse(play().stdout).player).toBe(name);
        expect(readFileSync(file(`${name}.wav`)).length).toBe(44 + 2 * 3 * 735);
      }
    },
  );
});

describe("pack (slow)", () => {
  test("makes a song of each input", () => {
    const { songs, bytes } = bitslip(["pack", "examples/tune.vgm", SPF, "-o", file("c.spf"), "--json"]).json();
    expect(songs.map(({ frames }) => frames)).toEqual([704, 3, 120]);
    expect(readFileSync(file("c.spf")).length).toBe(bytes);
  });

  test("writes nothing that needs --lossy without it", () => {
    const sweep = Array.from({ length: 260 }, (_, i) => [...write(...period(0, 400 + i), 0x90), FRAME]).flat();
    const args = ["pack", file("sweep.vgm", vgm(sweep)), "-o", file("d.spf")];
    expect(bitslip(args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/4 over the limit of 256; --lossy/),
    });
    expect(existsSync(file("d.spf"))).toBe(false);
    expect(bitslip([...args, "--lossy"])).toMatchObject({ status: 0, stderr: expect.stringMatching(/4 of 260/) });
  });
});

describe("info", () => {
  test("gives each song's length and each stream's size", () => {
    expect(describeSong({ name: "x", bytes: BYTES }).json.songs[1]).toEqual({
      frames: 120,
      seconds: 2,
      streams: { pitch: [2, 0, 0, 0], volume: [2, 0, 0, 0], time: [4, 1, 1, 1] },
    });
    expect(describeSong({ name: "x", bytes: vgm([FRAME]) }).json.songs[0].frames).toBe(1);
  });

  test("passes over other files, but names the fault of a song", () => {
    for (let seed = 0; seed < 20; seed++)
      expect(describeSong({ name: "x.bin", bytes: randomBytes(seed, 70_000) })).toBeUndefined();
    expect(() => describeSong({ name: "x.bin", bytes: BYTES.subarray(0, -1) })).toThrow(/past the end/);
    expect(() => describeSong({ name: "x.SPF", bytes: BYTES.subarray(0, 9) })).toThrow(/outside the file/);
  });
});

describe("examples (slow)", () => {
  const run = (...args: string[]) => execFileSync(process.execPath, args, { encoding: "utf8" });

  test("compose.mjs makes the tune that is kept beside it", () => {
    run("examples/compose.mjs", dirname(SPF));
    expect(readFileSync(file("tune.vgm")).equals(readFileSync("examples/tune.vgm"))).toBe(true);
    const [source, ...packed] = ["examples/tune.vgm", "examples/tune.spf", file("tune.spf")].map((path) =>
      registersByFrame(openSongs(readFileSync(path)).songs[0]),
    );
    expect(packed).toEqual([source, source]);
  });

  test("sound-chip.mjs sounds an A", () => {
    expect(run("examples/sound-chip.mjs")).toMatch(/480000 samples hold a tone of 440\.[345] Hz/);
  });
});
