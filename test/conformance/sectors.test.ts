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
