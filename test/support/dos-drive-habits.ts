/**
 * What is particular to the 1571 and the 1581. Each has the result that Commodore's ROM gives; the conformance run
 * checks that.
 */
import { SerialHost } from "../../src/commodore/index.js";
import { Disk } from "../../src/index.js";
import {
  block,
  CBM_1571,
  CBM_1581,
  chain,
  connect,
  diskOf,
  emptyD64,
  emptyD71,
  emptyD81,
  filesOf,
  letCacheSettle,
  position,
  readRecord,
  sectorsIn,
  upload,
  withFile,
} from "./dos.js";
import { randomBytes } from "./random.js";

/** `start` gives a session with a drive that has that disk or image. */
type Habit = [habit: string, act: (start) => unknown, result: unknown];

export const starter = (model, rom?: Uint8Array) => (disk?) =>
  connect(disk instanceof Uint8Array ? diskOf(disk) : disk, { Drive: model.Drive, rom });

const bytesAt = (drive, address, count) => Array.from({ length: count }, (_, i) => drive.peek(address + i));
const textAt = (drive, address, count) => String.fromCharCode(...bytesAt(drive, address, count).map((b) => b & 0x7f));
const codesOf = (host, ...commands) => commands.map((text) => host.command(text).code);

/** Posts a job in slot 0, and gives its result. */
export function doJob(drive, code, track, sector) {
  const [queue, places] = drive.model === "1581" ? [2, 11] : [0, 6];
  drive.poke(places, track);
  drive.poke(places + 1, sector);
  drive.poke(queue, code);
  for (let ms = 0; ms < 5000 && drive.peek(queue) >= 0x80; ms++) drive.runTo(drive.cycle + 1000);
  // A stock 1581 stores its result twice.
  drive.runTo(drive.cycle + 1000);
  return drive.peek(queue);
}

/** Runs a program at $0500, whose lines are parted by " / ". */
function run(host, source: string) {
  upload(host, `.org $0500\n${source.replaceAll(" / ", "\n")}`);
  return host.command("M-E\x00\x05").code;
}

/** Takes the disk out once all is written, in the image's format. */
function settled(drive, format) {
  letCacheSettle(drive);
  return sectorsIn(drive, format);
}

const EITHER: Habit[] = [
  [
    "takes a device number from U0>, even one that is RETURN",
    (start) => {
      const { host, drive } = start();
      const refused = codesOf(host, "U0>\x03", "U0>\x1f", "U0>X", "U0");
      host.write(15, "U0>\x0d\r");
      return [refused, new SerialHost(drive, { device: 13 }).status().code];
    },
    [[31, 31, 31, 0], 0],
  ],
];

const modeOf = (drive) => ({ mhz: drive.peek(0x180f) & 0x20 ? 2 : 1, head: (drive.peek(0x180f) >> 2) & 1 });

