/** A save that is not refused reopens as the same disk. */

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { SerialHost } from "../../src/commodore/serial/host.js";
import { CellWriter, cellTrack } from "../../src/disk/cells.js";
import { addressField, dataField } from "../../src/encodings/apple2/fields.js";
import { SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { putSyncs } from "../../src/encodings/apple2/track.js";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { writerFor } from "../../src/formats/save.js";
import { Disk, openDisk, saveDisk } from "../../src/index.js";
import { blank525, randomDosDisk } from "../support/apple2.js";
import { captured, capturedTrack } from "../support/capture.js";
import { g64Of, randomCommodoreDisk } from "../support/commodore.js";
import { diskOf, pcTrack, sectorPlans } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";
import { extensionsFor, holdsToRule, readableOf } from "../support/reopening.js";

const WHOLE = {
  commodore: () => randomCommodoreDisk(1).disk,
  "apple-5.25": () => randomDosDisk(1).disk,
  "apple-3.5": () => openDisk(randomBytes(1, 409_600), { name: "a.dsk" }),
  mfm: () => openDisk(randomBytes(1, 184_320), { name: "a.img" }),
};

/** Each changes the disk at one of its tracks. */
const ODDITIES = {
  missing: (disk, track) => disk.setTrack(track, 0, undefined),
  "second side": (disk, track, whole) => disk.medium !== "apple-5.25" && disk.setTrack(track, 1, whole.track(track)),
  "half track": (disk, track, whole) => disk.setTrack(track + 0.5, 0, whole.track(track + 3)),
  "quarter track": (disk, track, whole) => disk.setTrack(track + 0.25, 0, whole.track(track + 3)),
  "out of place": (disk, track, whole) => disk.setTrack(track, 0, whole.track(track + 1)),
  "far in": (disk, track, whole) => disk.setTrack(disk.medium === "apple-5.25" ? 38 : 81, 0, whole.track(track)),
  captured: (disk, track, whole) => disk.setTrack(track, 0, capturedTrack(whole.track(track))),
  damaged(disk, track, whole) {
    const { bits, cellCount } = whole.track(track);
    disk.setTrack(track, 0, cellTrack(bits.slice().fill(0xaa, 2000, 2030), cellCount));
  },
  long(disk, track, whole) {
    const cells = whole.track(track);
    disk.setTrack(track, 0, new CellWriter().copy(cells, 0, cells.cellCount).repeat(0xaa, 8, 700).finish());
  },
};

test.each(Object.keys(WHOLE))(
  "every writer is held to it, on odd disks of the medium %s (slow)",
  (medium) => {
    const whole = WHOLE[medium]();
    const outcomes = new Set();
    const oddity = fc.tuple(fc.constantFrom(...Object.keys(ODDITIES)), fc.integer({ min: 1, max: 4 }));
    fc.assert(
      fc.property(fc.constant(false), fc.array(oddity, { minLength: 1, maxLength: 3 }), (isWhole, oddities) => {
        const disk = new Disk(whole);
        for (const { track } of whole.positions()) if (isWhole || track < 5.5) disk.load(track, 0, whole.track(track));
        for (const [name, track] of oddities) ODDITIES[name](disk, track, whole);
        for (const extension of extensionsFor(disk)) outcomes.add(holdsToRule(disk, extension));
      }),
      {
        seed: 1,
        numRuns: 6,
        examples: [
          [true, [["second side", 1]]],
          [true, []],
        ],
        endOnFailure: true,
      },
    );
    expect(outcomes).toEqual(new Set(["saved", "refused"]));
  },
  120_000,
);

describe("what a format cannot hold is named (slow)", () => {
  test("the second side of a G71, in a D64; HFE keeps it", () => {
    const { disk } = randomCommodoreDisk(1);
    disk.setTrack(1, 1, encodeTrack(36, 0x4142, Array(21).fill({ data: randomBytes(1, 256), code: 0 })));
    expect(() => saveDisk(disk, "d64")).toThrow(/second side/);
    const { losses, warnings = [] } = writerFor(disk, "d64", "writeSectors").writeSectors(
      encodingOf(disk).sectors(disk),
      disk,
    );
    expect([...losses, ...warnings].join()).toMatch(/second side/);
    expect(openDisk(saveDisk(disk, "hfe")).track(1, 1).bits).toEqual(disk.track(1, 1).bits);
  });

  test("the tracks that a partial capture lacks, in an IMG", () => {
    expect(() => saveDisk(diskOf(pcTrack(0), pcTrack(1)), "img")).toThrow(/missing.*tracks 2-39/);
  });

  test("the demo's weak bits, in a D64", () => {
    expect(() => saveDisk(demoDisk(), "d64")).toThrow(/weak bits/);
  });

  test("a disk with no known sectors keeps its medium in HFE and SCP", () => {
    const disk = blank525();
    disk.setTrack(0, 0, new CellWriter().bytes(randomBytes(1, 6378).map((byte) => byte | 0x92)).finish());
    for (const format of ["hfe", "scp"]) expect(openDisk(saveDisk(disk, format)).medium).toBe("apple-5.25");
  });
});

test("a sector with weak cells may read otherwise from an SCP, whose turns then differ (slow)", () => {
  const track = ibmTrack(
    sectorPlans().map((plan) => ({ ...plan, data: new Uint8Array(512) })),
    100_000,
  );
  const { firstCell } = encodingOf(diskOf(track))
    .fields(track)
    .find(({ kind }) => kind === "data");
  const weak = Array.from({ length: 30 }, (_, i) => [firstCell + 201 + 160 * i, 1]);
  const disk = diskOf({ ...track, weak });
  expect([disk, openDisk(saveDisk(disk, "scp"))].map((each) => readableOf(each).size)).toEqual([9, 8]);
});

test("a NIB's filler never parts a data field from its address", () => {
  const writer = new CellWriter();
  for (let sector = 0; sector < 16; sector++) {
    writer.bytes(addressField(SIX_AND_TWO, { volume: 254, track: 0, sector }));
    putSyncs(writer, 6).bytes(dataField(SIX_AND_TWO, randomBytes(sector, 256)));
  }
  const disk = blank525();
  disk.setTrack(0, 0, writer.finish());
  expect(readableOf(disk).size).toBe(16);
  expect(readableOf(openDisk(saveDisk(disk, "nib", { lossy: true }), { name: "a.nib" }))).toEqual(readableOf(disk));
});

test("a read to IMG keeps sectors of odd numbers and sizes, each at its own size and in order", () => {
  const plans = [
    [0xc3, 1],
    [0xc1, 3],
    [0, 2],
  ].map(([sector, sizeCode]) => ({
    cylinder: 0,
    head: 0,
    sector,
    sizeCode,
    data: randomBytes(sector, 128 << sizeCode),
  }));
  const disk = diskOf(ibmTrack(plans, 100_000));
  const { bytes } = writerFor(disk, "img", "writeSectors").writeSectors(encodingOf(disk).sectors(disk), disk);
  expect(Buffer.compare(bytes, Buffer.concat([2, 1, 0].map((i) => plans[i].data)))).toBe(0);
});

test("a capture saved as WOZ gets bit tracks, and a WOZ's own flux tracks stay flux (slow)", () => {
  const whole = randomDosDisk(1).disk;
  const capture = captured(whole, { lastTrack: 2 });
  const asBits = openDisk(saveDisk(capture, "woz"));
  expect([asBits.track(1).kind, readableOf(asBits).size]).toEqual(["cells", 48]);
  const asFlux = openDisk(saveDisk(capture, "woz", { flux: true }));
  asFlux.setTrack(3, 0, whole.track(3));
  expect([1, 3].map((track) => openDisk(saveDisk(asFlux, "woz")).track(track).kind)).toEqual(["flux", "cells"]);
});

describe("HFE 1", () => {
  const magicOf = (bytes) => Buffer.from(bytes.subarray(0, 8)).toString();

  test("holds plain cells, and a file that was version 1 stays so", () => {
    const disk = diskOf(pcTrack(0), pcTrack(1, 0, 100_003));
    const file = saveDisk(disk, "hfe", { hfeVersion: 1 });
    const again = openDisk(file);
    expect([magicOf(file), readableOf(again)]).toEqual(["HXCPICFE", readableOf(disk)]);
    again.setTrack(2, 0, pcTrack(2));
    expect([again, disk].map((each) => magicOf(saveDisk(each, "hfe")))).toEqual(["HXCPICFE", "HXCHFEV3"]);
  });

  test("refuses weak bits, and names version 3", () => {
    const disk = diskOf({ ...pcTrack(0), weak: [[99_000, 64]] });
    expect(() => saveDisk(disk, "hfe", { hfeVersion: 1 })).toThrow(/weak bits on track 0.*keeps it all/);
  });
});

describe("a G64's speeds (slow)", () => {
  const speedOf = (file, slot: number) => Buffer.from(file).readUInt32LE(348 + 4 * slot);

  test("a map is made from flux that changes its density", () => {
    const { bits } = randomCommodoreDisk(1).disk.track(1);
    const speed = Array.from({ length: 1800 }, (_, i) => (i < 1100 ? 0xff : 0x55));
    const flux = openDisk(saveDisk(openDisk(g64Of([{ slot: 0, bytes: bits.subarray(0, 7200), speed }])), "scp"));
    const file = saveDisk(flux, "g64");
    const map = file.subarray(speedOf(file, 0));
    expect([map[100], map[1000], map[1200], map[1700]]).toEqual([0xff, 0xff, 0x55, 0x55]);
  });

  test("an entry stays when a sector is written on a short track", () => {
    const demo = demoDisk();
    const { bits } = demo.track(18);
    let spare = 260;
    const short = bits.filter(
      (_, i) => !([0, 1, 2, 3].every((n) => bits[i + n] === 0x55) && bits[i - 16] !== 0xff && spare-- > 0),
    );
    expect(short.length).toBeLessThan(6900);
    const tracks = [{ slot: 34, bytes: short, speed: 2 }];
    const drive = new Drive1541({ disk: openDisk(g64Of(tracks)) });
    const [{ name }] = new SerialHost(new Drive1541({ disk: demo })).directory().files;
    expect(new SerialHost(drive).command(`R:OTHER=${name}`).code).toBe(0);
    const disk = drive.eject();
    expect([disk.isWritten(18), speedOf(saveDisk(disk, "g64"), 34)]).toEqual([true, 2]);
  });
});
