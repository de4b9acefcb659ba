import { expect, test } from "vitest";
import { ClockedWriter, fmCells } from "../../src/encodings/mfm/modulation.js";
import { saveDisk } from "../../src/index.js";
import { parseSyncWord } from "../../src/inspect/breakpoint-text.js";
import { openSession } from "../../src/inspect/session.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { diskOf, pcTrack, turned, worn } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const COPYLOCK = [0x8a91, 0x8a44, 0x8a45, 0x8a51, 0x8912, 0x8911, 0x8914, 0x8915, 0x8944, 0x8945, 0x8951];
const dataOf = (i) => [i, ...randomBytes(i + 1, 512)];

/** Each sector's gap has two cells over, so no sector is in step with the one before. */
function trackOf(syncs: number[][], times = {}) {
  const writer = new ClockedWriter();
  for (const [i, words] of syncs.entries()) {
    writer.time(times[i] ?? 1000).put(2, 2);
    writer.fill(0, 48);
    for (const word of words) writer.word(word);
    writer.data(dataOf(i));
  }
  return writer.time(1000).fillTo(0, 100_000).finish();
}

const copylock = () =>
  trackOf(
    COPYLOCK.map((word) => [word]),
    { 4: 945, 6: 1045 },
  );
const once = (words) => words.map((word) => ({ word, count: 1 }));

/** Which of these runs of bytes are framed in the next turn. */
function found(session, runs) {
  const bytes = [];
  const stop = session.watch("byte", ({ value }) => bytes.push(value));
  session.run(220_000);
  stop();
  return runs.flatMap((run, i) => (Buffer.from(bytes).includes(Buffer.from(run)) ? i : []));
}

const sectors = (count) => Array.from({ length: count }, (_, i) => dataOf(i));
const all = (count) => Array.from({ length: count }, (_, i) => i);

test.each([
  ["cells", copylock],
  ["worn flux", () => worn(copylock(), { jitter: 0.03 })],
])("every sector of a Copylock track is framed from its own sync, in %s (slow)", async (_, makeTrack) => {
  const session = await openSession(diskOf(makeTrack()));
  expect(session.syncWords()).toEqual(once(COPYLOCK));
  expect([session.chosenSync, found(session, sectors(11))]).toEqual([undefined, all(11)]);
});

test("a chosen sync is the only one, until the next seek, and going back undoes the choice (slow)", async () => {
  const session = await openSession(diskOf(copylock()));
  const before = session.cycle;
  session.seek({ track: 0, sync: 0x8914 });
  const syncs = [];
  session.watch("sync", ({ active }) => active && syncs.push(active));
  expect([found(session, sectors(11)), syncs.length, session.chosenSync]).toEqual([[6], 1, 0x8914]);
  session.goTo(before - 1);
  expect(session.chosenSync).toBeUndefined();
  session.seek({ track: 0, sync: 0x8914 });
  session.seek({ track: 0 });
  expect(found(session, sectors(11))).toEqual(all(11));
});

test.each([
  ["a word of its own, twice", Array(5).fill([0xa245, 0xa245]), [{ word: 0xa245, count: 10 }]],
  ["a word of its own, once", Array(5).fill([0x448a]), [{ word: 0x448a, count: 5 }]],
  ["a long track's", [[0x4454]], once([0x4454])],
  [
    "4489 and another",
    [[0x4489], [0x4891, 0x4891]],
    [
      { word: 0x4489, count: 1 },
      { word: 0x4891, count: 2 },
    ],
  ],
])("a custom format is framed from %s (slow)", async (_, syncs, words) => {
  // The first sync lies across the index.
  const session = await openSession(diskOf(turned(trackOf(syncs), 775)), {}, { track: 0, angle: 350 });
  expect(session.syncWords().toSorted((a, b) => a.word - b.word)).toEqual(words);
  expect(found(session, sectors(syncs.length))).toEqual(all(syncs.length));
});

test("an FM data field that was written out of step with its ID is framed from its own mark (slow)", async () => {
  const writer = new ClockedWriter("fm").fill(0xff, 40).fill(0, 6).word(fmCells(0xfe, 0xc7));
  // D2C3 is the CRC of that ID.
  writer.data([0, 0, 1, 0, 0xd2, 0xc3]).fill(0xff, 11).put(0x3f, 6);
  const data = randomBytes(1, 128);
  writer.fill(0, 6).word(fmCells(0xfb, 0xc7)).data(data);
  const session = await openSession(diskOf(writer.fillTo(0xff, 50_000).finish()));
  expect(session.syncWords()).toEqual(once([0xf57e, 0xf56f]));
  expect(
    found(session, [
      [0xfe, 0, 0, 1],
      [0xfb, ...data],
    ]),
  ).toEqual([0, 1]);
});

test("an ordinary track has only 4489; data with no sync has none; and a SWIM has no choice (slow)", async () => {
  const plain = new ClockedWriter();
  for (let i = 0; i < 50; i++) plain.fill(0, 20).data([i, i, ...randomBytes(i, 100)]);
  const disk = diskOf(pcTrack(), plain.fillTo(0, 100_000).finish());
  const session = await openSession(disk);
  expect([0, 1, 2].map((track) => session.syncWords({ track, head: 0 }))).toEqual([
    [{ word: 0x4489, count: 54 }],
    [],
    [],
  ]);
  const swim = await openSession(disk, { via: "swim" });
  expect([session.choosesSync, swim.choosesSync, swim.syncWords()]).toEqual([true, false, []]);
  expect(() => swim.seek({ track: 0, sync: 0x4489 })).toThrow("only the data separator");
});

test("a sync word is four hex digits", () => {
  expect(["8914", "$8a91", " 0x4489 "].map(parseSyncWord)).toEqual([0x8914, 0x8a91, 0x4489]);
  for (const text of ["", "A1", "44894489", "sync"]) expect(() => parseSyncWord(text)).toThrow("four hex digits");
});

test("trace names a track's syncs, takes a choice, and lists raw words (slow)", () => {
  const hfe = scratch()("copylock.hfe", saveDisk(diskOf(copylock()), "hfe", { lossy: true }));
  const trace = ["trace", hfe, "--track", "0"];
  const pattern = `bytes ${dataOf(9)
    .slice(0, 8)
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join(" ")}`;
  const own = bitslip([...trace, "--break", pattern, "--turns", "0.002", "--json"]).json();
  expect(own).toMatchObject({ stop: "breakpoint", sync: null, syncWords: once(COPYLOCK) });
  expect(own.events.find(({ word }) => word === 0x8945)).toMatchObject({ kind: "byte", value: 0x1b });
  const { stdout } = bitslip([...trace, "--sync", "8914", "--words"]);
  expect(stdout).toContain("framed from each 8914; the track's own sync words: 8A91, 8A44");
  expect(stdout.match(/mark \w+ \w+/g)).toEqual(["mark 8914 AA94"]);
  expectRefusal(bitslip([...trace, "--sync", "8914", "--via", "swim"]), "only the data separator");
  expectRefusal(bitslip(["trace", hfe, "--boot", "--sync", "8914"]), "take no --sync");
});
