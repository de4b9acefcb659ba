import { describe, expect, test } from "vitest";
import {
  block,
  CBM_1541,
  chain,
  connect,
  diskOf,
  emptyD64,
  filesOf,
  position,
  readRecord,
  sectorsIn,
} from "../support/dos.js";
import { recordSteps, runScript } from "../support/dos-script.js";
import { randomBytes, randomSource } from "../support/random.js";

const nameFor = (length) => `FILE,L,${String.fromCharCode(length)}`;

test("a script of relative files has the results of Commodore's ROM (slow)", () => {
  runScript(recordSteps(CBM_1541), connect(diskOf()), (step, result, wanted) => expect(result, step).toEqual(wanted));
});

/** Lays a relative file out as the format's description has it, with its blocks from track 1 on. */
function withRecords(length: number, blocks: number) {
  const d64 = emptyD64();
  const placeOf = (n) => [1 + Math.floor(n / 21), n % 21];
  const sides = Array.from({ length: Math.ceil(blocks / 120) }, (_, n) => [30, n]);
  for (let n = 0; n < blocks; n++) {
    block(d64, ...placeOf(n))
      .fill(n + 1)
      .set(n + 1 < blocks ? placeOf(n + 1) : [0, 255]);
    const side = block(d64, ...sides[Math.floor(n / 120)]);
    side.set([0, 17 + 2 * (n % 120), Math.floor(n / 120), length, ...sides.flat()]);
    side.set(placeOf(n), 16 + 2 * (n % 120));
  }
  for (const [n, place] of sides.slice(1).entries()) block(d64, ...sides[n]).set(place);
  const name = Buffer.from("FILE".padEnd(16, "\xa0"), "latin1");
  block(d64, 18, 1).set([0x84, 1, 0, ...name, ...sides[0], length], 2);
  return d64;
}

test.each([7, 100, 253])(
  "records of %i bytes are laid out as the format has it, across side sectors (slow)",
  (length) => {
    const random = randomSource(length);
    const { host, drive } = connect(diskOf());
    const records = new Map();
    host.open(2, nameFor(length));
    for (let n = 0; n < 12; n++) {
      const record = 1 + random(Math.ceil((n * 12 * 254 + 1) / length));
      const bytes = randomBytes(n, 1 + random(length)).map((byte) => byte | 1);
      position(host, record);
      host.write(2, bytes);
      expect(host.status().code).toBe(0);
      records.set(record, bytes);
    }
    position(host, Math.ceil((125 * 254) / length));
    for (const [record, bytes] of records) expect(readRecord(host, record).bytes).toEqual(bytes);
    const last = Math.ceil((135 * 254) / length);
    position(host, last);
    host.write(2, "\x01");
    records.set(last, Uint8Array.of(1));
    host.close(2);
    const { blocksFree } = host.directory();

    const d64 = sectorsIn(drive);
    const [{ bytes, places }] = filesOf(d64);
    const wanted = new Uint8Array(Math.floor((places.length * 254) / length) * length);
    for (let at = 0; at < wanted.length; at += length) wanted.set(records.get(at / length + 1) ?? [0xff], at);
    expect(Buffer.compare(bytes, wanted)).toBe(0);
    const entry = block(d64, 18, 1);
    const sides = chain(d64, entry[21], entry[22]);
    const listed = sides
      .map((place) => block(d64, ...place))
      .flatMap((b) => [...b.subarray(16, b[0] ? 256 : b[1] + 1)]);
    expect(listed).toEqual(places.flat());
    for (const [n, place] of sides.entries()) {
      expect([...block(d64, ...place).subarray(2, 10)]).toEqual([n, length, ...sides.flat(), 0, 0]);
    }
    expect([entry[23], entry[30], blocksFree]).toEqual([length, places.length + 2, 662 - places.length]);
  },
);

describe("a file of two side sectors", () => {
  function useOf(d64, options = {}) {
    const { host, drive } = connect(Object.assign(diskOf(d64), options));
    host.open(2, "FILE");
    const codes = [host.status().code];
    for (const record of [125, 200]) {
      codes.push(position(host, record));
      host.write(2, "NEW");
      codes.push(host.status().code);
    }
    host.close(2);
    return { codes, isChanged: Buffer.compare(sectorsIn(drive), d64) !== 0 };
  }

  test("is read through them, kept by V, and scratched whole (slow)", () => {
    const { host } = connect(diskOf(withRecords(254, 130)));
    expect([host.command("V").code, host.directory().blocksFree]).toEqual([0, 532]);
    host.open(2, "FILE");
    for (const record of [130, 1, 121, 120]) {
      expect(readRecord(host, record).bytes).toEqual(new Uint8Array(254).fill(record));
    }
    host.close(2);
    expect([host.command("C:X=FILE").code, host.save("@:FILE", "X").code]).toEqual([64, 64]);
    expect([host.command("S:FILE").code, host.directory().blocksFree]).toEqual([1, 664]);
  });

  test("is not written to on a protected disk", () => {
    const { codes, isChanged } = useOf(withRecords(254, 130), { writeProtected: true });
    expect([codes.includes(26), isChanged]).toEqual([true, false]);
  });

  test.each([
    ["none in its entry", [18, 1], 21, [0, 0], 66],
    ["one that is off the disk", [30, 0], 0, [36, 0], 66],
    ["a chain of them that loops", [30, 0], 0, [30, 0], 67],
    ["one out of order", [30, 1], 2, [0], 67],
    ["one for another length of record", [30, 1], 3, [9], 67],
    ["one that lists a block off the disk", [30, 0], 30, [1, 21], 66],
    ["one that lists the BAM", [30, 1], 16 + 2 * 4, [18, 0], 67],
    ["one that lists a wrong block of the file", [30, 1], 16 + 2 * 4, [1, 5], 67],
    ["one that ends too soon", [30, 1], 1, [19], 67],
    ["a data block for a side sector", [18, 1], 21, [1, 3], 67],
  ])("with %s gives a DOS error, and is not written to (slow)", (_, place, offset, bytes, code) => {
    const d64 = withRecords(254, 130);
    block(d64, ...place).set(bytes, offset);
    const { codes, isChanged } = useOf(d64);
    expect([codes.find((each) => each !== 0), isChanged]).toEqual([code, false]);
  });
});

test("a record's length is 1 to 254, one file is open at a time, and one that does not fit takes no block (slow)", () => {
  const d64 = emptyD64();
  block(d64, 18, 0)
    .fill(0, 4, 4 * 17)
    .fill(0, 4 * 19, 4 * 36);
  const { host } = connect(diskOf(d64));
  const opened = (channel, name) => {
    host.open(channel, name);
    return host.status().code;
  };
  expect([opened(2, nameFor(255)), opened(2, "FILE,L"), opened(2, nameFor(254))]).toEqual([51, 62, 0]);
  expect(opened(3, "OTHER,L,\x09")).toBe(70);
  const written = [21, 20].map((record) => {
    position(host, record);
    host.write(2, "X");
    return [host.status().code, host.directory().blocksFree];
  });
  expect(written).toEqual([
    [52, 19],
    [0, 0],
  ]);
});
