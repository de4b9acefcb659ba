// A session that a browser has stored must open in every later release, so a fixture is never changed or removed.
// With BITSLIP_ADD_FIXTURES=1, one is written for a version that has none.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { serialize } from "node:v8";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openDisk } from "../../src/formats/open.js";
import { saveDisk } from "../../src/formats/save.js";
import { Workbench } from "../../src/workbench/worker/workbench.js";
import { WRITE_SECTOR } from "../browser/programs.js";
import { FIXTURES, fixture } from "../support/fixtures.js";

const QUERY = { recentUs: 0, logRows: 0, codeRows: 8, memoryAddress: 0x700, memoryBytes: 2 };
const blank = (name: string) => [{ name, bytes: new Uint8Array(174_848) }];

/** Stopped in the midst of writing a sector. */
async function storedInWrite() {
  const bench = new Workbench();
  bench.receive(blank("blank.d64"), new Map());
  await bench.open(0);
  bench.openCopy(blank("copy.d64"), new Map());
  bench.assemble({ name: "write.s", text: WRITE_SECTOR });
  bench.breakOn("write");
  while (!bench.look(QUERY).status.writing) bench.step("turn", false);
  bench.step("byte", false);
  bench.examine("700 DE AD");
  return structuredClone(bench.store([]));
}

const stored = await storedInWrite();
const latest = `${FIXTURES}/workbench-session.v${stored.session.version}.gz`;
if (process.env.BITSLIP_ADD_FIXTURES && !existsSync(latest)) writeFileSync(latest, gzipSync(serialize(stored)));
const files = readdirSync(FIXTURES).filter((file) => file.startsWith("workbench-session."));

test("the latest version has a fixture", () => expect(existsSync(latest)).toBe(true));

test.each([["this release", stored], ...files.map((file) => [file, fixture(file)])])(
  "a session from %s goes on with its write",
  async (_, session) => {
    const bench = new Workbench();
    expect(await bench.resume(session)).toEqual([]);
    const { setup, copy, status, computer, breakpoints, unsaved } = bench.look(QUERY);
    expect([setup.name, copy.name, status.writing, unsaved, ...computer.memory]).toEqual([
      "blank.d64",
      "copy.d64",
      true,
      true,
      0xde,
      0xad,
    ]);
    expect(breakpoints.map(({ text }) => text)).toEqual(["pc pass", "write"]);
    // The DOS reads the sector back on the next turn.
    for (let turns = 0; turns < 2; turns++) bench.step("turn", false);
    expect(bench.look(QUERY).stop.text).toBe("Stopped by: pc pass");
    const expected = new Uint8Array(174_848).with((2 * 21 + 4) * 256, 0x2a);
    expect(Buffer.compare(bench.save("d64", false).bytes, expected)).toBe(0);
  },
);

test("the disk outlives a machine's state that is refused, and a later release's session is refused whole (slow)", async () => {
  const bench = new Workbench();
  const withField = (change) => ({ ...stored, session: { ...stored.session, ...change } });
  const notes = await bench.resume(withField({ device: { device: "1541", version: 999 } }));
  expect([notes, bench.look(QUERY).unsaved]).toEqual([[expect.stringMatching(/^The disk is back.*version 999/)], true]);
  const original = saveDisk(openDisk(blank("blank.d64")), "g64");
  expect(Buffer.compare(bench.save("g64", true).bytes, original)).not.toBe(0);
  await expect(bench.resume(withField({ version: 999 }))).rejects.toThrow(/version 999/);
});
