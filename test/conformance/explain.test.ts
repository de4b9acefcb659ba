// Each check that `explain` names is confirmed apart from it: a whole copy fails, and passes once that branch is changed.
import { appendFileSync } from "node:fs";
import { expect } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { FREEZE } from "../../src/explain/copies/apple2.js";
import { explain } from "../../src/explain/index.js";
import { cellsOf, openDisk, saveDisk } from "../../src/index.js";
import { powerOnSession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { computerWith } from "../../src/systems/choose.js";
import { bitslip, scratch } from "../support/cli.js";
import { d71Block } from "../support/later-disks.js";
import { C64_ROMS, c64Roms, corpusBytes, corpusPath, STOCK_1541_ROM, testWith } from "./corpus.js";

const APPLE_ROMS = ["roms/Apple2e.rom", "roms/341-0027-p5.bin"];
const COMMODORE_ROMS = [...C64_ROMS, STOCK_1541_ROM];
const D64_BYTES = 174_848;
/** It turns BNE into BEQ, and the reverse. */
const OPPOSITE = 0x20;

function explained(file, ...args) {
  const result = bitslip(["explain", corpusPath(file), "--roms", corpusPath("roms"), "--json", ...args]);
  expect(result.status).toBe(0);
  return result.json();
}

const original = (file) => openDisk(corpusBytes(file));
const plainD64 = (file) =>
  openDisk(saveDisk(original(file), "d64", { lossy: true }).slice(0, D64_BYTES), { name: "a.d64" });

/** Boots a disk. At each check's address, `patch` may give other bytes for it, which hold for that one execution. */
async function booted(disk, seconds, checks = [], patch?) {
  const isApple = disk.medium !== "commodore";
  const [rom, cardRom] = (isApple ? APPLE_ROMS : [STOCK_1541_ROM]).map(corpusBytes);
  const system = computerWith(isApple ? "apple2e" : "c64");
  const session = await powerOnSession(disk, { system, rom, cardRom, ...(!isApple && c64Roms()) });
  session.reset({ startsDisk: true });
  session.focus = "host";
  session.fastForward(Math.floor((checks[0]?.seconds ?? 1) * 0.95 * session.cycleHz));
  for (const { pc } of checks) session.breakOn({ kind: "pc", address: pc, cpu: "host" });
  const tracks = new Set();
  while (session.cycle < seconds * session.cycleHz) {
    const { reason } = session.fastForward(200_000);
    tracks.add(session.place.track);
    const { pc } = session.cpu();
    const was = [...session.memory(pc, 2)];
    const bytes = reason === "breakpoint" && patch(was, session);
    if (!bytes) continue;
    session.poke(pc, bytes);
    session.step("instruction");
    session.poke(pc, was);
  }
  return { session, tracks };
}

const reversed = ([opcode, offset]) => [opcode ^ OPPOSITE, offset];

testWith(...APPLE_ROMS, "apple/commando.woz")("Commando: the E7 key on track 17", async () => {
  const { checks } = explained("apple/commando.woz");
  expect(checks).toMatchObject([{ cpu: "host", track: 17, kind: "bit-slip", scheme: "E7", lostBy: ["DSK", "NIB"] }]);
  const [{ pc, bypass, read }] = checks;
  expect(Buffer.from(read.bytes).toString("hex")).toContain("eee7fceee7fceeeefc");
  const copy = openDisk(saveDisk(original("apple/commando.woz"), "nib", { lossy: true }), { name: "a.nib" });
  expect((await booted(copy, 9)).tracks).not.toContain(32);
  expect((await booted(copy, 9, checks, ([opcode]) => [opcode, bypass - pc - 2])).tracks).toContain(32);
});

testWith(...APPLE_ROMS, "apple/ultima4.woz")("Ultima IV: the comparison at $B827 of weak bits on track 0", async () => {
  const { checks } = explained("apple/ultima4.woz");
  // The corpus's index gives these addresses.
  expect(checks).toMatchObject([{ cpu: "host", pc: 0xb82a, goesTo: 0xb83b, track: 0, kind: "weak-bits" }]);
  const copy = original("apple/ultima4.woz");
  const frozen = FREEZE.apply(cellsOf(copy, 0));
  for (const track of [0, 0.25]) copy.setTrack(track, 0, frozen);
  expect((await booted(copy, 9)).tracks).not.toContain(18);
  expect((await booted(copy, 9, checks, reversed)).tracks).toContain(18);
});

testWith(...COMMODORE_ROMS, "commodore/com-archon.g64")(
  "Archon: the C64's interpreter decides on the fat track",
  async () => {
    const { checks } = explained("commodore/com-archon.g64");
    expect(checks).toMatchObject([{ cpu: "host", track: 35, kind: "fat-track" }]);
    const copy = plainD64("commodore/com-archon.g64");
    // The interpreter's place is the sum of a pointer at $26 and Y, and the branch has two bytes of its own.
    const isThere = (session) => {
      const [low, high] = session.memory(0x26, 2);
      return (high << 8) + low + session.cpu().y === checks[0].interpreting + 3;
    };
    const patch = (bytes, session) => isThere(session) && reversed(bytes);
    const colours = ({ session }) => new Set(session.peripherals.picture().pixels);
    // The title has the authors in yellow, and a prompt in orange.
    expect([...colours(await booted(copy, 215))]).not.toEqual(expect.arrayContaining([7, 8]));
    expect([...colours(await booted(copy, 215, checks, patch))]).toEqual(expect.arrayContaining([7, 8]));
  },
  400_000,
);

testWith(...COMMODORE_ROMS, "commodore/com-loderunner.g64")(
  "Lode Runner: the errors of tracks 2 and 34",
  async () => {
    const { checks } = explained("commodore/com-loderunner.g64");
    expect(checks).toMatchObject(
      [2, 34].map((track) => ({ cpu: "host", track, kind: "bad-sector", keptBy: ["D64", "G64"] })),
    );
    const copy = plainD64("commodore/com-loderunner.g64");
    // The original's last read is of track 35.
    expect((await booted(copy, 85)).tracks).not.toContain(35);
    expect(
      (
        await booted(
          copy,
          85,
          checks.map((check) => ({ ...check, seconds: 70 })),
          reversed,
        )
      ).tracks,
    ).toContain(35);
  },
  400_000,
);

testWith(...COMMODORE_ROMS, "commodore/com-giana.g64")("Giana Sisters: the sync of track 36, which is timed", () => {
  expect(explained("commodore/com-giana.g64").checks).toMatchObject([
    { track: 36, kind: "long-sync", scheme: "Rainbow Arts", read: { cpu: "drive", bytes: [] } },
  ]);
});

for (const [file, roms] of [
  ["apple/dos33master-woz2.woz", APPLE_ROMS],
  ["commodore/demo-the-dive.d64", COMMODORE_ROMS],
]) {
  testWith(...roms, file)(`${file} boots, and has no check`, () => {
    expect(explained(file)).toMatchObject({ checks: [], boot: { started: true, restarts: false } });
  });
}

testWith(...COMMODORE_ROMS)("a program in BASIC counts as a boot", async () => {
  const { boot } = await explain(demoDisk(), { ...c64Roms(), seconds: 8 });
  expect(boot).toMatchObject({ started: true, screen: expect.stringContaining("HELLO FROM BITSLIP") });
});

testWith(...COMMODORE_ROMS, "commodore/c64_1541_blank.d64")("a Commodore disk with no program does not boot", () => {
  const { status, stdout } = bitslip([
    "explain",
    corpusPath("commodore/c64_1541_blank.d64"),
    "--roms",
    corpusPath("roms"),
    "--seconds",
    "10",
  ]);
  expect([status, stdout.replace(/\s+/g, " ")]).toEqual([
    1,
    expect.stringMatching(/^This disk does not boot.*FILE NOT FOUND/),
  ]);
});

const OLD_CARD = "roms/341-0009-p5-13sec.bin";
testWith(
  ...APPLE_ROMS,
  OLD_CARD,
  "apple/dos32master-woz2.woz",
)("a disk of 13 sectors asks for its card's ROM, and boots with it", () => {
  const args = ["explain", corpusPath("apple/dos32master-woz2.woz"), "--roms", corpusPath("roms"), "--json"];
  expect(bitslip(args).json().boot).toMatchObject({ started: false, advice: expect.stringContaining("341-0009") });
  expect(bitslip([...args, "--card-rom", corpusPath(OLD_CARD)]).json()).toMatchObject({
    checks: [],
    boot: { started: true },
  });
});

/** A C64 program that asks the DOS for one block, and goes on only if that gives an error from 20 to 29. */
function dosCheck(commands) {
  const [prepare, read] = commands.map((text) => `jsr send\n.byte "${text}", 0`);
  return assemble(`
        .org $0801
        .byte $0B, $08, 0, 0, $9E, "2061", 0, 0, 0
        lda #15
        ldy #0
        jsr open
        ${prepare}
        lda #2
        ldy #1
        jsr open
        ${read}
        ldx #15
        jsr $FFC6
        jsr $FFCF
        pha
        jsr $FFCC
        pla
        cmp #'2'
decide: beq game
dead:   jmp dead
game:   .repeat 200
        jmp *+3
        .endrepeat
        jmp *
open:   pha
        tya
        ldx #<hash
        ldy #>hash
        jsr $FFBD
        pla
        tay
        ldx #8
        jsr $FFBA
        jmp $FFC0
hash:   .byte "#"
send:   ldx #15
        jsr $FFC9
        pla
        sta $FB
        pla
        sta $FC
@next:  inc $FB
        bne :+
        inc $FC
:       ldy #0
        lda ($FB),y
        beq @done
        jsr $FFD2
        jmp @next
@done:  lda $FC
        pha
        lda $FB
        pha
        jmp $FFCC
`);
}

const file = scratch();

for (const dos of ["stock", "ours"]) {
  for (const { extension, blockCount, commands, badBlocks, place } of [
    {
      ...{ extension: "d71", blockCount: 1366, commands: ["U0>M1", "U1 2 0 40 5"], badBlocks: [d71Block(40, 5)] },
      place: { track: 5, head: 1, dosTrack: 40 },
    },
    {
      ...{ extension: "d81", blockCount: 3200, commands: ["I", "U1 2 0 7 26"], badBlocks: [266, 267] },
      place: { track: 6, head: 0, dosTrack: 7 },
    },
  ]) {
    testWith(
      ...C64_ROMS,
      "roms/dos1571-310654-05.bin",
      "roms/dos1581-318045-02.bin",
    )(`a C64 asks the ${dos} DOS for a bad sector of a ${extension}, and a sound disk has no check`, () => {
      const options = ["--roms", corpusPath("roms"), "--dos", dos];
      const { bytes, symbols } = dosCheck(commands);
      const image = file(`check.${extension}`, new Uint8Array(256 * blockCount));
      const prg = file("check.prg", Uint8Array.of(1, 8, ...bytes));
      expect(bitslip(["dos", image, "command", "N:CHECK,01", "-o", image, ...options]).status).toBe(0);
      expect(bitslip(["dos", image, "save", prg, "-o", image, ...options]).status).toBe(0);
      const explainIt = () => bitslip(["explain", image, "--seconds", "25", "--json", ...options]).json();
      expect(explainIt()).toMatchObject({ checks: [], boot: { started: true } });
      appendFileSync(
        image,
        Uint8Array.from({ length: blockCount }, (_, i) => (badBlocks.includes(i) ? 5 : 1)),
      );
      expect(explainIt().checks).toMatchObject([
        { cpu: "host", pc: symbols.get("decide"), kind: "bad-sector", ...place },
      ]);
    });
  }
}
