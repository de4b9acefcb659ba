import { symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { scratch } from "../support/cli.js";
import { expectShown, PARTS } from "../support/tutorial.js";
import { C64_ROMS, corpusBytes, corpusPath, STOCK_1541_ROM, testWith } from "./corpus.js";

const ARCHON = "commodore/com-archon.g64";
const file = scratch();

testWith(
  ...C64_ROMS,
  STOCK_1541_ROM,
  ARCHON,
)("the tutorial's second part prints what it shows", async () => {
  file("archon.g64", corpusBytes(ARCHON));
  symlinkSync(resolve(corpusPath("roms")), file("roms"));
  for (const [line, shown] of PARTS[1]) await expectShown(line, shown, file(""));
});
