/** What follows from a finding: how a loader would check it, and which formats cannot hold it. */
import type { Medium } from "../disk/disk.js";
import type { FindingKind, Sign } from "./finding.js";

/** What an image must record to keep a finding. */
type Need = "errors" | "marks" | "cells" | "weak" | "times";

const KINDS: Readonly<Record<FindingKind, readonly [Need, check: string]>> = {
  "bad-sector": ["errors", "Read the sector, and go on only if that fails with the right error."],
  "weak-bits": ["weak", "Read the place several times, and go on only if the results differ."],
  "bit-slip": ["cells", "Put the framing out of step, and compare the bytes that the hidden bits then make."],
  "half-track": ["cells", "Step the head between two tracks, and read there."],
  "fat-track": ["cells", "Step across the track while reading, and expect no break in the data."],
  spiral: ["cells", "Step by part of a track while reading, and expect each piece to arrive as the head does."],
  "extra-track": ["marks", "Step past the last track that copiers read, and look for data there."],
  "killer-track": ["marks", "Watch the sync line with a time limit, and expect it never to end. The DOS would hang."],
  "long-sync": ["cells", "Count in a loop for as long as the sync lasts, and compare the count."],
  "long-track": ["cells", "Count the bytes in one turn, and expect more than a drive can write."],
  "short-track": ["cells", "Count the bytes in one turn, and expect fewer than a drive would write."],
  "odd-density": ["cells", "Read the track at its own density, or time its bytes."],
  "variable-density": ["times", "Time the same number of bytes in two places, and compare the times."],
  "odd-marks": ["marks", "Read with a routine of its own, which knows the marks that the DOS and copiers do not."],
  "overlapping-sectors": ["marks", "Read the outer sector, and expect the inner one's header among its bytes."],
  "data-over-index": ["marks", "Read the sector whole; a copy written from the index has its splice inside it."],
};

const SCHEME_CHECKS: Readonly<Record<string, string>> = {
  E7: "Find the E7s, touch Q6 in mid-nibble to lose some bits, and expect EE E7 FC EE E7 FC EE EE FC.",
  "E7 Everywhere": "On any track, find the E7s in the gap, touch Q6 to lose some bits, and compare what follows.",
  "Electronic Arts": "Step from track 5 to track 6 by parts of a track, and expect the sectors of track 5 all the way.",
  "5-5-5": "Read five sectors, step half a track, and so on, and expect each five to be there.",
  GEOS: "Read the gaps before the syncs, or the key on track 36, and compare their bytes.",
  "Nibble count": "Count or time the nibbles between two marks, and compare the count.",
  Copylock: "Time the reading of each sector, and expect the slow one to take about 5% longer than the rest.",
  Speedlock: "Wait from the index, count bytes for a fixed time in each zone, and compare the counts.",
  RapidLok: "Read its own sectors, time the syncs, and compare each track's run of 7B with the key on track 36.",
  HLS: "Count the bytes between syncs, and compare them with a table.",
  "Fuzzy bits": "Read the sector several times, and expect only certain bits of it to change.",
  "No-flux area": "Read the sector or the track, and expect a stretch that no controller can write.",
  "Sectorless track": "Read the whole track with the controller's Read Track command.",
};

export const SLIDING = "Sliding transition";

/** A format loses whatever it is listed for, and all that comes after. */
const FIRST_LOSS: Readonly<Record<Medium, Partial<Record<Need, readonly string[]>>>> = {
  commodore: { marks: ["D64"], times: ["NIB"] },
  "apple-5.25": { errors: ["DO", "PO", "D13"], cells: ["NIB"], times: ["WOZ without flux"] },
  "apple-3.5": { errors: ["IMG", "DC42", "2MG"], times: ["MOOF or WOZ without flux"] },
  mfm: { errors: ["ADF", "ST", "IMG"], weak: ["HFE 1"] },
};
const NEEDS: readonly Need[] = ["errors", "marks", "cells", "weak", "times"];

export function adviceFor(medium: Medium, { kind, scheme = "" }: Sign): { check: string; lostBy: string[] } {
  const [usual, check] = KINDS[kind];
  const need = scheme === SLIDING ? "times" : usual;
  const lostBy = NEEDS.slice(0, NEEDS.indexOf(need) + 1).flatMap((each) => FIRST_LOSS[medium][each] ?? []);
  if (medium === "commodore" && need === "errors") lostBy.push("D64 without error bytes");
  if (medium === "commodore" && scheme === SLIDING) lostBy.push("G64");
  return { check: SCHEME_CHECKS[scheme] ?? check, lostBy };
}