const HABITS_1571: Habit[] = [
  ...EITHER,
  [
    "has the bytes by which programs know a 1571",
    (start) => {
      const { drive } = start();
      return [textAt(drive, 0xe5b7, 17), ...[0xc002, 0xeaa3, 0xfea0, 0xff40, 0xff41].map((at) => drive.peek(at))];
    },
    ["CBM DOS V3.0 1571", 0x43, 0x66, 0x0d, 0xac, 0x02],
  ],
  [
    "starts at 1 MHz, and changes its clock for U0>M, UI, UJ and a call of $904E",
    (start) => {
      const { host, drive } = start(emptyD71());
      const clocks = ["I", "U0>M1", "U0>M0", "U0>M1", "UI", "U0>M1", "UJ"].map((text) => {
        host.command(text);
        return modeOf(drive).mhz;
      });
      return [clocks, run(host, "jmp $904E"), modeOf(drive).mhz];
    },
    [[1, 2, 1, 2, 1, 2, 1], 0, 2],
  ],
  [
    "takes a job's track 36 to be on side 2 only in 1571 mode",
    (start) => {
      const d71 = emptyD71();
      block(d71, 36, 1).fill(36);
      block(d71, 70, 16).fill(70);
      const { host, drive } = start(d71);
      host.command("I");
      const read = (track, sector) => [doJob(drive, 0x80, track, sector), drive.track, modeOf(drive).head];
      const before = read(36, 1).slice(1);
      host.command("U0>M1");
      return [before, read(36, 1), drive.peek(0x300), read(70, 16), drive.peek(0x300), read(18, 0), read(70, 17)];
    },
    [[36, 0], [1, 1, 1], 36, [1, 35, 1], 70, [1, 18, 0], [2, 35, 1]],
  ],
  [
    "makes each side a disk of its own with U0>H, in 1541 mode only",
    (start) => {
      const { host } = start(emptyD64());
      host.command("U0>H1");
      const titles = ["N:BACK,02", "U0>H0", "U0>H1"].map((text) => [host.command(text).code, host.directory().title]);
      return [titles, host.directory().blocksFree, codesOf(host, "U0>H0", "U0>M1", "U0>H1")];
    },
    [
      [
        [0, "BACK"],
        [0, "TEST"],
        [0, "BACK"],
      ],
      664,
      [0, 0, 31],
    ],
  ],
  [
    "keeps a single-sided disk single-sided in 1571 mode",
    (start) => {
      const { host } = start(emptyD64());
      host.command("U0>M1");
      host.open(2, "#");
      return [codesOf(host, "U1 2 0 36 0", "V", "N:NEW"), host.directory().blocksFree];
    },
    [[66, 0, 0], 664],
  ],
  [
    "goes on from track 35 to side 2 with an interleave of 6, and passes over track 53",
    (start) => {
      const { host, drive } = start(emptyD71([35, 52, 54]));
      host.command("U0>M1");
      host.save("FILE", randomBytes(1, 39 * 254 - 1));
      const free = host.directory().blocksFree;
      const d71 = sectorsIn(drive, "d71");
      const [{ places }] = filesOf(d71);
      const counts = block(d71, 18, 0).subarray(0xdc + 17, 0xdc + 20);
      return [
        [0, 1, 2, 3, 17, 38].map((n) => places[n].join()),
        free,
        [...counts],
        [...block(d71, 53, 0).subarray(48, 54)],
      ];
    },
    [["35,0", "35,6", "35,12", "35,1", "52,17", "54,17"], 18, [0, 0, 18], [0, 0, 0, 0, 0, 0]],
  ],
  [
    "gives the errors of an empty drive",
    (start) => {
      const { host } = start();
      host.open(2, "#");
      return [...codesOf(host, "U2 2 0 3 4", "U1 2 0 3 4", "U0>M1", "I"), host.directory().status.code];
    },
    [21, 21, 21, 21, 74],
  ],
];

/** A D81 with a partition of 50 blocks from 10,5 that its BAM does not know of. */
export function withPartition() {
  const d81 = withFile([[10, 5]], [99, 99], emptyD81());
  block(d81, 40, 3)[2] = 0x85;
  block(d81, 40, 3)[30] = 50;
  return d81;
}

