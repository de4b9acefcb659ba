import { expect } from "vitest";
import { bitslip, scratch } from "../support/cli.js";
import { corpusPath, testWith } from "./corpus.js";

const file = scratch();
const SCAN = ["commodore/vice-scan35.d64", "commodore/vice-scan35.g64"];

for (const pair of [
  SCAN,
  ["commodore/vice-scan35.d71", "commodore/vice-scan35.g71"],
  ["commodore/vice-rpm.d64", "commodore/vice-rpm.p64"],
  ["commodore/c64_1541_blank.d64", "commodore/c64_1541_blank_360rpm.scp"],
  ["commodore/com-loderunner.g64", "commodore/com-loderunner.nib"],
  ["apple/dos33master-woz1.woz", "apple/dos33master-woz2.woz"],
  ["mfm/atarist720.st", "mfm/da_atarist720.ipf"],
  ["mfm/pc_sector_test_360k.img", "mfm/pc_sector_test_360k.hfe"],
  ["mfm/da_copylock.ipf", "mfm/gw_copylock_v3.hfe"],
  ["mfm/da_dungeon_master.ipf", "mfm/gw_dungeon_master_v3.hfe"],
]) {
  testWith(...pair)(`diff finds the same sectors in ${pair.join(" and ")}`, () => {
    const run = bitslip(["diff", ...pair.map(corpusPath), "--json"]);
    expect([run.status, run.json().sameSectors]).toEqual([0, true]);
  });
}

for (const name of SCAN) {
  testWith(name)(`diff shows just the written sector of ${name} after a rename`, () => {
    const renamed = file(`renamed${name.slice(-4)}`);
    expect(bitslip(["dos", corpusPath(name), "command", "R:NEW=SCANNER35", "-o", renamed]).status).toBe(0);
    const run = bitslip(["diff", corpusPath(name), renamed, "--json"]);
    expect(run.status).toBe(1);
    // The first entry's name begins at byte 5 of track 18, sector 1, and the old one had nine letters.
    expect(run.json()).toMatchObject({
      sameSectorCount: 682,
      tracks: [{ track: 18, sectors: [{ sector: 1, bytes: [[5, 9]] }], stretches: [{ kind: "data", sectors: [1] }] }],
    });
  });
}

testWith("apple/border-zone-b.woz")("diff compares a disk that has no standard sector", () => {
  const original = corpusPath("apple/border-zone-b.woz");
  bitslip(["convert", original, file("copy.nib"), "--lossy"]);
  const copy = bitslip(["diff", original, file("copy.nib"), "--json"]).json();
  expect([copy.sameSectors, copy.sameSectorCount, copy.undecoded.length]).toEqual([true, 0, 35]);
});
