/** A long session with a drive. Each step has the result that Commodore's ROM gives; the conformance run checks that. */
import { createHash } from "node:crypto";
import { CBM_1581, letCacheSettle } from "./dos.js";
import { randomBytes } from "./random.js";

const OK = "00, OK,00,00";
const NOT_FOUND = "62, FILE NOT FOUND,00,00";
const EXISTS = "63, FILE EXISTS,00,00";
const MISMATCH = "64, FILE TYPE MISMATCH,00,00";
const NO_CHANNEL = "70,NO CHANNEL,00,00";
const syntax = (code) => `${code},SYNTAX ERROR,00,00`;
const scratched = (count) => `01, FILES SCRATCHED,0${count},00`;

const content = (size) => randomBytes(size, size);
const digest = (bytes) => `${bytes.length} bytes ${createHash("md5").update(bytes).digest("hex")}`;
const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

type Step = [label: string, act: (host, drive) => unknown, result: unknown];

/** Does something, and gives the status. */
const then = (act) => (host) => {
  act(host);
  return host.status().line;
};

const command = (text, line = OK): Step => [text, (host) => host.command(text).line, line];
const save = (name, size, line = OK): Step => [`save ${name}`, (host) => host.save(name, content(size)).line, line];
const refused = (name, line): Step => [`load ${name}`, (host) => host.load(name).status.line, line];
const open = (channel, name, line = OK): Step => [`open ${name}`, then((host) => host.open(channel, name)), line];
const write = (channel, data, line = OK): Step => [`write ${channel}`, then((host) => host.write(channel, data)), line];
const close = (channel): Step => [`close ${channel}`, then((host) => host.close(channel)), OK];
const read = (channel, most, text): Step => [`read ${channel}`, (host) => latin1(host.read(channel, most)), text];
const load = (name, ...sizes): Step => [
  `load ${name}`,
  (host) => digest(host.load(name).bytes),
  digest(Buffer.concat(sizes.map(content))),
];
const dir = (pattern, ...lines): Step => [`dir ${pattern}`, (host) => host.directory(pattern).lines.slice(1), lines];
const left = (model, used) => `${model.blocksFree - used} BLOCKS FREE.`;
const twoDigits = (...numbers) => numbers.map((number) => String(number).padStart(2, "0")).join();
const isProtected = (model, sector) => `26, WRITE PROTECT ON,${twoDigits(model.directoryTrack, sector)}`;
/** A 1571 is in 1541 mode after a reset. With a blank disk, the status is an error. */
const bothSides = (model): Step[] =>
  model.name === "1571" ? [["U0>M1", (host) => void host.command("U0>M1"), undefined]] : [];
const protect = (writeProtected): Step => [
  "protect",
  (host, drive) => {
    letCacheSettle(drive);
    drive.insert(Object.assign(drive.eject(), { writeProtected }));
    drive.runUntilReady();
    return host.status().line;
  },
  OK,
];