const HABITS_1581: Habit[] = [
  ...EITHER,
  [
    "has the bytes by which programs know a 1581",
    (start) => {
      const { host, drive } = start(emptyD81());
      host.command("I");
      const places = [0xc002, 0xe5c6, 0xfea0, 0xfea4, 0xff40, 0xff41, 0x22b];
      return [bytesAt(drive, 0xa6e7, 4), ...places.map((at) => drive.peek(at))];
    },
    [[0x31, 0x35, 0x38, 0xb1], 0x15, 0xff, 0xff, 0xff, 0xba, 0x01, 40],
  ],
  [
    "reads and writes both halves of a sector, on both sides, through its queue",
    (start) => {
      const d81 = emptyD81();
      const sectors = [0, 1, 19, 20, 39];
      for (const sector of sectors) block(d81, 80, sector).fill(sector + 1);
      const { host, drive } = start(d81);
      host.command("I");
      const results = sectors.flatMap((sector) => [doJob(drive, 0x80, 80, sector), doJob(drive, 0x90, 1, 39 - sector)]);
      results.push(doJob(drive, 0xa2, 1, 0));
      const written = sectorsIn(drive, "d81");
      return [new Set(results), [39, 38, 37, 20, 19, 0].map((sector) => block(written, 1, sector)[255])];
    },
    [new Set([0]), [1, 2, 0, 20, 21, 40]],
  ],
  [
    "writes its cache by itself after a while",
    (start) => {
      const { host, drive } = start(emptyD81());
      host.command("I");
      drive.poke(0x300, 0x42);
      doJob(drive, 0x90, 7, 7);
      return block(settled(drive, "d81"), 7, 7)[0];
    },
    0x42,
  ],
  [
    "moves its head and runs code for jobs",
    (start) => {
      const { host, drive } = start(emptyD81());
      host.command("I");
      for (const [i, byte] of [0xa9, 0x42, 0x85, 0x02, 0x60].entries()) drive.poke(0x300 + i, byte); // Result $42.
      const jobs = [0xb0, 0xb8, 0xd0, 0xc0, 0xe0, 0x92, 0xb6, 0xba];
      return jobs.map((code) => `${doJob(drive, code, 30, 25)} on ${drive.track}`);
    },
    ["0 on 39", "0 on 29", "66 on 29", "0 on 0", "66 on 30", "0 on 30", "0 on 30", "14 on 30"],
  ],
  [
    "gives a job's result for a missing sector, a bad one, a blank disk, a protected one and none",
    (start) => {
      const errors = new Uint8Array(3200).fill(1).fill(2, 4, 6).fill(5, 44, 46);
      const damaged = Buffer.concat([emptyD81(), errors]);
      const locked = Object.assign(diskOf(emptyD81()), { writeProtected: true });
      const tries = [
        [damaged, 0x80, 1],
        [damaged, 0x80, 2],
        [new Disk({ medium: "mfm" }), 0x80, 1],
        [locked, 0xb6, 1],
        [undefined, 0x80, 1],
      ];
      return tries.map(([disk, code, track]) => {
        const { host, drive } = start(disk);
        host.command("I");
        return doJob(drive, code, track, 4);
      });
    },
    [2, 5, 9, 8, 3],
  ],
  [
    "does a job at $FF54, and writes its cache at $FF6C",
    (start) => {
      const { host, drive } = start(emptyD81());
      host.command("I");
      const job = (code, track) => `lda #${track} / sta $0D / lda #0 / sta $0E / ldx #1 / lda #${code} / jsr $FF54`;
      const code = run(host, `${job(0x80, 40)} / sta $0600 / ${job(0x90, 3)} / ldx #1 / jsr $FF6C / inc $0601 / rts`);
      return [code, drive.peek(0x600), [...block(sectorsIn(drive, "d81"), 3, 0).subarray(0, 3)]];
    },
    [0, 0, [40, 3, 0x44]],
  ],
  [
    "initializes at $FF0C, validates at $FF09, goes idle at $FF00 and resets at $AF24",
    (start) => {
      const { host, drive } = start(withPartition());
      host.status();
      const learnt = [run(host, "jmp $FF0C"), textAt(drive, 0x1d, 2), drive.peek(0xa02)];
      const validated = [run(host, "jmp $FF09"), host.directory().blocksFree, run(host, "jmp $FF00")];
      host.write(15, "M-E\x24\xaf");
      letCacheSettle(drive);
      return [learnt, validated, host.status().code];
    },
    [[0, "01", 0x44], [0, 3110, 0], 73],
  ],
  [
    "takes its interrupt at $FF03 by way of $0192",
    (start) => {
      const { host, drive } = start();
      const hook =
        "sei / lda $0192 / sta on + 1 / lda $0193 / sta on + 2 / lda #<own / sta $0192 / lda #>own / sta $0193";
      drive.poke(0x600, 0);
      const code = run(host, `${hook} / cli / rts / own: sec / ror $0600 / on: jmp $0000`);
      return [code, bytesAt(drive, 0xfffe, 2), drive.peek(0x600) > 0];
    },
    [0, [0x03, 0xff], true],
  ],
  [
    "lists a partition as CBM, keeps its blocks in V, and frees them in S",
    (start) => {
      const { host, drive } = start(withPartition());
      host.command("V");
      const listed = host.directory("*=C").lines.slice(1);
      letCacheSettle(drive);
      const map = block(sectorsIn(drive, "d81"), 40, 1).subarray(16 + 6 * 9, 16 + 6 * 11);
      const other = start(withPartition()).host;
      return [listed, [...map], codesOf(other, "V", "S:FILE"), other.directory().blocksFree];
    },
    [
      ['50   "FILE"             CBM', "3110 BLOCKS FREE."],
      [5, 0x1f, 0, 0, 0, 0, 25, 0, 0x80, 0xff, 0xff, 0xff],
      [0, 1],
      3160,
    ],
  ],
  [
    "matches what follows a * with a name's end",
    (start) => {
      const { host } = start(withFile([[1, 0]], undefined, emptyD81()));
      const patterns = ["*LE", "F*E", "*?L?", "FILE*E", "*FILE", "*X", "*XFILE", "F*L*"];
      return patterns.map((pattern) => host.directory(pattern).files.length);
    },
    [1, 1, 1, 1, 1, 0, 0, 0],
  ],
  [
    "fills the tracks nearest to the directory first, and then track 80",
    (start) => {
      const { host, drive } = start(emptyD81([1, 80]));
      host.save("A", randomBytes(1, 40 * 254 - 1));
      host.save("B", randomBytes(2, 3 * 254 - 1));
      const full = host.save("C", randomBytes(3, 40 * 254)).code;
      host.command("S:C");
      const [a, b] = filesOf(settled(drive, "d81"));
      return [a.places.slice(0, 3).join(" "), b.places.join(" "), full];
    },
    ["1,0 1,1 1,2", "80,0 80,1 80,2", 72],
  ],
  [
    "starts a second group of side sectors past 720 blocks, and lists both in the super side sector",
    (start) => {
      const { host, drive } = start(emptyD81());
      host.open(2, "BIG,L,\xfe");
      position(host, 730);
      host.write(2, "FAR");
      host.close(2);
      host.open(2, "BIG");
      const record = Buffer.from(readRecord(host, 730).bytes).toString();
      host.close(2);
      const d81 = settled(drive, "d81");
      const [root, ...sides] = chain(d81, ...block(d81, 40, 3).subarray(21, 23));
      const hasAt = (place, offset, places) =>
        block(d81, ...place)
          .subarray(offset, offset + 2 * places.length)
          .join() === places.join();
      const groups = [sides.slice(0, 6), [sides[6], [0, 0]]];
      return [
        record,
        [root, ...sides].map((place) => block(d81, ...place)[2]),
        hasAt(root, 3, [sides[0], sides[6], [0, 0]]),
        sides.every((place, n) => hasAt(place, 4, groups[Math.floor(n / 6)])),
      ];
    },
    ["FAR", [0xfe, 0, 1, 2, 3, 4, 5, 0], true, true],
  ],
  [
    "gives the errors of an empty drive, and of a blank disk",
    (start) =>
      [undefined, new Disk({ medium: "mfm" })].map((disk) => {
        const { host } = start(disk);
        const codes = [host.directory().status.code, ...codesOf(host, "I", "V")];
        host.open(2, "#");
        return [...codes, host.command("U1 2 0 3 4").code];
      }),
    [
      [74, 74, 74, 74],
      [74, 27, 27, 27],
    ],
  ],
];

export const DRIVE_HABITS = [
  ...HABITS_1571.map((habit) => [CBM_1571, ...habit]),
  ...HABITS_1581.map((habit) => [CBM_1581, ...habit]),
];
