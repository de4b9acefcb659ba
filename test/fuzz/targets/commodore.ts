import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { crc32 } from "../../../src/base/crc32.js";
import { openDisk, saveDisk } from "../../../src/index.js";
import { g64Of, nibOf, p64Of, randomCommodoreDisk } from "../../support/commodore.js";

const g64 = () =>
  g64Of([
    { slot: 0, bytes: randomCommodoreDisk(1).disk.track(1).bits.subarray(0, 1200), speed: 3 },
    { slot: 35, bytes: [0xff, 0xff, 0x52, 0, 0, 0x55], speed: [0x1b, 0xf0] },
  ]);
const p64 = () =>
  p64Of(
    36,
    Array.from({ length: 300 }, (_, i) => [60 * i + (i % 7), i % 50 ? 0xffffffff : 0x80000000]),
  );

export const targets = [
  { name: "G64", extension: "g64", samples: () => [g64()] },
  { name: "D64", extension: "d64", samples: () => [Buffer.concat([randomCommodoreDisk(1).d64, Buffer.alloc(683, 5)])] },
  {
    name: "X64",
    extension: "x64",
    samples: () => [
      Buffer.concat([Buffer.from("C\x15Ad\x01\x02\x01\x23".padEnd(64, "\0")), randomCommodoreDisk(1).d64]),
    ],
  },
  { name: "Commodore NIB", extension: "nib", samples: () => [nibOf(randomCommodoreDisk(1).disk, 2)] },
  {
    name: "gzip and zip",
    extension: "zip",
    samples: () => [gzipSync(g64()), zipSync({ "a.g64": g64(), readme: g64() }, { mtime: 1e12 })],
  },
  {
    name: "P64",
    samples: () => [p64()],
    run(bytes) {
      // With its CRC put right, so that the mutation gets past it.
      if (bytes.length >= 24) new DataView(bytes.buffer).setUint32(20, crc32(bytes.subarray(24)), true);
      saveDisk(openDisk(bytes, { name: "a.p64" }), "g64", { lossy: true });
    },
  },
];
