import { spawnSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { createCanvas, loadImage } from "@napi-rs/canvas";
import { expect, test } from "vitest";
import { demoDisk } from "../../src/commodore/1541/demo-disk.js";
import { COLOURS } from "../../src/draw/palette.js";
import { saveDisk } from "../../src/formats/save.js";
import { bitslip, scratch } from "../support/cli.js";

const file = scratch();
const disk = file("demo.g64", saveDisk(demoDisk(), "g64", { lossy: true }));

async function coloursIn(path: string) {
  const image = await loadImage(path);
  const context = createCanvas(image.width, image.height).getContext("2d");
  context.drawImage(image, 0, 0);
  // Above the legend, which has every colour.
  const { data } = context.getImageData(0, 0, image.width, image.height * 0.9);
  const pixels = new Set(new Uint32Array(data.buffer));
  const has = (colour: string) => pixels.has(Buffer.from(`${colour.slice(1)}ff`, "hex").readUInt32LE());
  return { size: [image.width, image.height], names: Object.keys(COLOURS).filter((name) => has(COLOURS[name])) };
}

test("draws the surface, with node-canvas where that is required (slow)", async () => {
  const result = bitslip(["render", disk, "-o", file("disk.png"), "--json"]).json();
  expect(result.canvas).toMatch(process.env.BITSLIP_REQUIRE_NODE_CANVAS === "1" ? /^canvas$/ : /canvas$/);
  const { size, names } = await coloursIn(file("disk.png"));
  expect(size).toEqual([result.width, result.height]);
  expect(names).toEqual(expect.arrayContaining(["sync", "header", "gap", "finding", "text"]));
});

test("draws one track, at the width asked for", async () => {
  const args = ["render", disk, "-o", file("track.PNG"), "--track", "24", "--width", "800", "--no-findings"];
  expect(bitslip(args).status).toBe(0);
  const { size, names } = await coloursIn(file("track.PNG"));
  expect(size).toEqual([800, 470]);
  expect(names).toContain("data");
  expect(names).not.toContain("finding");
});

test.each([
  ["out.jpg", [], "the name must end in .png"],
  ["out.png", ["--track", "60"], "no track 60: its tracks run from 1 to 35.5"],
  ["out.png", ["--head", "1"], "no head 1"],
])("refuses %s %j (slow)", (name, args, message) => {
  const { status, stderr } = bitslip(["render", disk, "-o", file(name), ...args]);
  expect([status, existsSync(file(name))]).toEqual([2, false]);
  expect(stderr).toContain(message);
});

test("with no canvas library, says what to install", () => {
  for (const path of [
    "dist",
    "package.json",
    ...["commander", "fflate", "mitt"].map((name) => `node_modules/${name}`),
  ]) {
    cpSync(path, file(`bare/${path}`), { recursive: true, dereference: true });
  }
  const args = [file("bare/dist/cli.cjs"), "render", disk, "-o", file("none.png")];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(status).toBe(2);
  expect(stderr).toContain("npm install canvas");
});

test("the example draws a disk (slow)", async () => {
  expect(spawnSync(process.execPath, ["examples/picture.mjs", disk, file("example.png")]).status).toBe(0);
  expect((await coloursIn(file("example.png"))).names).toContain("finding");
});
