import { execFileSync } from "node:child_process";
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { C64 } from "../../src/commodore/c64/index.js";
import { Drive1571, Drive1581 } from "../../src/commodore/index.js";
import { openDisk } from "../../src/index.js";
import { Debugger, Inspector } from "../../src/inspect/index.js";
import { BurstHost, C128_HZ } from "../support/burst.js";
import { bitslip, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { checkHeaderStop } from "../support/header-stop.js";
import { C64_ROMS, c64Roms, corpusBytes, hasProgram, STOCK_1541_ROM, testWith } from "./corpus.js";

const file = scratch();

testWith(STOCK_1541_ROM)(
  "the stock ROM stops on a header's first byte, steps back, and arrives at the same state",
  () => checkHeaderStop(corpusBytes(STOCK_1541_ROM)),
);

test.skipIf(!hasProgram("sigrok-cli"))("PulseView's library counts the pulses of a VCD", () => {
  const [image, vcd] = [file("disk.d64", randomCommodoreDisk(1).d64), file("turn.vcd")];
  const { pulses } = bitslip(["trace", image, "--track", "1", "--turns", "0.05", "--vcd", vcd, "--json"]).json();
  const args = ["-i", vcd, "-I", "vcd", "-P", "counter:data=pulse:data_edge=rising", "-A", "counter=edge_counts"];
  expect(execFileSync("sigrok-cli", args, { encoding: "utf8" }).trim().split(" ").at(-1)).toBe(String(pulses));
});

for (const [Drive, rom, image] of [
  [Drive1571, "roms/dos1571-310654-05.bin", "commodore/hvsc-10-years.d71"],
  [Drive1581, "roms/dos1581-318045-02.bin", "commodore/1581-demo.d81"],
]) {
  testWith(
    ...C64_ROMS,
    rom,
    image,
  )(`a fast-forward leaves a C64 that loads ${image} where a plain run does`, () => {
    const [plain, watched] = [0, 1].map(
      () => new C64(new Drive({ rom: corpusBytes(rom), disk: openDisk(corpusBytes(image)) }), c64Roms()),
    );
    for (const c64 of [plain, watched]) c64.autostart();
    plain.testPoints.runner.runTo(9e6);
    new Debugger(watched).fastForward(9e6);
    expect(plain.text()).toContain("LOADING");
    expect(isDeepStrictEqual(watched.save({ media: false }), plain.save({ media: false }))).toBe(true);
  });

  testWith(rom, image)(`the fast bytes of a burst from ${image} are decoded as the host got them`, () => {
    const drive = new Drive({ hostHz: C128_HZ, rom: corpusBytes(rom), disk: openDisk(corpusBytes(image)) });
    drive.runUntilReady();
    const host = new BurstHost(drive);
    host.slow.command("I");
    const inspector = new Inspector(drive);
    // Inquire Disk.
    host.command(0x04);
    const [status] = host.read(1);
    host.end();
    host.slow.status();
    const replies = inspector.recentBus().filter(({ type }) => type === "reply");
    expect(replies).toMatchObject([{ text: String.fromCharCode(status), length: 1 }]);
  });
}
