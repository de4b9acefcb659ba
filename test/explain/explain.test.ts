import { describe, expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { CellWriter } from "../../src/disk/cells.js";
import { putSyncs } from "../../src/encodings/apple2/track.js";
import { explain } from "../../src/explain/index.js";
import { storyOf } from "../../src/explain/story.js";
import { cellsOf, Disk, openDisk, saveDisk } from "../../src/index.js";
import { powerOnSession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { computerWith } from "../../src/systems/choose.js";
import { randomDosDisk } from "../support/apple2.js";
import { bootDisk, sectorTrack, WEAK_CHECK, weakTrack } from "../support/protected.js";

const boot = (disk, options = {}) => explain(disk, { machine: "apple2", seconds: 5, ...options });
const brief = ({ checks }) => checks.map(({ pc, track, kind }) => ({ pc, track, kind }));
const reopened = (disk, format) => openDisk(saveDisk(disk, format, { lossy: true }), { name: `copy.${format}` });

async function programFor(machine, source?) {
  const { programs } = await computerWith(machine).load();
  const { includes, defaultOrigin: origin, starter } = programs;
  return assemble(source ?? starter.text, { name: "test.s", origin, include: (name) => includes[name] });
}

/** Sets the carry unless sector 7 of track 3 is missing. */
const BAD_SECTOR_TEST = `
        lda #6
        jsr seek
        lda #7
        jsr find
`;
const badTrack = () => ({ 3: sectorTrack(3, { missing: 7 }) });

describe("a check on an Apple II disk (slow)", () => {
  test("weak bits: the story names the reader, the decision, the copy's end and the formats", async () => {
    const { disk, at } = bootDisk(WEAK_CHECK, { 3: weakTrack() });
    const before = saveDisk(disk, "woz");
    const explanation = await boot(disk);
    expect(explanation.checks).toMatchObject([
      {
        ...{ cpu: "host", pc: at("decide"), track: 3, head: 0, kind: "weak-bits" },
        ...{ goesTo: at("passed"), copyGoesTo: at("decide") + 2, bypass: at("passed") },
        ...{ keptBy: ["WOZ"], lostBy: ["DSK", "NIB"] },
        read: { pc: at("reader"), instruction: "lda $C0EC" },
      },
    ]);
    const [check] = explanation.checks;
    expect(check.fate).toMatch(new RegExp(`^shows "PIRATE.*loop at \\$0${at("dead").toString(16)}`, "i"));
    // The third of sixteen sectors ends at about 65 degrees.
    expect(check.read.angle).toBeGreaterThan(60);
    expect(check.read.angle).toBeLessThan(72);
    expect(storyOf(explanation).checks[0].listing.find((line) => line.startsWith(">"))).toContain("bne");
    expect(saveDisk(disk, "woz")).toEqual(before);

    const session = await powerOnSession(disk, {});
    session.goTo(check.cycle);
    expect(session.cpu().pc).toBe(at("decide"));
  });

  test("hidden zeros: of a row of comparisons it is one that the copy fails, and not the loop's end", async () => {
    const zeros = [1, 0, 2, 0];
    const key = (writer) => {
      putSyncs(writer, 6).bytes([0xd5, 0xaa, 0xb7, 0x96]);
      for (const count of zeros) writer.put(0xb3, 8).zeros(count && 3);
      writer.bytes([0x96, 0x96]);
    };
    // A nibble that zeros follow is still in the latch 14 cycles later.
    const code = `
        lda #6
        jsr seek
again:  lda #$B7
        jsr mark
        bcs again
@first: lda Q6_OFF
        bpl @first
        ldx #0
        nop
        nop
        nop
@next:  lda Q6_OFF
        bpl @next
        nop
        nop
        lda Q6_OFF
        sta $10,x
        inx
        cpx #4
        bne @next
        ldx #3
row:    lda $10,x
        eor held,x
decide: bmi wrong
        dex
        bpl row
        jmp game
wrong:  jmp refuse
held:   .byte $80, 0, $80, 0`;
    const { disk, at } = bootDisk(code, {
      3: sectorTrack(3, { after: (writer, sector) => sector === 4 && key(writer) }),
    });
    expect(brief(await boot(disk))).toEqual([{ pc: at("decide"), track: 3, kind: "bit-slip" }]);
  });

  test("a bad sector: it is the caller's branch that decides, and not the retries", async () => {
    const { disk, at } = bootDisk(`${BAD_SECTOR_TEST}\ndecide: bcs passed\n jmp refuse\npassed: jmp game`, badTrack());
    const { checks } = await boot(disk);
    expect(checks).toMatchObject([{ pc: at("decide"), track: 3, kind: "bad-sector", keptBy: ["NIB", "WOZ"] }]);
  });

  test("a nibble count", async () => {
    const code = `
        lda #6
        jsr seek
        lda #0
        jsr find
        ldx #0
        ldy #0
count:  lda Q6_OFF
        bpl count
        iny
        bne @same
        inx
@same:  cmp #$AB
        bne count
        stx $10
        cpx #24
decide: bcs wrong
        jmp game
wrong:  jmp refuse`;
    // Sectors of zeros hold no $AB, and nor does the address of sector 0 after the point at which it is found.
    const track = sectorTrack(3, { contents: new Uint8Array(4096) });
    const only = putSyncs(new CellWriter().copy(track, 0, 3000).repeat(0x96, 8, 5500), 250)
      .bytes([0xab])
      .finish();
    const { disk, at } = bootDisk(code, { 3: { ...only, cellNs: track.cellNs } });
    const { checks } = await boot(disk);
    expect(checks).toMatchObject([{ pc: at("decide"), track: 3, copy: expect.stringContaining("more nibbles") }]);
  });

  test("a fat track", async () => {
    const code = `
        lda #12
        jsr seek
        jsr header
        jsr header
        lda found_track
        cmp #5
decide: beq passed
        jmp refuse
passed: jmp game`;
    const wide = sectorTrack(5);
    const { disk, at } = bootDisk(code, { 5: wide, 5.5: wide, 6: wide });
    expect(brief(await boot(disk))).toEqual([{ pc: at("decide"), track: 6, kind: "fat-track" }]);
  });

  test("a half track", async () => {
    const code = "lda #7\n jsr seek\n lda #1\n jsr find\ndecide: bcc passed\n jmp refuse\npassed: jmp game";
    const { disk } = bootDisk(code, { 3: undefined, 4: undefined, 3.5: sectorTrack(40) });
    expect((await boot(disk)).checks).toMatchObject([{ track: 3.5, kind: "half-track", lostBy: ["DSK", "NIB"] }]);
  });

  test("tracks that must be in line, which no finding shows", async () => {
    const code = `
        lda #6
        jsr seek
        lda #0
        jsr find
        lda #8
        jsr seek
        jsr header
        cmp #4
decide: bcc passed
        jmp refuse
passed: jmp game`;
    const { disk, at } = bootDisk(code);
    const { checks } = await boot(disk);
    expect(checks).toMatchObject([{ pc: at("decide"), kind: undefined, copy: expect.stringContaining("not in line") }]);
  });

  test("a decision that comes long after the reading, on another track", async () => {
    const code = `${BAD_SECTOR_TEST}
        ror $10
        lda #30
        jsr seek
        lda #3
        jsr find
        bit $10
decide: bmi passed
        jmp refuse
passed: lda #40
        jsr seek
        jmp play`;
    const { disk, at } = bootDisk(code, badTrack());
    expect(brief(await boot(disk))).toEqual([{ pc: at("decide"), track: 3, kind: "bad-sector" }]);
  });

  test("two checks are both found", async () => {
    const code = `${BAD_SECTOR_TEST}
first:  bcs more
        jmp refuse
more:   lda #14
        jsr seek
        lda #9
        jsr find
second: bcs passed
        jmp refuse
passed: jmp game`;
    const { disk, at } = bootDisk(code, { ...badTrack(), 7: sectorTrack(7, { missing: 9 }) });
    expect(brief(await boot(disk))).toEqual([
      { pc: at("first"), track: 3, kind: "bad-sector" },
      { pc: at("second"), track: 7, kind: "bad-sector" },
    ]);
  });

  test("in an interpreter, whose one branch has gone both ways before", async () => {
    const code = `
        lda #<script
        sta $20
        lda #>script
        sta $21
        ldy #0
next:   lda ($20),y
        iny
        tax
        lda ops,x
        sta $22
        lda ops+1,x
        sta $23
        jmp ($22)
ops:    .word set, skip_if, probe, go, stop
set:    lda ($20),y
        iny
        sta $24
        jmp next
skip_if: lda $24
decide: beq next
        iny
        jmp next
probe:  sty $25
        ${BAD_SECTOR_TEST}
        lda #0
        rol
        sta $24
        ldy $25
        jmp next
go:     jmp game
stop:   jmp refuse
script: .byte 0, 0, 2, 0, 1, 2, 8, 4
asks:   .byte 2, 8, 6`;
    const { disk, at } = bootDisk(code, badTrack());
    const { checks } = await boot(disk);
    expect(checks).toMatchObject([{ pc: at("decide"), interpreting: at("asks"), bypass: at("decide") + 2 }]);
  });

  test("a copy that only skips a part of the program, and then plays on", async () => {
    const steps = Array.from({ length: 180 }, (_, i) => `bne step${i}\nstep${i}:`).join("\n");
    const code = `${BAD_SECTOR_TEST}\ndecide: bcs set_up\n jmp game\nset_up: ${steps}\n jmp game`;
    const { disk, at } = bootDisk(code, badTrack());
    expect(brief(await boot(disk))).toEqual([{ pc: at("decide"), track: 3, kind: "bad-sector" }]);
  });

  test("a check that waits for a key gets one, unless the user chooses the keys", async () => {
    const code = `
        bit MOTOR_OFF
ask:    lda $C000
        bpl ask
        bit $C010
        cmp #'Y' + $80
        bne ask
        bit MOTOR_ON
        ${BAD_SECTOR_TEST}
decide: bcs passed
        jmp refuse
passed: jmp game`;
    const { disk, at } = bootDisk(code, badTrack());
    const { checks, boot: reach } = await boot(disk, { seconds: 12 });
    expect(checks).toMatchObject([{ pc: at("decide") }]);
    const session = await powerOnSession(disk, {});
    session.reset({ presses: reach.presses });
    session.fastForward(checks[0].cycle);
    expect(session.cpu().pc).toBe(at("decide"));

    expect(await boot(disk, { keys: "N" })).toMatchObject({ checks: [], boot: { presses: [], end: "limit" } });
  });
});

describe("what is no check (slow)", () => {
  test("a bad sector that is retried and then passed over", async () => {
    const { disk } = bootDisk(`${BAD_SECTOR_TEST}\n jmp game`, badTrack());
    expect(await boot(disk)).toMatchObject({ checks: [], triedTracks: expect.arrayContaining([3]) });
  });

  test.each([1, 2, 3, 4])("a choice that goes by how long a read took, by bit %i of the count", async (bit) => {
    const code = `
        lda #6
        jsr seek
        lda #2
        jsr find
        lda #8
        jsr seek
        ldx #0
count:  inx
        lda Q6_OFF
        cmp #$D5
        bne count
        txa
        and #${1 << (bit - 1)}
        beq other
        jmp game
other:  jmp refuse`;
    expect((await boot(bootDisk(code).disk)).checks).toEqual([]);
  });

  test("a routine that an interpreter calls, and that only takes longer on a copy", async () => {
    const steps = Array.from({ length: 180 }, (_, i) => `bne step${i}\nstep${i}:`).join("\n");
    // Sector 4 comes soon after the step on the original, and most of a turn later on a copy that is out of line.
    const code = `
        lda #6
        jsr seek
        lda #0
        jsr find
        lda #<op
        sta $22
        lda #>op
        sta $23
        ldy #0
        lda ($22),y
        jmp ($22)
op:     lda #8
        jsr seek
        lda #4
        jsr find
        jsr long
        jmp game
long:   ${steps}
        rts`;
    expect((await boot(bootDisk(code).disk)).checks).toEqual([]);
  });

  const changed = () => {
    const tracks = Array.from({ length: 34 }, (_, i) => [i + 1, sectorTrack(i + 1, { addressMark: 0x97 })]);
    const code = "inc address_mark\n lda #6\n jsr seek\n lda #1\n jsr find\n bcs lost\n jmp game\nlost: jmp refuse";
    return bootDisk(code, Object.fromEntries(tracks)).disk;
  };

  test("a changed format, which is told apart", async () => {
    const explanation = await boot(changed());
    expect(explanation).toMatchObject({ checks: [], format: { tracks: expect.arrayContaining([3, 10]) } });
    expect(storyOf(explanation).notes[0]).toMatch(/format of its own .* That is no check/);
  });

  test("a changed format that the user's copy lacks", async () => {
    const disk = changed();
    const against = reopened(disk, "dsk");
    expect(await boot(disk, { against })).toMatchObject({ checks: [], format: { unreadable: { track: 3 } } });
  });
});

describe("the user's own copy", () => {
  test("fails where it lacks the oddity, and passes where it has it (slow)", async () => {
    const { disk, at } = bootDisk(`${BAD_SECTOR_TEST}\ndecide: bcs passed\n jmp refuse\npassed: jmp game`, badTrack());
    expect(brief(await boot(disk, { against: reopened(disk, "dsk") }))).toEqual([
      { pc: at("decide"), track: 3, kind: "bad-sector" },
    ]);
    expect((await boot(disk, { against: reopened(disk, "nib") })).checks).toEqual([]);
  });

  test("is refused if it is of another medium", async () => {
    await expect(boot(bootDisk("jmp game").disk, { against: demoDisk() })).rejects.toThrow(
      "the copy is a Commodore disk, and the original is a 5.25-inch Apple disk",
    );
  });
});

describe("a Commodore disk (slow)", () => {
  test("the demo disk's check decides in the drive, and a copy gets past it once that branch is changed", async () => {
    const program = await programFor("1541");
    const disk = demoDisk();
    const { checks } = await explain(disk, { program });
    const decide = program.symbols.get("second") + 9;
    const instruction = "bne $0503";
    expect(checks).toMatchObject([{ cpu: "drive", pc: decide, instruction, track: 24, kind: "weak-bits" }]);

    const endOf = async (opcode) => {
      const session = await powerOnSession(reopened(disk, "d64"), {});
      session.start({ ...program, bytes: program.bytes.with(decide - program.origin, opcode) });
      session.fastForward(3_000_000);
      return session.cpu().pc & ~3;
    };
    const [BNE, BEQ] = [0xd0, 0xf0];
    expect([await endOf(BNE), await endOf(BEQ)].map((pc) => pc < program.symbols.get("fail") - 2)).toEqual([
      false,
      true,
    ]);
  });

  test("an error that the DOS reports is decided on in the C64", async () => {
    const program = await programFor(
      "c64",
      `
start:  jsr take_over
        lda #<name
        ldx #>name
        ldy #$F2
        jsr send_text
        lda #<read
        ldx #>read
        ldy #$6F
        jsr send_text
        ldy #$6F
        jsr talk
        jsr receive
        cmp #'2'
decide: bne wrong
play:   jmp play
wrong:  jmp wrong
name:   .byte 1, "#"
read:   .byte 10, "U1 2 0 5 7"
        .include "test.inc"
        .include "serial.inc"`,
    );
    const { checks } = await explain(demoDisk(), { machine: "c64", program, seconds: 12 });
    expect(checks).toMatchObject([
      {
        ...{ cpu: "host", pc: program.symbols.get("decide"), track: 5, kind: "bad-sector", command: "U1 2 0 5 7" },
        ...{ read: { cpu: "drive" }, keptBy: ["D64", "G64"] },
      },
    ]);
  });
});

test("code that the C64 has sent decides in the drive (slow)", async () => {
  const inDrive = assemble(
    `.org $0500
        lda #5
        sta $06
        lda #7
        sta $07
        lda #$80
        sta $00
busy:   lda $00
        bmi busy
        cmp #1
decide: beq hang
        rts
hang:   jmp hang`,
    { name: "drive.s" },
  );
  const commands = ["init", "write", "execute"].map(
    (name) =>
      `lda #<${name}\n ldx #>${name}\n ldy #$6F\n jsr send_text\n ldy #$6F\n jsr talk\n jsr receive\n lda #$5F\n jsr release`,
  );
  const program = await programFor(
    "c64",
    `start: jsr take_over
        ${commands.join("\n")}
play:   jmp play
init:   .byte 1, "I"
write:  .byte ${6 + inDrive.bytes.length}, "M-W", 0, 5, ${inDrive.bytes.length}, ${inDrive.bytes.join(", ")}
execute: .byte 5, "M-E", 0, 5
        .include "test.inc"
        .include "serial.inc"`,
  );
  const { checks } = await explain(demoDisk(), { machine: "c64", program, seconds: 8 });
  expect(checks).toMatchObject([{ cpu: "drive", pc: inDrive.symbols.get("decide"), track: 5, kind: "bad-sector" }]);
});

test("a search that gave up does not vouch for the rest of the boot", async () => {
  const explanation = await boot(bootDisk("jmp game").disk, { seconds: 3 });
  expect(storyOf(explanation).verdict).toBe("No check was found in the first 3 s.");
  expect(storyOf({ ...explanation, unsearchedSeconds: 1.2 }).verdict).toBe(
    "No check was found in the first 1 s, where the search gave up.",
  );
});

describe("bad input", () => {
  test("a disk that does not boot is said not to (slow)", async () => {
    const { disk } = randomDosDisk(1);
    disk.setTrack(0, 0, cellsOf(disk, 1));
    const explanation = await boot(disk, { seconds: 3 });
    expect(explanation).toMatchObject({ checks: [], boot: { started: false } });
    expect(storyOf(explanation).verdict).toMatch(/^This disk does not boot/);
  });

  test("missing ROMs are named, and a disk with no computer is sent to recordings", async () => {
    await expect(explain(demoDisk())).rejects.toThrow(/booting needs .*KERNAL.*8192 bytes/);
    await expect(explain(new Disk({ medium: "apple-3.5" }))).rejects.toThrow(/no computer .* recording/);
    await expect(explain(demoDisk(), { machine: "apple2" })).rejects.toThrow(
      "an Apple II cannot read a Commodore disk",
    );
    await expect(explain(demoDisk(), { machine: "1541" })).rejects.toThrow("give it a program");
  });

  test("progress only grows, and a handler that throws ends the work", async () => {
    const { disk } = bootDisk(WEAK_CHECK, { 3: weakTrack() });
    const fractions = [];
    const onProgress = (fraction) => {
      if (fractions.push(fraction) === 80) throw new Error("enough");
    };
    await expect(boot(disk, { onProgress })).rejects.toThrow("enough");
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeGreaterThan(0);
  });
});
