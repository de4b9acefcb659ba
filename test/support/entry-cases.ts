/**
 * A use of each row of roms/1541/entries.inc. Each has the result that Commodore's ROM gives; the conformance run
 * checks that.
 */

import { hex } from "../../src/base/bytes.js";
import { TURN } from "../../src/disk/track.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { block, connect, diskOf, emptyD64, sectorsIn } from "./dos.js";

/**
 * `code` is run by M-E, with ENTRY standing for each address of `at` in turn, and lines parted by " / ".
 * `job` is run as an execute job on block 18,3, in buffer 1. `see` has what each probe must then find.
 */
interface Case {
  at: number[];
  code?: string;
  job?: string;
  see: Record<string, string>;
}

const OK = "00, OK,00,00";
const POWER_ON = "73,CBM DOS V2.6 1541,00,00";
const ID = "30 31";
/** Block 18,3 counts down from $FF, but for its last byte, which makes its checksum $5A. */
const BLOCK = Uint8Array.from({ length: 256 }, (_, i) => (i < 255 ? ~i : 0x5a));
const BLOCK_START = "FF FE FD FC";
/** Its header: the ID, the track, the sector and the checksum; then the same in GCR, after the mark. */
const HEADER = "30 31 12 03 10";
const HEADER_GCR = "52 56 A5 4D 72 9A E6 A";
/** The data mark, and the block's first three bytes. */
const BLOCK_GCR = "55 EB 5A FA BD";

const set = (address: number, bytes: string) =>
  bytes
    .split(" ")
    .map((byte, i) => `lda #$${byte} / sta ${address + i}`)
    .join(" / ");
const CALL = "jsr ENTRY";
const JUMP = "jmp ENTRY";
const NO_ID = set(0x12, "00 00");
const JOB_0 = `${set(0x06, "12 03")} / ${set(0xf9, "00")}`;
const PLACE = set(0x80, "05 07");
const BUFFER_3 = set(0x30, "00 06");
const FILL_BUFFER_3 = "ldx #0 / : txa / eor #$FF / sta $0600,x / inx / bne :- / lda #$5A / sta $06FF";
const READ_BYTE = "bvc * / clv / lda $1C01";
const END_JOB = "jsr keep_registers / lda #1 / jmp $F969";
const busAfter = (before: string) =>
  `sei / ${set(0x1800, before)} / ${CALL} / lda $1800 / and #$0A / ldx #0 / stx $1800 / cli`;
const END_OF_TEXT = `${set(0x228, "01 02")} / ${CALL} / lda $0228 / ldx $0229`;

