import { existsSync, readdirSync } from "node:fs";
import { describe, expect } from "vitest";
import { openImage } from "../../src/cli/images.js";
import { summary } from "../support/findings.js";
import { corpusPath, testWith } from "./corpus.js";

const on = (first, last, what) => Array.from({ length: last - first + 1 }, (_, i) => `${first + i} ${what}`);
const bad = (...tracks) => tracks.map((track) => `${track} bad-sector`);
/** The error bytes that have a form in GCR. */
const ERROR_BYTES = bad(2, 3, 4, 5, 9, 11);
const COPYLOCK = ["0/1 variable-density (Copylock)", "0/1 odd-marks (Copylock)"];

/** What the corpus's index says that each disk has, and nothing else. */
const EXACTLY = {
  "apple/oids-flux.moof": ["1 weak-bits (Sliding transition)", "1 odd-marks", "1 bad-sector"],
  "apple/print-shop-companion.woz": ["34 odd-marks", "34 weak-bits"],
  "apple/hard-hat-mack.woz": [...on(1, 31, "odd-marks"), "33 fat-track"],
  "commodore/com-archon.g64": on(34, 35, "fat-track"),
  "commodore/com-giana.g64": ["36 extra-track", "36 long-sync (Rainbow Arts)"],
  "commodore/com-loderunner.g64": bad(2, 34),
  "commodore/com-loderunner.nib": bad(2, 34),
  "commodore/mister-empty.g64": on(36, 42, "killer-track"),
  "commodore/vice-hlstest.g64": on(1, 17, "long-track (HLS)"),
  "commodore/vice-scan35err.d64": ERROR_BYTES,
  "commodore/vice-scan35err.d71": ERROR_BYTES.flatMap((finding) => [finding, finding.replace(" ", "/1 ")]),
  "commodore/vice-scan40err.d64": ERROR_BYTES,
  "commodore/vice-scan42err.d64": ERROR_BYTES,
  "mfm/amiga_batman_1.ipf": COPYLOCK,
  "mfm/da_copylock.ipf": COPYLOCK,
  "mfm/gw_copylock_v3.hfe": COPYLOCK,
  "mfm/da_speedlock.ipf": ["0/1 variable-density (Speedlock)"],
  "mfm/da_longtrack.ipf": ["0/1 long-track (PROTEC)"],
  "mfm/da_dungeon_master.ipf": ["0/1 weak-bits (Fuzzy bits)"],
  "mfm/gw_dungeon_master_v3.hfe": ["0/1 weak-bits (Fuzzy bits)"],
  "mfm/kryoflux_cpc_after_burner": ["0 weak-bits", "0 bad-sector"],
};

/** These have more than the index tells. */
const AT_LEAST = {
  "apple/bilestoad.woz": ["10.5 half-track"],
  "apple/border-zone-b.woz": [...on(0, 34, "odd-marks"), ...on(0, 34, "odd-density")],
  "apple/commando.woz": ["17 bit-slip (E7)"],
  "apple/first-math.woz": on(1, 34, "odd-marks"),
  "apple/frogger-spiradisc.woz": on(1, 9, "spiral"),
  "commodore/com-desertfox-remaster.g64": [
    ...on(19, 35, "odd-marks (RapidLok)"),
    ...on(25, 36, "odd-density (RapidLok)"),
    "36 long-sync (RapidLok)",
  ],
  "commodore/opencbm-errored41.nib": [
    ...bad(2, 4, 6, 8, 10, 12, 14, 16, 20, 24),
    ...on(26, 28, "weak-bits"),
    "30 killer-track",
  ],
  "mfm/cpc_after_burner.ipf": ["0 weak-bits", "0 bad-sector", "3 odd-marks"],
  "mfm/cpc_discology.ipf": ["0 bad-sector", "1/1 odd-marks", "1/1 overlapping-sectors", "1/1 data-over-index"],
  // Not in the index: these tracks' IDs name cylinders 34 to 38, and their data has bad CRCs.
  "mfm/bbc_elite_v3.hfe": ["2 odd-marks", "2 bad-sector"],
};

/** Protected originals, of which the index does not say what is on each track. */
const UNDESCRIBED = ["apple/jumpman.woz", "apple/ultima4.woz", "apple/whitehead-chess.woz"];
/** The formats of sector-images.test.ts. Among the MFM disks, .dsk is the CPC's. */
const OTHER_FORMATS = /\.(dsd|imd|msa|ssd|stx)$|^mfm\/cpc_.*\.dsk$/;

const ordinary = ["apple", "commodore", "mfm"]
  .filter((folder) => existsSync(corpusPath(folder)))
  .flatMap((folder) => readdirSync(corpusPath(folder)).map((name) => `${folder}/${name}`))
  .filter((file) => !/\.txt$|synthetic/.test(file) && !OTHER_FORMATS.test(file))
  .filter((file) => !(file in EXACTLY || file in AT_LEAST || UNDESCRIBED.includes(file)));
const found = (file) => summary(openImage(corpusPath(file)));

describe("a protected disk", () => {
  for (const [file, findings] of Object.entries(EXACTLY))
    testWith(file)(file, () => expect(found(file)).toEqual(findings));
  for (const [file, findings] of Object.entries(AT_LEAST)) {
    testWith(file)(file, () => expect(found(file)).toEqual(expect.arrayContaining(findings)));
  }
});

// Cross-track sync, as on blazing-paddles, and a skewed format, as on cpc_orion_prime, leave no sign of their own.
describe("any other disk has no findings", () => {
  for (const file of ordinary) testWith(file)(file, () => expect(found(file)).toEqual([]));
});
