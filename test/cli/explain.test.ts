import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { saveDisk } from "../../src/index.js";
import { blank525 } from "../support/apple2.js";
import { bitslip, expectRefusal, scratch } from "../support/cli.js";
import { bootDisk, WEAK_CHECK, weakTrack } from "../support/protected.js";

const file = scratch();
const demo = file("demo.g64");
bitslip(["demo", "-o", demo]);
const ours = ["--machine", "apple2", "--seconds", "4"];

test("the demo's check is told as a story, with no ROMs, and the image stays as it is (slow)", () => {
  const before = readFileSync(demo);
  const { status, stdout } = bitslip(["explain", demo, "--run", "roms/demo/check.s", "--seconds", "4"]);
  expect(status).toBe(0);
  expect(stdout.replace(/\s+/g, " ")).toMatch(
    /^1 check .* checks track 24 \(weak-bits\) At .* lda \$1C01 .* cmp \$0600,y > \w+ bne \$0503 .* loop at \$0506\. .*G64 keeps .* D64 loses it.* The time was up at 4 s/,
  );
  expect(readFileSync(demo)).toEqual(before);
});

test("--json has the keys that scripts rely on, and --against takes a copy (slow)", () => {
  const { disk, at } = bootDisk(WEAK_CHECK, { 3: weakTrack() });
  const original = file("original.woz", saveDisk(disk, "woz"));
  const { checks, warnings } = bitslip(["explain", original, ...ours, "--json"]).json();
  const instruction = `bne $0${at("passed").toString(16).toUpperCase()}`;
  expect(checks).toMatchObject([{ cpu: "host", pc: at("decide"), instruction, track: 3, head: 0, kind: "weak-bits" }]);
  expect([checks[0].seconds > 1 && checks[0].seconds < 4, warnings]).toEqual([true, []]);
  expect(bitslip(["explain", original, ...ours, "--against", original]).stdout).toMatch(
    /^No check that your copy fails/,
  );
});

test("a disk that does not boot is exit 1", () => {
  const { status, stdout } = bitslip(["explain", file("blank.woz", saveDisk(blank525(), "woz")), ...ours]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/^This disk does not boot/)]);
});

test("missing ROMs, a copy of another medium and a disk with no computer are refused plainly (slow)", () => {
  expectRefusal(bitslip(["explain", demo]), /booting needs .*KERNAL.*--roms DIR/);
  const apple = file("zeros.do", new Uint8Array(143_360));
  expectRefusal(bitslip(["explain", apple]), /booting needs .*IIe/);
  expectRefusal(bitslip(["explain", apple, ...ours, "--against", demo]), /the copy is a Commodore disk/);
  expectRefusal(bitslip(["explain", demo, "--against", apple]), /the copy is a 5.25-inch Apple disk/);
  expectRefusal(bitslip(["explain", file("a.adf", new Uint8Array(901_120))]), /no computer .* recording/);
  expectRefusal(bitslip(["explain", demo, "--run", "nothing.s"]), /neither a file nor a test ROM/);
});
