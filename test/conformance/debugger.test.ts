import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { bitslip, scratch } from "../support/cli.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { checkHeaderStop } from "../support/header-stop.js";
import { corpusBytes, hasProgram, STOCK_1541_ROM, testWith } from "./corpus.js";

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
