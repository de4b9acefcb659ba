import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Iwm, SonyDrive, SonyHost, Swim } from "../../src/apple/index.js";
import { Disk, openDisk, saveDisk } from "../../src/index.js";
import { scratch } from "../support/cli.js";
import { randomBytes } from "../support/random.js";
import { corpusBytes, expected, hasProgram, sha256, testWith } from "./corpus.js";

const file = scratch();

function hostOf(Chip, model, disk) {
  const drive = new SonyDrive({ model });
  drive.insert(disk);
  return new SonyHost(new Chip({ drives: [drive] }));
}

function floptool(from, to, bytes) {
  execFileSync("floptool", ["flopconvert", from, to, file("in", bytes), file("out")]);
  return new Uint8Array(readFileSync(file("out")));
}

const dataOf = ({ sectors }) =>
  Buffer.concat(sectors.map(({ status, data }) => (status === "good" ? data : Buffer.of())));

test.skipIf(!hasProgram("floptool")).each([
  ["IWM", "400k", "400k", "moof", "apple_gcr"],
  ["IWM", "800k", "800k", "woz", "apple_gcr"],
  ["SWIM", "superdrive", "800k", "moof", "apple_gcr"],
  ["SWIM", "superdrive", "1440k", "moof", "pc"],
])(
  "a blank disk, through the %s and a %s drive, becomes a %s %s that floptool reads",
  (chip, model, size, format, raw) => {
    const disk = new Disk(size === "1440k" ? { medium: "mfm", highDensity: true } : { medium: "apple-3.5" });
    const host = hostOf(chip === "IWM" ? Iwm : Swim, model, disk);
    host.format(size);
    const image = randomBytes(1, Number.parseInt(size, 10) * 1024);
    for (const [i, { track, head, sector }] of host.readDisk().sectors.entries()) {
      host.writeSector(track, head, sector, image.subarray(512 * i, 512 * (i + 1)));
    }
    expect(sha256(dataOf(host.readDisk()))).toBe(sha256(image));
    expect(sha256(floptool(format, raw, saveDisk(disk, format)))).toBe(sha256(image));
  },
);

test.skipIf(!hasProgram("floptool"))("floptool reads the tags on our tracks, and we those on its own", () => {
  const disk = openDisk(randomBytes(1, 819_200), { name: "disk.dsk" });
  const host = hostOf(Iwm, "800k", disk);
  for (const track of [0, 40, 79]) host.writeSector(track, 1, 3, randomBytes(track, 512), randomBytes(track, 12));
  const ours = saveDisk(disk, "dc42");
  // From the sizes and checksums on, less the format byte.
  const body = (bytes) => [sha256(bytes.subarray(64, 81)), sha256(bytes.subarray(84))];
  expect(body(floptool("moof", "dc42", saveDisk(disk, "moof")))).toEqual(body(ours));
  expect(body(saveDisk(openDisk(floptool("dc42", "moof", ours)), "dc42"))).toEqual(body(ours));
});

for (const name of ["installer-800k-tags.dc42", "mcus-free-software.img.bin", "oids-flux.moof", "zork1-400k.moof"]) {
  testWith(`apple/${name}`)(`${name} is saved byte for byte after a drive has read it`, () => {
    const bytes = corpusBytes(`apple/${name}`);
    const disk = openDisk(bytes);
    hostOf(Iwm, "800k", disk).readDisk();
    expect([disk.warnings, sha256(saveDisk(disk, disk.format))]).toEqual([[], sha256(bytes)]);
  });
}

testWith("apple/installer-800k-tags.dc42")("the IWM reads the tags that a DiskCopy file holds", () => {
  const bytes = corpusBytes("apple/installer-800k-tags.dc42");
  const { sectors } = hostOf(Iwm, "800k", openDisk(bytes)).readDisk();
  expect(sha256(Buffer.concat(sectors.map(({ tags }) => tags)))).toBe(sha256(bytes.subarray(84 + 819_200)));
});

testWith("apple/zork1-400k.moof")("a 400K drive, its speed set by the host, reads a real disk", () => {
  const entry = expected("sectors.json").find((each) => each.file === "apple/zork1-400k.moof");
  expect(sha256(dataOf(hostOf(Iwm, "400k", openDisk(corpusBytes(entry.file))).readDisk()))).toBe(entry.sha256);
});

for (const entry of expected("sectors.json").filter(({ file }) => /^mfm\/.*(360k|720)/.test(file))) {
  testWith(entry.file)(`${entry.file} through the SWIM`, () => {
    const disk = openDisk(corpusBytes(entry.file), { name: entry.file });
    expect(sha256(dataOf(hostOf(Swim, "superdrive", disk).readDisk()).subarray(0, entry.bytes))).toBe(entry.sha256);
  });
}