export const fileSteps = (model): Step[] => [
  ["power-on", (host) => host.status().line, model.powerOn],
  ...bothSides(model),
  command("N:SCRIPT,AB"),
  ["title", (host) => host.directory().lines, [`0 "SCRIPT          " AB ${model.version}`, left(model, 0)]],
  refused("*", NOT_FOUND),
  save("ONE", 10),
  save("TWO", 253),
  save("THREE", 255),
  save("TEXT,S", 500),
  save("0:USER,U", 3),
  save("BIG", 7000),
  save("ONE", 5, EXISTS),
  save("@0:ONE", 600),
  save("@0:NEW", 6),
  save("@0:TEXT", 5, MISMATCH),
  save("A*", 4, syntax(33)),
  save("A?B", 4, syntax(33)),
  save("ABCDEFGHIJKLMNOPQRS", 4),
  dir(
    "",
    '3    "ONE"              PRG',
    '1    "TWO"              PRG',
    '2    "THREE"            PRG',
    '2    "TEXT"             SEQ',
    '1    "USER"             USR',
    '28   "BIG"              PRG',
    '1    "NEW"              PRG',
    '1    "ABCDEFGHIJKLMNOP" PRG',
    left(model, 39),
  ),
  dir("TW*,?NE", '3    "ONE"              PRG', '1    "TWO"              PRG', left(model, 39)),
  dir("*=S", '2    "TEXT"             SEQ', left(model, 39)),
  load("ONE", 600),
  load("BIG", 7000),
  load("TH*", 255),
  load("*", 255),
  load(":*", 600),
  load("TEXT", 500),
  load("ABCDEFGHIJKLMNOPQ", 4),
  refused("ON", NOT_FOUND),
  refused("ONE?", NOT_FOUND),
  refused("ONE,S", MISMATCH),

  open(2, "TEXT,A"),
  write(2, content(300)),
  close(2),
  load("TEXT,S", 500, 300),
  open(2, "NONE,A", NOT_FOUND),
  open(2, "0:NOTE,S,W"),
  write(2, "HELLO, "),
  dir("NOTE", '0    "NOTE"            *SEQ', left(model, 42)),
  open(3, "NOTE,R", "60, WRITE FILE OPEN,00,00"),
  write(2, "WORLD"),
  close(2),
  open(2, "NOTE"),
  read(2, 5, "HELLO"),
  open(3, "NOTE"),
  open(4, "ONE"),
  open(5, "TWO", model === CBM_1581 ? OK : NO_CHANNEL),
  read(2, 99, ", WORLD"),
  read(2, 99, ""),
  close(15),
  read(3, 99, ""),

  command("R:UNO=ONE"),
  command("R:UNO=TWO", EXISTS),
  command("R:X=NONE", NOT_FOUND),
  command("R:X", syntax(30)),
  command("R:X*=UNO", syntax(30)),
  command("C:COPY=UNO"),
  command("C:COPY=UNO", EXISTS),
  command("C0:JOINED=0:THREE,0:TEXT"),
  command("C:X=UNO,NONE", NOT_FOUND),
  load("COPY", 600),
  load("JOINED", 255, 500, 300),
  command("S:NONE", scratched(0)),
  command("SCRATCH:T??,NEW", scratched(2)),
  command("S:*=U", scratched(1)),
  command("S", syntax(34)),
  command("N", syntax(34)),
  command("X", syntax(31)),
  command("M-X", syntax(31)),
  command("I".padEnd(42, "X"), syntax(32)),
  command("&NONE", "39, FILE NOT FOUND,00,00"),
  command("P", NO_CHANNEL),
  command("I0\r"),
  command("V"),
  dir("NONE", left(model, 47)),
];

export const blockSteps = (model): Step[] => [
  open(2, "#2"),
  read(2, 1, "\x02"),
  open(3, "#2", NO_CHANNEL),
  command(`U1 2 0 ${model.directoryTrack} 0`),
  command(`B-P 2 ${model.nameOffset}`),
  read(2, 6, "SCRIPT"),
  ...model.badBlocks.map((place) => command(`U1:2,0,${place}`, `66,ILLEGAL TRACK OR SECTOR,${twoDigits(...place)}`)),
  command("U1 5 0 18 0", NO_CHANNEL),
  command("B-P:2,0"),
  write(2, content(256)),
  command("U2 2 0 2 3"),
  command("BUFFER-POINTER:2,1"),
  write(2, "ABC"),
  command("B-W 2 0 2 4"),
  command("UA 2 0 2 3"),
  read(2, 999, latin1(content(256))),
  command("B-R 2 0 2 4"),
  read(2, 999, "ABC"),
  command("B-A 0 2 3"),
  command("B-A 0 2 4"),
  command("B-A 0 2 3", "65,NO BLOCK,02,05"),
  command("B-F 0 2 4"),
  close(2),
  dir("NONE", left(model, 48)),

  // INC $0504, RTS, and the byte that it counts in.
  command("M-W\x00\x05\x05\xee\x04\x05\x60\x07"),
  command("M-E\x00\x05"),
  command("U3"),
  ["M-R", (host) => host.write(15, "M-R\x03\x05\x02"), undefined],
  read(15, 99, "\x60\x09\r"),
  command("UI-"),
  command("UI+"),
  command("UJ", model.powerOn),
  ...bothSides(model),
  command("V"),
];

export const refusalSteps = (model): Step[] => [
  protect(true),
  load("0:UNO", 600),
  save("0:MORE", 3, isProtected(model, model.directorySector)),
  save("@0:UNO", 3, isProtected(model, model.directorySector)),
  command("S0:UNO", isProtected(model, model.directorySector)),
  command("R0:X=UNO", isProtected(model, model.directorySector)),
  command("V0", isProtected(model, model.bamSector)),
  command("N0:EMPTY", isProtected(model, 0)),
  protect(false),
  dir("NONE", left(model, 47)),
  save("0:FILLER", (model.blocksFree - 50) * 254 - 1),
  save("0:OVER", 2000, "72, DISK FULL,00,00"),
  dir("F*,O*", `${model.blocksFree - 50}  "FILLER"           PRG`, '0    "OVER"            *PRG', "0 BLOCKS FREE."),
  command("V0"),
  dir("O*", "3 BLOCKS FREE."),
];

