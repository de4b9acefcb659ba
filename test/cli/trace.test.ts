import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import e7Source from "../../roms/apple2/e7-bit-slip.s?raw";
import { APPLE2_INCLUDES, markedDisk } from "../../src/apple/apple2/test-roms.js";
import { saveDisk } from "../../src/index.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";

const file = scratch();
const d64 = file("disk.d64", randomCommodoreDisk(1).d64);

test.each(["disk2", "iwm"])(
  "the E7 ROM's trace through %s has the bits that slipped, and the instruction (slow)",
  (via) => {
    const { stop, events } = bitslip([
      "trace",
      "--run",
      "e7-bit-slip",
      "--via",
      via,
      "--turns",
      "0.012",
      "--json",
    ]).json();
    const slips = events.filter(({ kind, bits }) => kind === "slip" && bits.includes("1"));
    expect([stop, slips.length]).toEqual(["pass", 1]);
    const [slip] = slips;

    const { bytes, origin } = assemble(e7Source, { include: (name) => APPLE2_INCLUDES[name] });
    expect([...bytes.subarray(slip.pc - origin).subarray(0, 3)]).toEqual([0xad, 0xed, 0xc0]);
    expect(events.find(({ kind }) => kind === "access")).toMatchObject({
      cycle: slip.cycle,
      pc: slip.pc,
      register: 13,
    });

    // What was framed and what was lost, put end to end, are the cells of the field. A phantom stands for no cell.
    const fromMark = events.slice(events.findIndex(({ value }) => value === 0xd5));
    const phantoms = fromMark.filter(({ phantom }) => phantom).length;
    let afterSlip = false;
    const pieces = fromMark.map(({ kind, value, bits, unread = "" }) => {
      if (kind === "slip") afterSlip ||= bits.includes("1");
      if (kind !== "byte") return kind === "slip" ? bits + unread : "";
      const cells = value.toString(2).slice(afterSlip ? phantoms : 0);
      afterSlip = false;
      return cells;
    });
    const zeros = [0, 0, 0, 1, 1, 0, 0, 2, 0, 1, 2, 0, 1, 2, 0, 1, 1, 0];
    const field = `1101010110101010${zeros.map((count) => `11100111${"0".repeat(count)}`).join("")}`;
    expect(pieces.join("").slice(0, field.length)).toBe(field);
  },
);

test("the listing says it in words", () => {
  const { stdout } = bitslip(["trace", "--run", "e7-bit-slip", "--turns", "0.012"]);
  expect(stdout).toMatch(/D5 AA E7 E7 E7\n.*slip: 1+ thrown away by lda \$C0ED at \$08\w\w, and [01]+ passed unread\n/);
});

test("the listing and the JSON mark the bytes that a program read, and none on a held track (slow)", () => {
  const disk = markedDisk((writer) => writer.put(0x969a9b, 24).put(0x9d9e9f, 24));
  const woz = file("marks.woz", saveDisk(disk, "woz"));
  const wait = (label) => `${label}: lda $C0EC\n bpl ${label}\n`;
  const pause = (label) => ` ldx #14\n${label}: dex\n bne ${label}\n`;
  const source = ` bit $C0E9\nspin: dex\n bne spin\n dey\n bne spin\n${wait("find")} cmp #$D5\n bne find\n${wait("second")} cmp #$AA\n bne find\n${wait("third")} cmp #$96\n bne find\n${pause("skip")}${wait("last")}${pause("rest")}pass: jmp pass\n`;
  const args = ["trace", woz, "--run", file("marks.s", source), "--turns", "0.002"];
  expect(bitslip(args).stdout).toMatch(/ read {2}.*96\n.*\d {8}9A 9B\n.* read {2}9D\n.*\d {8}9E 9F/);
  const bytes = bitslip([...args, "--json"])
    .json()
    .events.filter(({ value }) => value >= 0x96 && value <= 0x9f);
  expect(bytes.map(({ read, readPc }) => read && readPc)).toEqual([
    0x81b,
    undefined,
    undefined,
    0x829,
    undefined,
    undefined,
  ]);
  expect(bitslip([...args, "--break", "read bytes 96 9D"]).stdout).toContain("break on read bytes 96 9D at $0829");
  expect(bitslip(["trace", woz, "--track", "0", "--turns", "0.01", "--json"]).stdout).not.toContain('"read"');
});

