import { readdirSync } from "node:fs";
import { describe, expect } from "vitest";
import { weakMask } from "../../src/disk/flux.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { corpusBytes, corpusPath, expected, sha256, testWith } from "./corpus.js";

const references = readdirSync(corpusPath("expected/ipf")).map((name) => expected(`ipf/${name}`));

function expectTrack(disk, { cylinder, head, ...reference }) {
  const track = disk.track(cylinder, head);
  const place = `cylinder ${cylinder}, head ${head}`;
  expect(disk.fault(cylinder, head), place).toBeUndefined();
  expect(track?.cellCount ?? 0, place).toBe(reference.cells);
  if (!track) return;
  const { bits, splice = null, timing = null } = track;
  expect({ sha256: sha256(bits), splice, timing, weak: sha256(weakMask(track)) }, place).toEqual({
    sha256: reference.sha256,
    splice: reference.splice,
    timing: reference.timing,
    weak: sha256(weakMask({ ...track, weak: reference.weak })),
  });
}

describe.each(references)("$file", ({ file, tracks }) => {
  testWith(file)("decodes as capsimg does", () => {
    const disk = openDisk(corpusBytes(file));
    for (const track of tracks) {
      if (track.error) expect(disk.fault(track.cylinder, track.head)).toContain(`cylinder ${track.cylinder}, head 0`);
      else expectTrack(disk, track);
    }
  });

  testWith(file)("is the same after it is written as IPF", () => {
    const original = corpusBytes(file);
    const lossy = tracks.some(({ error }) => error);
    const written = saveDisk(openDisk(original), "ipf", { lossy });
    const disk = openDisk(written);
    for (const track of tracks) if (!track.error) expectTrack(disk, track);
    if (!file.includes("synthetic/")) expect(written.length / original.length).toBeLessThanOrEqual(1.2);
  });
});
