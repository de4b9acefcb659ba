import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FORMATS } from "../../src/formats/registry.js";
import { Disk, openDisk } from "../../src/index.js";
import { openSession } from "../../src/inspect/session.js";
import { CATALOGUE } from "../../src/systems/catalogue.js";
import { systemsFor } from "../../src/systems/choose.js";
import { bitslip, scratch } from "../support/cli.js";
import { macHighDensityImage } from "../support/sony.js";

const file = scratch();
const idsFor = (disk) => systemsFor(disk).map(({ controller }) => controller.id);

test("each disk is offered every controller that suits it, the usual one first", () => {
  const media = ["commodore", "apple-5.25", "apple-3.5", "mfm"];
  expect(media.map((medium) => idsFor(new Disk({ medium })))).toEqual([
    ["1541", "1571"],
    ["disk2", "iwm", "swim"],
    ["iwm", "swim"],
    ["separator", "swim", "upd765", "wd1772", "wd1770", "1581"],
  ]);
});

test("a 1440K Mac disk goes to the SWIM in read, in trace and in the workbench's session (slow)", async () => {
  const path = file("mac.img", macHighDensityImage());
  const disk = openDisk(macHighDensityImage());
  expect(idsFor(disk)).toEqual(["swim", "separator", "upd765", "wd1772", "wd1770", "1581"]);
  expect(bitslip(["read", path, "--json"]).json()).toMatchObject({ via: "swim", good: 2880 });
  expect(bitslip(["trace", path, "--track", "0", "--turns", "0.01", "--json"]).json().via).toBe("swim");
  expect((await openSession(disk)).system.controller.id).toBe("swim");
});

test.each(["disk2", "iwm", "swim"])("run, trace and bridge all take an Apple II with --via %s (slow)", (via) => {
  expect(bitslip(["run", "autosync", "--via", via, "--json"]).json().stop).toBe("pass");
  expect(bitslip(["trace", "--run", "autosync", "--via", via, "--turns", "0.01", "--json"]).json().stop).toBe("pass");
  // With the motor on and Q6 set, an unprotected disk reads as a clear top bit.
  const input = "H apple2 1021800\nR 0 9\nR 10 13\nR 20 14\nE 30\n";
  const { status, stdout } = bitslip(["bridge", file("a.do", new Uint8Array(143_360)), "--via", via], input);
  expect([status, Number(stdout.split("\n")[2]) & 0x80]).toEqual([0, 0]);
});

test("hardware that does not go together is refused, or warned of (slow)", () => {
  const d64 = file("a.d64", new Uint8Array(174_848));
  expect(bitslip(["run", "autosync", "--via", "1541"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("apple2 takes --via disk2 or iwm or swim"),
  });
  expect(bitslip(["run", "rotation", "--card-rom", d64]).stderr).toContain("--card-rom is for a Disk II card's ROM");
  expect(bitslip(["bridge", d64], "H apple2 1021800\nE 9\n").stderr).toContain(
    "a Disk II drive cannot read a Commodore disk",
  );
  expect(
    bitslip(["trace", d64, "--via", "disk2", "--track", "1", "--turns", "0.01", "--json"]).json().warnings,
  ).toEqual(["the Disk II cannot read this disk; the 1541 can (--via 1541)"]);
});

test.each(CATALOGUE.map((system) => [`${system.controller.name} for ${system.media}`, system]))(
  "the %s is wired as its entry says",
  async (_, system) => {
    const wiring = await system.load();
    const { device, drive } = wiring.powerOn({ disk: new Disk({ medium: system.media[0] }) });
    expect([drive.design.media, drive.disk.warnings]).toEqual([system.media, []]);
    expect([device.testPoints.bench, wiring.programs].map(Boolean)).toEqual(
      [system.computer, system.computer].map(Boolean),
    );
    for (const host of [...(system.ownHosts ?? []), ...(system.otherHosts ?? [])])
      expect(wiring.bridge(host, 1_000_000, {}).device.hostHz).toBe(1_000_000);
  },
);

test("an editor can suggest each format that is written", () => {
  const suggested = readFileSync("src/formats/save.ts", "utf8").match(/(?<=^ {2}\| ")\w+/gm);
  const written = FORMATS.filter(({ write }) => write);
  expect(suggested).toEqual(expect.arrayContaining(written.map(({ extensions }) => extensions[0])));
  expect(written.flatMap(({ extensions }) => extensions)).toEqual(expect.arrayContaining(suggested));
});