export const ENTRY_CASES: Case[] = [
  { at: [0xc002], see: { $C002: "AA" } },
  { at: [0xe5b7], see: { $E5B7: "C3 42 4D 20 44 4F 53 20 56 32 2E 36 20 31 35 34 B1" } },
  { at: [0xeaa3], see: { $EAA3: "FF" } },
  { at: [0xf77f], see: { $F77F: "0A 0B 12 13 0E 0F 16 17 09 19 1A 1B 0D 1D 1E 15" } },
  {
    at: [0xf8a0],
    see: { $F8A0: "FF FF FF FF FF FF FF FF FF 80 00 10 FF C0 40 50 FF FF 20 30 FF F0 60 70 FF 90 A0 B0 FF D0 E0 FF" },
  },
  {
    at: [0xf8c0],
    see: { $F8C0: "FF FF FF FF FF FF FF FF FF 08 00 01 FF 0C 04 05 FF FF 02 03 FF 0F 06 07 FF 09 0A 0B FF 0D 0E FF" },
  },
  { at: [0xfea0], see: { $FEA0: "0D" } },
  { at: [0xfeca], see: { $FECA: "08 00" } },
  { at: [0xfed1], see: { $FED1: "11 12 13 15 41 04 24 1F 19 12" } },

  {
    at: [0xc100, 0xc118],
    code: `sei / lda $1C00 / and #$F7 / sta $1C00 / ${CALL} / lda $1C00 / and #8 / cli`,
    see: { A: "08" },
  },
  { at: [0xc12c], code: CALL, see: { blinks: "true" } },
  { at: [0xc123], code: `jsr $C12C / ${CALL}`, see: { blinks: "false" } },
  { at: [0xc194, 0xc1bd], code: END_OF_TEXT, see: { A: "00", X: "02", status: OK } },
  { at: [0xc1c8], code: `${PLACE} / lda #$62 / ${JUMP}`, see: { blinks: "true", status: "62, FILE NOT FOUND,00,00" } },
  { at: [0xe645], code: `${PLACE} / lda #$66 / ${JUMP}`, see: { status: "66,ILLEGAL TRACK OR SECTOR,05,07" } },
  { at: [0xe648], code: `lda #$62 / jsr $E6C1 / ${JUMP}`, see: { blinks: "true", status: "62, FILE NOT FOUND,00,00" } },
  { at: [0xe60a], code: `${JOB_0} / ldx #0 / lda #5 / ${JUMP}`, see: { status: "23,READ ERROR,18,03" } },
  { at: [0xe6c1], code: `${PLACE} / lda #$63 / ${CALL} / jmp $EBE7`, see: { status: "63, FILE EXISTS,00,00" } },
  { at: [0xe6c7], code: `${PLACE} / lda #$63 / ${CALL} / jmp $EBE7`, see: { status: "63, FILE EXISTS,05,07" } },
  { at: [0xeaa0, 0xeb22], code: `sei / ${JUMP}`, see: { status: POWER_ON } },
  { at: [0xebe7, 0xebff], code: `${set(0x600, "42")} / ${JUMP}`, see: { $0600: "42", "command I": OK } },

  { at: [0xc63d], code: `${NO_ID} / ${CALL}`, see: { $12: "00 00" } },
  { at: [0xc63d], code: `${NO_ID} / ${set(0x1c, "01")} / ${CALL}`, see: { $12: ID } },
  {
    at: [0xd005, 0xd008, 0xd042],
    code: `${NO_ID} / sta $0700 / sta $0702 / ${CALL}`,
    see: { $12: ID, $0700: "12 01 41" },
  },
  { at: [0xd00e], code: `${NO_ID} / ${CALL}`, see: { $12: ID } },
  { at: [0xd586], code: `${JOB_0} / ${CALL}`, see: { $0300: BLOCK_START, A: "01" } },
  {
    at: [0xd586],
    code: `${JOB_0} / ${set(0x06, "24 00")} / ${CALL}`,
    see: { status: "66,ILLEGAL TRACK OR SECTOR,36,00" },
  },
  { at: [0xd586], code: `${JOB_0} / ${set(0x07, "13")} / ${CALL}`, see: { status: "20,READ ERROR,18,19" } },
  { at: [0xd58a], code: `${JOB_0} / ${set(0x300, "01 02")} / ${CALL}`, see: { block: "01 02" } },
  { at: [0xd58c], code: `${JOB_0} / lda #$80 / ${CALL}`, see: { $0300: BLOCK_START } },
  { at: [0xdac0], code: `${set(0x83, "02")} / ${CALL}`, see: { "command B-P 2 0": "70,NO CHANNEL,00,00" } },
  { at: [0xdac0], code: `${set(0x83, "03")} / ${CALL}`, see: { "command B-P 2 0": OK } },

  { at: [0xe99c], code: busAfter("0A"), see: { A: "08" } },
  { at: [0xe9a5], code: busAfter("00"), see: { A: "02" } },
  { at: [0xe9ae], code: busAfter("00"), see: { A: "08" } },
  { at: [0xe9b7], code: busAfter("0A"), see: { A: "02" } },
  { at: [0xe9c0], code: `sei / ${set(0x1800, "0A")} / ${CALL} / ldx #0 / stx $1800 / cli`, see: { A: "0F" } },
  {
    at: [0xfef3],
    code: `sei / ldx #$77 / ${set(0x1804, "FF FF")} / ${CALL} / lda $1804 / cli`,
    see: { A: "D2", X: "77" },
  },

  { at: [0xf24b], code: `lda #17 / ${CALL}`, see: { A: "15", X: "03" } },
  { at: [0xf24b], code: `lda #25 / ${CALL}`, see: { A: "12", X: "01" } },
  {
    at: [0xf2b0],
    code: `sei / ${JOB_0} / ${set(0, "80")} / : ${CALL} / lda $00 / bmi :- / cli`,
    see: { A: "01", $0300: BLOCK_START },
  },
  {
    at: [0xfe67],
    code: `sei / ${JOB_0} / ${set(0, "80")} / : lda #>back / pha / lda #<back / pha / php / ${JUMP} / back: lda $00 / bmi :- / cli`,
    see: { A: "01", $0300: BLOCK_START },
  },
  { at: [0xf393], job: `${set(0x30, "09 09 09")} / ${CALL} / ${END_JOB}`, see: { A: "E0", Y: "00", $30: "00 04 08" } },
  { at: [0xf398], job: `ldy #2 / lda #$90 / ${CALL} / ${END_JOB}`, see: { A: "90", $30: "00 05 0A", $45: "10" } },
  {
    at: [0xf97e],
    code: `sei / lda $1C00 / and #$FB / sta $1C00 / ${CALL} / lda $1C00 / and #4 / ldx $20 / cli`,
    see: { A: "04", X: "A0" },
  },
  { at: [0xf98f], code: `jsr $F97E / ${CALL}`, see: { motorSeconds: "4" } },

  {
    at: [0xf3b1],
    job: `${NO_ID} / ${set(0x45, "30")} / ${JUMP}`,
    see: { $01: "01", $12: ID, $16: "30 31 12", $22: "12" },
  },
  { at: [0xf418, 0xf505, 0xfd9e], job: `lda #9 / ${JUMP}`, see: { $01: "01" } },
  { at: [0xf500], job: `lda #0 / ${JUMP}`, see: { $01: "01" } },
  { at: [0xf500, 0xf502], job: `lda #9 / ${JUMP}`, see: { $01: "05" } },
  { at: [0xf969], job: `lda #9 / ${JUMP}`, see: { $01: "09" } },
  { at: [0xf4ca], job: `${BUFFER_3} / ${set(0x45, "00")} / ${JUMP}`, see: { $01: "01", $0600: BLOCK_START } },
  {
    at: [0xf4ca],
    job: `${BUFFER_3} / ${set(0x600, "01 02")} / ${set(0x45, "20")} / ${JUMP}`,
    see: { $01: "07" },
  },
  { at: [0xf4d1], job: `${set(0x31, "06")} / ${JUMP}`, see: { $01: "01", $0600: BLOCK_START, $38: "07" } },
  {
    at: [0xf99c],
    job: `inc $0600 / lda $0600 / cmp #3 / bne :+ / ${set(1, "0C")} / : ${JUMP}`,
    see: { $01: "0C", $0600: "03" },
  },
  { at: [0xf50a], job: `${CALL} / ${READ_BYTE} / tax / ${READ_BYTE} / ${END_JOB}`, see: { X: "55", A: "EB", Y: "00" } },
  {
    at: [0xf510],
    job: `${CALL} / jsr $F556 / ${READ_BYTE} / ${READ_BYTE} / ${END_JOB}`,
    see: { A: "EB", $16: HEADER },
  },
  { at: [0xf510], job: `${set(0x09, "13")} / ${CALL} / ${END_JOB}`, see: { $01: "02" } },
  { at: [0xf556], job: `ldy #1 / ${CALL} / lda $1C00 / and #$80 / ${END_JOB}`, see: { A: "00", Y: "00" } },
  {
    at: [0xf567],
    job: `jsr $F510 / : bit $1C00 / bmi :- / ldy #1 / ${CALL} / ${READ_BYTE} / ${END_JOB}`,
    see: { A: "55", Y: "00" },
  },
  { at: [0xfda3], job: `${CALL} / ldx $1C03 / jsr $FE00 / txa / ${END_JOB}`, see: { $01: "01", cellsApart: "1" } },
  { at: [0xfe0e], job: `${CALL} / jsr $FE00 / ${END_JOB}`, see: { $01: "01", cellsApart: "2" } },
  {
    at: [0xfe00],
    code: `sei / ${set(0x1c03, "FF")} / ${CALL} / lda $1C0C / and #$E0 / ldx $1C03 / cli`,
    see: { A: "E0", X: "00" },
  },

  { at: [0xf497], code: `${set(0x24, `${HEADER_GCR}5`)} / ${CALL}`, see: { $16: HEADER } },
  { at: [0xf934], code: `${set(0x16, HEADER)} / ${CALL}`, see: { $24: `${HEADER_GCR}5` } },
  { at: [0xf5e9], code: `${FILL_BUFFER_3} / ${BUFFER_3} / ${CALL}`, see: { A: "5A" } },
  {
    at: [0xf6d0],
    code: `${BUFFER_3} / ${set(0x52, "07 FF FE FD")} / ${set(0x34, "02")} / ${CALL}`,
    see: { $0602: BLOCK_GCR, $34: "07" },
  },
  {
    at: [0xf7e6],
    code: `${BUFFER_3} / ${set(0x602, BLOCK_GCR)} / ${set(0x34, "02")} / ${CALL}`,
    see: { $52: "07 FF FE FD", $34: "07" },
  },
  {
    at: [0xf7e8],
    code: `${BUFFER_3} / ${set(0x602, BLOCK_GCR)} / ldy #2 / ${CALL}`,
    see: { $52: "07 FF FE FD", $34: "07" },
  },
  {
    at: [0xf78f],
    code: `${FILL_BUFFER_3} / ${BUFFER_3} / ${set(0x3a, "5A")} / ${CALL}`,
    see: { $01BB: BLOCK_GCR, $06FB: "7E 9F A5 29 4A" },
  },
  {
    at: [0xf5f2],
    code: `${FILL_BUFFER_3} / ${BUFFER_3} / jsr $F78F / ${CALL}`,
    see: { $0600: BLOCK_START, $06FE: "01 5A" },
  },
  {
    at: [0xf8e0],
    job: `${BUFFER_3} / jsr $F50A / : ${READ_BYTE} / sta ($30),y / iny / bne :- / ldy #$BA / : ${READ_BYTE} / sta $0100,y / iny / bne :- / ${CALL} / ${END_JOB}`,
    see: { $38: "07", $0600: BLOCK_START, $06FE: "01 5A", $3A: "5A" },
  },
];

