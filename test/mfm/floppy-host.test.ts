import { describe, expect, test } from "vitest";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { Disk, sectorsOf } from "../../src/index.js";
import { readThroughSeparator } from "../../src/mfm/hosts/separator-host.js";
import { FloppyHost, ShugartDrive, Upd765, Wd177x } from "../../src/mfm/index.js";
import { systemFor } from "../../src/systems/choose.js";
import { diskOf, pcTrack, sectorPlans, worn } from "../support/mfm.js";
import { randomBytes } from "../support/random.js";

const refused = (code, text = "") => expect.objectContaining({ code, message: expect.stringContaining(text) });
const summary = (sectors) => sectors.map(({ track, head, sector, status }) => `${track}/${head}/${sector} ${status}`);

describe.each([
  ["Upd765", Upd765],
  ["Wd177x", Wd177x],
])("a host with a %s", (name, Chip) => {
  /** The disk is in the second drive, which is short so that a scan is quick. */
  function hostOf(disk, options = {}) {
    const drive = new ShugartDrive({ cylinders: 5, flutterPercent: 1, spinUpMs: 400, ...options });
    if (disk) drive.insert(disk);
    return new FloppyHost(new Chip({ hostHz: 4_000_000, drives: [new ShugartDrive(), drive] }), { drive: 1 });
  }

  test.each([
    [{ sectors: 9, firstSector: 0xc1 }, 300],
    [{ sectors: 10, sectorBytes: 256, firstSector: 0, density: "fm" }, 300],
    [{ sectors: 26, sectorBytes: 128, density: "fm", cellNs: 1000 }, 360],
    [{ sectors: 18, cellNs: 1000, filler: 0x6d }, 300],
  ])("formats %j, writes it, and finds how to read it again (slow)", (layout, rpm) => {
    const { sectors, sectorBytes = 512, firstSector = 1, filler = 0xe5 } = layout;
    const disk = new Disk({ medium: "mfm", rpm });
    const data = randomBytes(1, sectorBytes);
    const host = hostOf(disk, { rpm });
    host.format({ cylinders: 2, heads: 2, ...layout });
    host.writeSector(1, 1, firstSector + 2, data);
    const due = Array.from({ length: sectors }, (_, i) => (i === 2 ? data : new Uint8Array(sectorBytes).fill(filler)));
    expect(sectorsOf(disk, 1, 1).map((each) => each.data)).toEqual(due);
    const read = hostOf(disk, { rpm }).readDisk().sectors;
    expect([read.length, read.slice(-sectors).map((each) => each.data)]).toEqual([4 * sectors, due]);
  });

  test("tells each fault of a sector, and finds a lone track of another recording", () => {
    const odd = { 2: { badCrc: "data" }, 3: { data: undefined }, 4: { mark: 0xf8 }, 5: { cylinder: 9, head: 7 } };
    const plans = sectorPlans(0, 0, 5).map((plan) => ({ ...plan, ...odd[plan.sector] }));
    const lone = ibmTrack([{ ...plans[0], sector: 77 }], 50_000, "fm");
    const disk = diskOf(worn(ibmTrack(plans, 100_000), { jitter: 0.05 }), undefined, undefined, lone);
    expect(
      summary(
        hostOf(disk)
          .readDisk()
          .sectors.filter(({ status }) => status !== "no-header" && status !== "no-sync"),
      ),
    ).toEqual(["0/0/1 good", "0/0/2 bad-data", "0/0/3 no-data", "0/0/4 good", "0/0/5 good", "3/0/77 good"]);
  });

  test("says why it cannot, and goes on working", () => {
    const disk = diskOf(pcTrack());
    const host = hostOf(disk);
    const layout = { cylinders: 1, heads: 1, sectors: 9 };
    const data = new Uint8Array(512);
    expect(() => host.writeSector(0, 0, 10, data)).toThrow(refused("io", "no header for sector 10"));
    expect(() => host.writeSector(0, 0, 1, data.subarray(1))).toThrow(refused("bad-argument", "512 bytes"));
    expect(() => host.format({ ...layout, sectors: 11 })).toThrow(refused("bad-argument", "do not fit"));
    expect(() => host.format({ ...layout, cylinders: 6 })).toThrow(refused("bad-argument", "cylinders"));
    const beyond = name === "Upd765" ? { sectorBytes: 128 } : { filler: 0xf6 };
    expect(() => host.format({ ...layout, ...beyond })).toThrow(refused("unsupported"));
    disk.writeProtected = true;
    expect(() => host.writeSector(0, 0, 1, data)).toThrow(refused("io", "write-protected"));
    expect(() => host.format(layout)).toThrow(refused("io", "write-protected"));
    expect([disk.isWritten(0, 0), host.readTrack(0).map((each) => each.data)]).toEqual([
      false,
      sectorPlans().map((plan) => plan.data),
    ]);
    expect(() => hostOf(undefined).readDisk()).toThrow(refused("io", "no disk"));
  });
});

test("a µPD765 gives too few bytes of an MFM sector of 128, so that is not called good (slow)", async () => {
  const disk = diskOf(ibmTrack([{ cylinder: 0, head: 0, sector: 1, sizeCode: 0, data: randomBytes(1, 128) }], 100_000));
  const statusVia = async (via) => (await systemFor(disk, via).load()).read(disk, {}).sectors[0].status;
  expect([await statusVia("upd765"), await statusVia("wd1772")]).toEqual(["bad-data", "good"]);
});

test("an Amiga disk through a chip has no sectors, and a warning says what reads it (slow)", async () => {
  const disk = diskOf(amigaTrack(0, 0, randomBytes(1, 5632)));
  const { sectors, warnings } = (await systemFor(disk, "wd1772").load()).read(disk, {});
  expect([sectors.some(({ data }) => data), warnings]).toEqual([false, [expect.stringContaining("--via separator")]]);
});

test("the separator's host never asks the disk what it holds (slow)", () => {
  for (const [track, count] of [
    [amigaTrack(0, 0, randomBytes(1, 5632)), 11],
    [pcTrack(0, 0, 200_000), 9],
  ]) {
    const disk = diskOf(track);
    disk.positions = () => {
      throw new Error("the host looked");
    };
    expect(readThroughSeparator(disk).sectors.filter(({ status }) => status === "good")).toHaveLength(count);
  }
});
