import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { bitslip, scratch } from "../support/cli.js";
import { corpusPath, expected, STOCK_1541_ROM, sha256, testWith } from "./corpus.js";

const file = scratch();
const STOCK_ROMS = { 1541: STOCK_1541_ROM, 1571: "roms/dos1571-310654-05.bin", 1581: "roms/dos1581-318045-02.bin" };

for (const entry of ["sectors.json", "sectors-controllers.json", "sectors-1571-1581.json"].flatMap((name) =>
  expected(name),
)) {
  const ways = [{ via: entry.via }];
  if (entry.via in STOCK_ROMS) ways.push({ via: entry.via, rom: STOCK_ROMS[entry.via] });
  if (entry.via === "iwm") ways.push({ via: "swim" });
  for (const { via, rom } of ways) {
    testWith(entry.file, ...(rom ? [rom] : []))(
      `${entry.file} through the ${via}${rom ? " with the stock ROM" : ""}`,
      () => {
        const out = file(`out.${entry.output}`);
        const run = bitslip([
          "read",
          corpusPath(entry.file),
          "--via",
          via,
          "-o",
          out,
          "--json",
          ...(rom ? ["--rom", corpusPath(rom)] : []),
        ]);
        const { good, bad, errors } = run.json();
        expect(good).toBe(entry.good);
        expect(run.status).toBe(bad > 0 ? 1 : 0);
        if (entry.sha256) expect(sha256(readFileSync(out).subarray(0, entry.bytes))).toBe(entry.sha256);
        if (!entry.dosErrors) return;
        const counts = {};
        for (const { dosError } of errors) counts[dosError] = (counts[dosError] ?? 0) + 1;
        expect(counts).toEqual(entry.dosErrors);
      },
    );
  }
}

for (const dos of ["ours", "stock"]) {
  testWith(...Object.values(STOCK_ROMS))(`dos leaves each drive's new disk whole, if the DOS is ${dos}`, () => {
    const blocksFree = (name, blockCount, via) => {
      const path = file(name, new Uint8Array(256 * blockCount));
      const options = ["--via", via, "--dos", dos, "--roms", corpusPath("roms")];
      expect(bitslip(["dos", path, "command", "N:NEW,01", "-o", path, ...options]).status).toBe(0);
      return bitslip(["dos", path, "dir", "--json", ...options]).json().blocksFree;
    };
    const counts = [
      blocksFree("a.d71", 1366, "1571"),
      blocksFree("a.d64", 683, "1571"),
      blocksFree("a.d81", 3200, "1581"),
    ];
    expect(counts).toEqual([1328, 664, 3160]);
  });
}

testWith("commodore/vice-scan35.g71")("a G71 that a 1571 reads into a folder becomes a D71", () => {
  bitslip(["read", corpusPath("commodore/vice-scan35.g71"), "--via", "1571", "-o", file("")]);
  expect(readFileSync(file("vice-scan35.d71"))).toHaveLength(349_696);
});
