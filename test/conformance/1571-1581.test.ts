// The 1571 and the 1581 under Commodore's own ROMs. The host of the burst transfers follows the drives' manuals.
import { expect } from "vitest";
import { readDisk1571 } from "../../src/commodore/1571/read-disk.js";
import { readDisk1581 } from "../../src/commodore/1581/read-disk.js";
import { Drive1541, Drive1571, Drive1581, SerialBus } from "../../src/commodore/index.js";
import { Disk, openDisk, saveDisk, sectorsOf } from "../../src/index.js";
import { BurstHost, C128_HZ } from "../support/burst.js";
import { expectReading } from "../support/faulty-image.js";
import { randomBytes } from "../support/random.js";
import { corpusBytes, expected, sha256, testWith } from "./corpus.js";

const ROM_1571 = "roms/dos1571-310654-05.bin";
const ROM_1581 = "roms/dos1581-318045-02.bin";

const [READ, WRITE, INQUIRE, FORMAT] = [0, 2, 4, 6];
const SIDE_1 = 0x10;
/** A 1581 then counts as its DOS does. */
const LOGICAL = 0x80;
/** The low bits of a status are a job's result. */
const isOk = (status) => (status & 0x0f) < 2;

/** The drive shares the bus with a 1541, which must keep out of it. */
function hostOf(Drive, rom, disk) {
  const drives = [
    new Drive1541({ hostHz: C128_HZ, device: 9 }),
    new Drive({ hostHz: C128_HZ, rom: corpusBytes(rom), disk }),
  ];
  for (const drive of drives) drive.runUntilReady();
  const host = new BurstHost(new SerialBus(drives));
  if (Drive === Drive1571) host.slow.command("U0>M1");
  return { host, drive: drives[1] };
}

function inquire(host) {
  host.command(INQUIRE);
  const [status] = host.read(1);
  host.end();
  return status;
}

for (const [Drive, rom, file, extension, flags, offset] of [
  [Drive1571, ROM_1571, "commodore/hvsc-10-years.d71", "d71", 0, (683 + 4 * 21 + 5) * 256],
  [Drive1581, ROM_1581, "commodore/1581-demo.d81", "d81", LOGICAL, (39 * 40 + 5) * 256],
]) {
  testWith(rom, file)(`${rom} sends a file in a burst, and writes and reads track 40, sector 5 so`, () => {
    const { host, drive } = hostOf(Drive, rom, openDisk(corpusBytes(file)));
    const [wanted] = expected("dos-files.json").find((entry) => entry.file === file).files;
    const { status, bytes } = host.fastLoad(wanted.name);
    expect([status, bytes.length, sha256(bytes)]).toEqual([0x1f, wanted.length, wanted.sha256]);
    expect(host.fastLoad("NOT THERE").status).toBe(2);

    const block = randomBytes(1, 256);
    expect(isOk(inquire(host))).toBe(true);
    host.command(WRITE | flags, 40, 5, 1);
    expect(isOk(host.write(block))).toBe(true);
    host.command(READ | flags, 40, 5, 1);
    expect([isOk(host.read(1)[0]), host.read(256)]).toEqual([true, block]);
    host.end();
    // A 1581 writes its cache out after a pause.
    drive.runTo(drive.cycle + 3 * C128_HZ);
    const image = corpusBytes(file);
    image.set(block, offset);
    expect(sha256(saveDisk(drive.disk, extension))).toBe(sha256(image));
  });
}

testWith(ROM_1571)("the 1571's ROM formats both sides in MFM and writes a sector, which a G71 keeps", () => {
  const first = hostOf(Drive1571, ROM_1571, new Disk({ medium: "commodore" }));
  // With index marks, on both sides: from sector 1, no interleave, 512 bytes, to cylinder 9, nine sectors, filled with E5.
  first.host.command(FORMAT | 0x60, 0x81, 0, 2, 9, 9, 0, 0, 0xe5);
  expect(first.host.slow.status().code).toBe(0);
  expect(inquire(first.host), "MFM, 512 bytes, no error").toBe(0xa1);
  const data = randomBytes(2, 512);
  first.host.command(WRITE | SIDE_1, 7, 3, 1);
  expect(first.host.write(data)).toBe(0xa1);

  const disk = openDisk(saveDisk(first.drive.disk, "g71"));
  expect(sectorsOf(disk, 8, 1).map(({ status }) => status)).toEqual(new Array(9).fill("good"));
  const { host } = hostOf(Drive1571, ROM_1571, disk);
  expect(inquire(host)).toBe(0xa1);
  host.command(READ | SIDE_1, 7, 3, 2);
  expect(host.read(2 * 513)).toEqual(Uint8Array.of(0xa1, ...data, 0xa1, ...new Uint8Array(512).fill(0xe5)));
});

testWith(ROM_1571, ROM_1581)("a whole disk is read with each fault in its place, and no other sector's bytes", () => {
  const under = (read, rom) => (disk) => read(disk, { rom: corpusBytes(rom) });
  const faults = (first, stride, count) => [2, 4, 5, 9].map((code, i) => [first + stride * i, count, code]);
  expectReading(under(readDisk1571, ROM_1571), "a.d71", 1366, [...faults(690, 21, 1), [788, 21, 3]]);
  expectReading(under(readDisk1581, ROM_1581), "a.d81", 3240, [...faults(6, 100, 2), [420, 20, 3], [800, 80, 3]]);
});
