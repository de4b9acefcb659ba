import { expect, test } from "vitest";
import { saveDisk } from "../../src/index.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { randomCommodoreDisk, sectorIndex } from "../support/commodore.js";
import { emptyD64 } from "../support/dos.js";

const file = scratch();
const { d64, disk } = randomCommodoreDisk(1);
const [plain, gcr] = [file("a.d64", d64), file("a.g64", saveDisk(disk, "g64"))];

test("sectors lists a track, and dumps one sector (slow)", () => {
  const { status, stdout } = bitslip(["sectors", gcr, "--track", "18"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^track 18, head 0: Commodore GCR, [\d,]+ cells, 19 of 19 sectors good\n/);
  expect(stdout.match(/ good$/gm)).toHaveLength(20);

  const bytes = Buffer.from(d64.subarray(256 * sectorIndex(18, 4), 256 * sectorIndex(18, 5)));
  const one = ["sectors", gcr, "--track", "18", "--sector", "4"];
  const dumped = [...bitslip(one).stdout.matchAll(/^00[\dA-F]0 {2}(.{47})/gm)].map(([, row]) =>
    row.replaceAll(" ", ""),
  );
  expect(dumped.join("")).toBe(bytes.toString("hex").toUpperCase());
  expect(bitslip([...one, "--json"]).json()).toMatchObject({
    sectors: [{ sector: 4, status: "good", data: { byteCount: 256, hex: bytes.toString("hex") } }],
    warnings: [],
  });
  expect(bitslip(["sectors", gcr, "--track", "18.5"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("unformatted"),
  });
});

test("diff exits 0 for the same sectors in another format", () => {
  const run = bitslip(["diff", plain, gcr, "--json"]);
  expect(run.status).toBe(0);
  expect(run.json()).toMatchObject({
    sameSectors: true,
    sameCells: true,
    sameSectorCount: 683,
    tracks: [],
    warnings: [],
  });
});

test("diff shows just the directory sector after a rename, and exits 1 (slow)", () => {
  const [before, after] = [file("before.g64"), file("after.g64")];
  bitslip(["dos", file("empty.d64", emptyD64()), "save", file("old.prg", "text"), "-o", before]);
  bitslip(["dos", before, "command", "R:NEW=OLD", "-o", after]);
  const { status, stdout } = bitslip(["diff", before, after]);
  expect(status).toBe(1);
  expect(stdout).toContain("1 sector differs, on track 18. 682 are the same.");
  // A directory entry's name begins at its sixth byte.
  expect(stdout).toMatch(/\ntrack 18\n {2}sector 1 +3 bytes differ, at 5-7\n {2}cells .*: the data of sector 1\n$/);
});

test("diff shortens a long list, but for --all (slow)", () => {
  const other = file("b.d64", randomCommodoreDisk(2, 40).d64);
  const { status, stdout } = bitslip(["diff", plain, other]);
  expect(status).toBe(1);
  expect(stdout).toContain("Only B has tracks 36-40.");
  expect(stdout).toContain("--all lists every track");
  expect(bitslip(["diff", plain, other, "--all"]).stdout.match(/^ {2}sector \d+ /gm)).toHaveLength(683);
});

test.each([
  [["sectors", gcr], /--track/],
  [["sectors", gcr, "--track", "43"], /a 1541 has no track 43/],
  [["sectors", gcr, "--track", "1.1"], /--track/],
  [["sectors", gcr, "--track", "35", "--sector", "17"], /track 35 has no sector 17: its headers have 0, 1,/],
  [["sectors", gcr, "--track", "1", "--turn", "1"], /turn must be/],
  [["sectors", file("junk.g64", "junk"), "--track", "1"], /junk\.g64/],
  [["diff", plain], /missing required argument 'B'/],
  [["diff", plain, file("absent.d64")], /absent\.d64: no such file/],
  [["diff", plain, file("a.do", new Uint8Array(143_360))], /A is a Commodore disk and B is a 5.25-inch Apple disk/],
])("refusal %# (slow)", (args, cause) => expectRefusal(bitslip(args), cause));