const REGISTERS = 0x5fd;
const RUN_JOB = `${set(0x08, "12 03")} / ${set(1, "E0")} / : lda $01 / bmi :- / rts`;
const KEEP_REGISTERS = `keep_registers: sta ${REGISTERS} / stx ${REGISTERS + 1} / sty ${REGISTERS + 2} / rts`;
const SECOND = 1_000_000;

const spelled = (bytes) => Array.from(bytes, (byte: number) => hex(byte)).join(" ");

/** A drive that has read its disk's ID, and has buffer 3 open on channel 2. */
export function benchFor(rom?: Uint8Array, Drive?) {
  const d64 = emptyD64();
  block(d64, 18, 3).set(BLOCK);
  const { host, drive } = connect(diskOf(d64), { rom, Drive });
  host.command("I");
  host.open(2, "#3");
  for (let at = 0x600; at < 0x700; at++) drive.poke(at, 0);
  return { host, drive };
}

/** How far apart nearly all of a written track's reversals are, in cells of its zone. */
function commonestGap({ turns: [angles] }) {
  const cell = TURN / (200_000 / 3.5);
  const gaps = Array.from(angles.subarray(1), (angle: number, i) => Math.round((angle - angles[i]) / cell));
  return String(gaps.find((gap) => gaps.filter((each) => each === gap).length > gaps.length - 10));
}

