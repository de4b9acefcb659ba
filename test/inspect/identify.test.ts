import { gzipSync } from "fflate";
import { expect, test } from "vitest";
import { bytes as FIRMWARE } from "../../roms/1541/firmware.s?image";
import { bytes as BOOT } from "../../roms/apple2/boot.s?image";
import { identify } from "../../src/inspect/identify.js";
import { vgm } from "../sound/songs.js";

const highBytes = (length: number) => new Uint8Array(length).fill(0xfa);

test.each([
  ["dos.bin", FIRMWARE, { kind: "roms" }],
  ["dos.rom.gz", gzipSync(FIRMWARE), { kind: "roms", files: [{ name: "dos.rom" }] }],
  ["p5.bin", BOOT, { kind: "roms" }],
  ["plus.rom", highBytes(0x3000), { kind: "roms" }],
  ["DRIVE.ASM", Buffer.from("\ufeff nop"), { kind: "source", text: " nop" }],
  ["code.prg", Uint8Array.of(0, 5, 0xea), { kind: "binary", program: { origin: 0x500 } }],
  ["boot", gzipSync(Buffer.from("H macplus 7833600\nE 9\n")), { kind: "recording" }],
  ["tune", vgm([0x62]), { kind: "songs" }],
  ["disk.rom", new Uint8Array(174_848), { kind: "disk" }],
])("knows %s", (name, bytes, expected) => {
  expect(identify([{ name, bytes }])).toMatchObject(expected);
});

test.each([
  ["another machine's.rom", highBytes(0x4000), "unknown format"],
  ["cut.g64", new Uint8Array(0x4000), "G64"],
  ["empty.prg", Uint8Array.of(0, 5), "load address"],
])("refuses %s", (name, bytes, message) => {
  expect(() => identify([{ name, bytes }])).toThrow(message);
});
