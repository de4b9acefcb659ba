import { expect, test } from "vitest";
import { Drive1541, SerialHost } from "../../src/commodore/index.js";
import { connect, diskOf } from "../support/dos.js";
import { randomBytes } from "../support/random.js";

test("a host with bad lines is answered, whichever phase they have", () => {
  const ready = connect(diskOf()).drive.save();
  const drive = new Drive1541();
  // A first bit of 0 changes DATA while CLK is low, which makes the host read its port again.
  const bytes = Uint8Array.of(0x00, 0xfe, 0x55, 0xaa, 0xff, 0x02, 0x80, 0x01);
  const failed = [];
  for (let badLineUs = 0; badLineUs < 504; badLineUs++) {
    drive.restore(ready);
    const host = new SerialHost(drive, { badLineUs, timeoutSeconds: 1 });
    host.write(15, Uint8Array.of(...Buffer.from("M-W"), 0, 5, bytes.length, ...bytes));
    host.write(15, Uint8Array.of(...Buffer.from("M-R"), 0, 5, bytes.length));
    if (host.read(15, bytes.length).join() !== bytes.join()) failed.push(badLineUs);
  }
  expect(failed).toEqual([]);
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
