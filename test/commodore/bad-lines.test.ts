import { expect, test } from "vitest";
import { SerialHost } from "../../src/commodore/index.js";
import { connect, diskOf, phasesThatFail } from "../support/dos.js";
import { randomBytes } from "../support/random.js";

test("a host with bad lines is answered, whichever phase they have (slow)", () => {
  expect(phasesThatFail()).toEqual([]);
});

test("it saves and loads a program, and its stalls take their share of the time", () => {
  const bytes = randomBytes(1, 3000);
  const { drive, host } = connect(diskOf(), { badLineUs: 100 });
  expect(host.save("GAME", bytes).code).toBe(0);
  expect(host.load("GAME").bytes).toEqual(bytes);

  const pulls = [];
  const port = { hostHz: 1e6, cycle: 0, pull: (cycle) => pulls.push(cycle), lines: () => 0 };
  expect(() => new SerialHost(port, { badLineUs: 300 }).status()).toThrow("not present");
  // The host waits 1,004 us for an answer to ATN, which takes in the bad lines at 300 and 804.
  expect(pulls.slice(0, 2)).toEqual([100, 100 + 1004 + 2 * 43]);
  expect(() => new SerialHost(drive, { badLineUs: 504 })).toThrow("badLineUs");
});
