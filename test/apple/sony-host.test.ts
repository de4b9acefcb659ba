import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { Disk } from "../../src/disk/disk.js";
import { MAC_GCR } from "../../src/encodings/mac/decode.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { openDisk, saveDisk } from "../../src/index.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomBytes } from "../support/random.js";

const file = scratch();
const DATA = randomBytes(7, 512);
const TAGS = randomBytes(8, 12);
const imageOf = (kib) => openDisk(randomBytes(kib, kib * 1024), { name: "disk.dsk" });

function hostOf(Chip, model, disk, chipOptions = {}, driveOptions = {}) {
  const drive = new SonyDrive({ model, ...driveOptions });
  if (disk) drive.insert(disk);
  return new SonyHost(new Chip({ drives: [drive], ...chipOptions }));
}

describe("a host", () => {
  test.each([
    ["a Mac 128K", Iwm, "400k", 400, {}],
    ["a Mac Plus", Iwm, "800k", 800, {}],
    ["a IIgs", Iwm, "800k", 800, { hostHz: 2_800_000, clockHz: 7_159_090 }],
    ["a IIx with GCR", Swim, "superdrive", 800, {}],
    ["a IIx with 720K", Swim, "superdrive", 720, {}],
    ["a IIx with 1440K", Swim, "superdrive", 1440, {}],
  ])("like %s writes a sector and spares its neighbours (slow)", (_, Chip, model, kib, clocks) => {
    const host = hostOf(Chip, model, imageOf(kib), clocks);
    const head = Number(kib > 400);
    const tags = kib === 400 || kib === 800 ? TAGS : undefined;
    for (const track of [70, 3]) {
      const before = host.readTrack(track, head);
      host.writeSector(track, head, 5, DATA, tags);
      const wanted = before.map((each) => (each.sector === 5 ? { ...each, data: DATA, tags } : each));
      expect(before.length).toBeGreaterThanOrEqual(8);
      expect(before.filter(({ status }) => status !== "good")).toEqual([]);
      expect(host.readTrack(track, head)).toEqual(wanted);
    }
  });

  test("formats a blank disk in a 400K drive, whose speed it sets, even one that runs 4% fast (slow)", () => {
    const disk = new Disk({ medium: "apple-3.5" });
    hostOf(Iwm, "400k", disk, {}, { rpm: 410 }).format("400k", { interleave: 4 });
    expect(saveDisk(disk, "img").length).toBe(409_600);
    const headers = MAC_GCR.fields(openDisk(saveDisk(disk, "moof")).track(70, 0)).filter(
      ({ kind }) => kind === "header",
    );
    expect(
      headers
        .map(({ sector }) => sector)
        .join("")
        .repeat(2),
    ).toContain("02461357");
  });

  test("formats a blank 720K disk through the ISM (slow)", () => {
    const disk = new Disk({ medium: "mfm" });
    hostOf(Swim, "superdrive", disk).format("720k");
    expect(Buffer.from(saveDisk(disk, "img")).equals(Buffer.alloc(737_280))).toBe(true);
  });

  test("reads a 1.2M disk, by other parameters, and a sector that hides in another (slow)", () => {
    expect(
      hostOf(Swim, "superdrive", imageOf(1200))
        .readTrack(9, 1)
        .filter(({ data }) => data),
    ).toHaveLength(15);
    const disk = new Disk({ medium: "mfm" });
    const plans = [3, 2, 2].map((sizeCode, i) => ({ cylinder: 0, head: 0, sector: i + 1, sizeCode, data: DATA }));
    disk.setTrack(0, 0, ibmTrack(plans, 100_000));
    const statuses = hostOf(Swim, "superdrive", disk)
      .readTrack(0)
      .map(({ status }) => status);
    expect(statuses).toEqual(["bad-data", "good", "good"]);
  });

  test("finds MFM on a disk that has only one track, on its upper side", () => {
    const disk = new Disk({ medium: "mfm" });
    disk.setTrack(7, 1, imageOf(720).track(7, 1));
    const host = hostOf(Swim, "superdrive", disk);
    const good = (track) => host.readTrack(track, 1).filter(({ status }) => status === "good").length;
    expect([good(0), good(7)]).toEqual([0, 9]);
  });

  test("says why it cannot do something", () => {
    const locked = imageOf(800);
    locked.writeProtected = true;
    const blank = () => new Disk({ medium: "apple-3.5" });
    expect(() => hostOf(Iwm, "800k").readDisk()).toThrow(/no disk/);
    expect(() => new SonyHost(new Iwm()).readDisk()).toThrow(/no 3.5-inch drive/);
    expect(() => hostOf(Iwm, "800k", locked).writeSector(0, 0, 0, DATA)).toThrow(/write-protected/);
    expect(() => hostOf(Iwm, "800k", blank()).writeSector(0, 0, 0, DATA)).toThrow(/no header/);
    expect(() => hostOf(Iwm, "400k", blank()).format("800k")).toThrow(/two sides/);
    expect(() => hostOf(Swim, "800k", blank()).format("720k")).toThrow(/SuperDrive/);
    expect(() => hostOf(Iwm, "superdrive", blank()).format("720k")).toThrow(/SWIM/);
    expect(() => hostOf(Swim, "superdrive", blank()).format("1440k")).toThrow(/high-density/);
  });
});

describe("the command line (slow)", () => {
  test("reads no sector of a 1440K disk through the IWM, and names the SWIM", () => {
    const run = bitslip(["read", file("hd.img", randomBytes(1, 1_474_560)), "--via", "iwm", "--json"]);
    expect([run.status, run.json().good]).toEqual([1, 0]);
    expect(run.json().warnings.join()).toContain("--via swim");
  });

  test.each([
    ["mac128k", 0],
    ["macplus", 0x80],
  ])("bridges to the drive of a %s", (machine, twoSided) => {
    const lines = [`H ${machine} 7833600`, "S 0 0", "P 0 1 2 3", "R 1 9", "R 2 3", "R 3 5", "R 4 13", "E 5"];
    const { status, stdout } = bitslip(["bridge"], `${lines.join("\n")}\n`);
    expect([status, stdout.trim().split("\n").at(-1)]).toEqual([0, `${twoSided | 0x20}`]);
  });
});

test.each([
  ["iwm", /cylinder 0, sector \d+\n/],
  ["swim", /sector \d+: CRC good\n.*wrote and read back "bitslip"/s],
])("the %s example runs (slow)", (name, output) => {
  expect(execFileSync(process.execPath, [`examples/${name}.mjs`], { encoding: "utf8" })).toMatch(output);
});
