import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { crc32 } from "../../../src/base/crc32.js";
import { openDisk, saveDisk } from "../../../src/index.js";
import { g64Of, g71Of, nbzOf, nibOf, p64Of, randomCommodoreDisk, ultimateTrack } from "../../support/commodore.js";
import { pcTrack } from "../../support/mfm.js";
import { randomBytes } from "../../support/random.js";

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

const withErrors = (blocks) =>
  Buffer.concat([randomBytes(1, 256 * blocks), randomBytes(2, blocks).map((byte) => (byte < 16 ? byte : 1))]);
const mfmG71s = () => {
  const { bits } = pcTrack(1, 1);
  const sectors = ultimateTrack(
    0,
    [0, 1, 2, 4, 0x10].map((flags, i) => [0, 0, i + 1, i % 4, flags]),
  );
  const padded = [...bits, 0, 0, 0, 32];
  return [
    // Cut down, so that more of the mutations fall in its table.
    g71Of([{ ...sectors, bytes: sectors.bytes.subarray(0, 2300), length: 0x8000 + 2300 }]),
    g71Of([{ slot: 86, bytes: bits, speed: 8 }]),
    g71Of([sectors, { slot: 86, bytes: padded, length: padded.length / 8, speed: 8 }]),
  ];
};

export const targets = [
  { name: "G71 with MFM", extension: "g71", samples: mfmG71s },
  { name: "D71", extension: "d71", samples: () => [withErrors(1366)] },
  { name: "D81", extension: "d81", samples: () => [withErrors(3200)] },
  { name: "NBZ", extension: "nbz", samples: () => [nbzOf(nibOf(randomCommodoreDisk(1).disk, 2))] },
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