const NO_RECORD = "50, RECORD NOT PRESENT,00,00";
const OVERFLOW = "51,OVERFLOW IN RECORD,00,00";
const openRelative = (name, length, line = OK) => open(2, `${name},L,${String.fromCharCode(length)}`, line);
const position = (record, offset = 1, line = OK) =>
  command(`P\x62${String.fromCharCode(record & 255, record >> 8, offset)}\r`, line);
const record = (text) => read(2, 999, text);
const status = (line): Step => ["status", (host) => host.status().line, line];
const free = (model, used): Step => [
  "blocks free",
  (host) => host.directory("NONE").blocksFree,
  model.blocksFree - used,
];

/** How many blocks more each relative file takes. */
const superSides = (model) => Number(model === CBM_1581);

/** For an empty disk. */
export const recordSteps = (model): Step[] => [
  ...bothSides(model),
  openRelative("TEN", 10),
  record("\xff"),
  position(1),
  write(2, "FIRST"),
  write(2, "0123456789"),
  write(2, "0123456789AB", OVERFLOW),
  write(2, "A\0B\0\0"),
  position(2, 4),
  write(2, "X"),
  position(1),
  ...["FIRST", "012X", "0123456789", "A\0B", "\xff"].map(record),
  position(3, 8),
  record("789"),
  position(1, 11, OVERFLOW),
  position(0, 0),
  record("FIRST"),
  position(25),
  record("\xff"),
  record("\r"),
  status(NO_RECORD),
  position(26, 1, NO_RECORD),
  close(2),
  free(model, 2 + superSides(model)),

  // Record 26 lies in two blocks, and the file grows by whole blocks.
  open(2, "TEN"),
  position(26, 1, NO_RECORD),
  write(2, "STRADDLING"),
  position(50),
  position(51, 1, NO_RECORD),
  position(26),
  record("STRADDLING"),
  close(2),
  free(model, 3 + superSides(model)),
  openRelative("TEN", 11, NO_RECORD),
  close(2),
  open(2, "TEN,S", MISMATCH),
  refused("TEN", MISMATCH),
  save("PLAIN,S", 9),
  openRelative("PLAIN", 10, MISMATCH),
  open(2, "PLAIN"),
  position(1, 1, MISMATCH),
  close(2),
  position(1, 1, NO_CHANNEL),

  // A side sector lists 120 blocks.
  openRelative("WIDE", 254),
  position(120, 1, NO_RECORD),
  write(2, "LAST OF ONE"),
  close(2),
  free(model, 125 + 2 * superSides(model)),
  open(2, "WIDE"),
  position(250, 1, NO_RECORD),
  write(2, "IN THE THIRD"),
  position(121),
  write(2, "FIRST OF TWO"),
  position(721, 1, NO_RECORD),
  ...(model === CBM_1581 ? [] : [write(2, "TOO FAR", "52, FILE TOO LARGE,00,00")]),
  close(2),
  dir("WIDE", `${253 + superSides(model)}  "WIDE"             REL`, left(model, 257 + 2 * superSides(model))),
  command("R:BROAD=WIDE"),
  command("V"),
  free(model, 257 + 2 * superSides(model)),
  open(2, "BROAD"),
  position(120),
  ...["LAST OF ONE", "FIRST OF TWO", "\xff"].map(record),
  position(250),
  record("IN THE THIRD"),
  close(2),

  openRelative("TINY", 1),
  position(300, 1, NO_RECORD),
  write(2, "Z"),
  position(299),
  ...["\xff", "Z"].map(record),
  close(2),
  free(model, 260 + 3 * superSides(model)),
  command("S:TINY", scratched(1)),
  free(model, 257 + 2 * superSides(model)),
];

/** Calls `check` with each step's label, its result and the result that it should have. */
export function runScript(steps: Step[], { host, drive }, check) {
  for (const [index, [label, act, result]] of steps.entries()) check(`${index}: ${label}`, act(host, drive), result);
}