test("the listing has the bytes that are written (slow)", () => {
  const { stdout } = bitslip(["trace", "--run", "apple-write-read", "--break", "write bytes D5 AA", "--turns", "0.01"]);
  expect(stdout).toMatch(/write begins.* {3}FF\n.* {3}D5\n.* {3}AA\n.*\nbreak on write bytes D5 AA/s);
});

test("a turn of a 1541 track has its 42 syncs, and the VCD has each pulse at its time (slow)", () => {
  const vcd = file("turn.vcd");
  const result = bitslip(["trace", d64, "--track", "3", "--angle", "359", "--vcd", vcd, "--json"]).json();
  expect(result).toMatchObject({ via: "1541", track: 3, syncs: 42, phantoms: 0 });
  expect(result.seconds).toBeCloseTo(0.2, 5);
  expect(Math.abs(result.cells - 7692 * 8)).toBeLessThanOrEqual(1);

  const text = readFileSync(vcd, "latin1");
  const [, code] = /^\$var wire 1 (\S+) pulse \$end$/m.exec(text);
  let step = -1;
  const risesUs = text.split("\n").flatMap((line) => {
    if (line[0] === "#") step = Number(line.slice(1)) > step ? Number(line.slice(1)) : Number.NaN;
    return line === `1${code}` ? [step / 100] : [];
  });
  expect(risesUs.length).toBe(result.pulses);
  expect(risesUs.every((us, i) => Math.abs(us - result.pulseUs[i]) < 0.01)).toBe(true);
});

test("--break ends the listing at the hit, and --pulses shows each interval (slow)", () => {
  const args = ["trace", d64, "--track", "3", "--turns", "0.001", "--pulses", "--break", "sync bytes 52"];
  const { stdout, status } = bitslip(args);
  expect(status).toBe(0);
  expect(stdout).toMatch(/pulse +\+3\.25 +1\n/);
  expect(stdout).toMatch(/=52\n.*\nbreak on sync bytes 52/);
});

test("a breakpoint on a track that is out of reach never comes, and a warning says why (slow)", () => {
  const run = bitslip(["trace", d64, "--track", "3", "--break", "track 99", "--cycles", "999", "--turns", "0.001"]);
  expect([run.status, run.stderr]).toEqual([1, expect.stringContaining("this drive has no track 99")]);
});

test("names and metadata stay text (slow)", () => {
  const disk = markedDisk((writer) => writer.put(0x96, 8));
  const nasty = "x $end $var \x1b[2J";
  disk.metadata.set("title", nasty);
  const vcd = file("names.vcd");
  const args = ["--track", "0", "--turns", "0.01", "--vcd", vcd];
  const { stdout } = bitslip(["trace", file(`${nasty}.woz`, saveDisk(disk, "woz")), ...args]);
  expect(stdout).toContain("x $end $var \\x1B[2J.woz");
  const comments = readFileSync(vcd, "latin1").match(/^\$comment.*/gm);
  expect(comments.filter((line) => line.includes("[2J"))).toHaveLength(2);
  for (const line of comments) expect(line).toMatch(/^\$comment [ -#%-~]* \$end$/);
});

test.each([
  [[d64], "say which track"],
  [[d64, "--track", "50"], "from 1 to 42.5"],
  [[d64, "--track", "1", "--head", "1"], "only head 0"],
  [[d64, "--track", "1", "--vcd", d64], "overwrite the input"],
  [[d64, "--track", "1", "--break", "sector 3"], "is not a breakpoint"],
  [[d64, "--run", "e7-bit-slip"], "is for the apple2"],
])("bad usage is refused: %# (slow)", (args, message) => {
  const { status, stderr } = bitslip(["trace", ...args]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
