import { analyze } from "../../../src/analyze/analyze.js";
import { crc32 } from "../../../src/base/crc32.js";
import { openDisk, saveDisk } from "../../../src/index.js";
import { ipfFile } from "../../support/ipf.js";

const sector = { data: 112, stream: "21 04 44894489 22 02 fe01 25 02 23 01 4e 00" };
const streams = "21 20 22 08 4e 22 08 ff 00 22 08 4e 21 60 22 08 00 00";

function samples() {
  const gaps = [
    { ...sector, gap: 400, flags: 3, gapStream: streams },
    { data: 13, flags: 5, stream: "21 03 40 22 05 f0 00", gap: 33, gapStream: "22 03 a0 00" },
    { data: 16, encoding: 2, stream: "24 02 ff0f 00", gap: 41, gapValue: 0x4e },
  ];
  const timed = Array(7).fill({ ...sector, gap: 50, gapValue: 5 });
  return [
    ipfFile([
      { blocks: gaps, start: 100 },
      { blocks: [], density: 1 },
    ]),
    ipfFile([3, 4, 9].map((density) => ({ blocks: timed, density, start: 20 }))),
    ipfFile([{ blocks: timed.slice(4), density: 6 }], { encoder: 1 }),
  ];
}

/** Puts the CRCs right, so that a mutation gets past them. */
function resealed(bytes: Uint8Array) {
  const copy = bytes.slice();
  const view = new DataView(copy.buffer);
  for (let at = 0; at + 12 <= copy.length; ) {
    const end = at + view.getUint32(at + 4);
    if (end < at + 12 || end > copy.length) break;
    const isData = view.getUint32(at) === 0x44415441 && end >= at + 28;
    if (isData) view.setUint32(at + 20, 0);
    view.setUint32(at + 8, 0);
    view.setUint32(at + 8, crc32(copy.subarray(at, end)));
    at = end + (isData ? view.getUint32(at + 12) : 0);
  }
  return copy;
}

export const targets = [
  { name: "IPF", extension: "ipf", samples },
  {
    name: "IPF with good CRCs",
    samples,
    run(bytes: Uint8Array) {
      const disk = openDisk(resealed(bytes));
      analyze(disk);
      saveDisk(disk, "ipf", { lossy: true });
    },
  },
];