function probe({ host, drive }, what: string, byteCount: number) {
  const bytesAt = (address) => spelled(Array.from({ length: byteCount }, (_, i) => drive.peek(address + i)));
  if (what.startsWith("$")) return bytesAt(Number.parseInt(what.slice(1), 16));
  if (what.length === 1) return bytesAt(REGISTERS + "AXY".indexOf(what));
  if (what === "status") return host.status().line;
  if (what.startsWith("command ")) return host.command(what.slice(8)).line;
  if (what === "block") return spelled(block(sectorsIn(drive), 18, 3).subarray(0, byteCount));
  if (what === "cellsApart") return commonestGap(drive.eject().track(18));
  const seen = Array.from({ length: 60 }, () => {
    drive.runTo(drive.cycle + SECOND / 10);
    return drive.peek(0x1c00);
  });
  if (what === "blinks") return String(new Set(seen.map((port) => port & 8)).size === 2);
  if (what === "motorSeconds") return String(Math.round(2 + seen.findIndex((port) => !(port & 4)) / 10));
  throw new Error(`no such probe: ${what}`);
}

/** Runs a case at one of its addresses, for two seconds, and gives what its probes find. */
export function runCase(bench, { code, job, see }: Case, address: number) {
  const { host, drive } = bench;
  if (code ?? job) {
    const source = `ENTRY = ${address} / .org $0400 / ${job ?? "rts"} / .res $0500 - * / ${code ?? RUN_JOB} / ${KEEP_REGISTERS}`;
    const { origin, bytes } = assemble(source.replaceAll(" / ", "\n"));
    for (const [i, byte] of bytes.entries()) drive.poke(origin + i, byte);
    host.write(15, "M-E\x00\x05");
    drive.runTo(drive.cycle + 2 * SECOND);
  }
  const found = Object.entries(see).map(([what, wanted]) => [what, probe(bench, what, wanted.split(" ").length)]);
  return Object.fromEntries(found);
}
