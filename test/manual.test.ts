// Runs what the README and docs/ show. test/tutorial.test.ts does the tutorial, whose output it checks too.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { Disk, openDisk, saveDisk } from "../src/index.js";
import { bitslip, CLI, scratch } from "./support/cli.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(page, "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, block]) => block);

/** A folder with the files that the pages speak of. */
const file = scratch();
const blank = (bytes, name) => openDisk(new Uint8Array(bytes), { name });
const amiga = new Disk({ medium: "mfm" });
for (const head of [0, 1]) amiga.setTrack(0, head, blank(901_120, "a.adf").track(0, head));
bitslip(["demo", "-o", file("disk.d64")]);
for (const name of ["disk.woz", "game.woz", "dos33.woz"]) file(name, saveDisk(blank(143_360, "a.do"), "woz"));
for (const name of ["game.ipf", "capture.scp"]) file(name, saveDisk(amiga, name.slice(-3)));
for (const name of ["disk.g64", "game.g64"]) file(name, saveDisk(blank(174_848, "a.d64"), "g64"));
file("mac.img", new Uint8Array(819_200));
file("apple2plus.rom", new Uint8Array(12_288).fill(0xea));
for (const folder of ["examples", "roms"]) cpSync(folder, file(folder), { recursive: true });

/** These serve, play aloud, install or need ROMs, and have tests of their own. */
const ELSEWHERE = /^npm (?!start)|(bitslip|--) workbench|serve-sound|# aloud|# with ROMs/;

describe.skipIf(process.platform === "win32")("the commands", () => {
  for (const page of pages) {
    const lines = blocksOf(page, "sh")
      .flatMap((block) => block.trim().split("\n"))
      .filter((line) => !ELSEWHERE.test(line));
    if (lines.length === 0) continue;
    test(`of ${page} are taken (slow)`, () => {
      for (const line of lines) {
        const script = `bitslip() { "$NODE" "$CLI" "$@"; }\n${line.replace(/^npm start --/, "bitslip")}`;
        const env = { ...process.env, NODE: process.execPath, CLI };
        const { status, stdout, stderr } = spawnSync("sh", ["-c", script], { cwd: file("."), env, encoding: "utf8" });
        // 1 is a verdict on these made-up disks, not a refusal.
        expect([line, status <= 1 && !stderr.includes("    at ")], stderr).toEqual([line, true]);
        const promised = /# prints "(.+?)"/.exec(line)?.[1];
        if (promised) expect([status, stdout], line).toEqual([0, expect.stringContaining(promised)]);
      }
    });
  }
});

/** What each page's code takes to be at hand in the reader's program. */
const IMAGES = {
  disk2: "disk.woz",
  explain: "disk.woz",
  ipf: "game.ipf",
  mfm: "game.ipf",
  "iwm-swim": "mac.img",
  sound: "examples/tune.spf",
};
const surroundings = (page) => `
  import { readFileSync as read } from "node:fs";
  import { createCanvas } from "@napi-rs/canvas";
  import * as core from "bitslip";
  import * as apple from "bitslip/apple";
  import * as commodore from "bitslip/commodore";
  import * as inspect from "bitslip/inspect";
  const nothing = () => {};
  Object.assign(globalThis, inspect, {
    bytes: read(${JSON.stringify(file(IMAGES[/([\w-]+)\.md/.exec(page)[1]] ?? "disk.g64"))}),
    roms: {}, cycle: 0, frameEnd: 50_000, address: 0, data: 0, viaPortA: 0, samples: new Float32Array(128), canvas: createCanvas(1, 1),
    click: nothing, keep: nothing, log: nothing, raiseSyncInterrupt: nothing, storeByDma: nothing, emulator: { pause: nothing },
    disk: core.openDisk(new Uint8Array(174_848)),
    drive: new commodore.Drive1541(),
    iwm: new apple.Iwm({ hostHz: 7_833_600, drives: [new apple.SonyDrive({ model: "800k" })] }),
  });`;

for (const page of pages) {
  for (const [i, block] of blocksOf(page, "js").entries()) {
    test(`${page}: program ${i + 1} runs (slow)`, () => {
      // Inside the package, so that "bitslip" resolves.
      const path = resolve(`.cache/manual/${page.replace("/", "-")}-${i}.mjs`);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, surroundings(page) + block);
      const { status, stderr } = spawnSync(process.execPath, [path], { encoding: "utf8" });
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    });
  }
}

test("the assembler page's program passes (slow)", () => {
  const [source] = blocksOf("docs/assembler.md", "asm");
  expect(bitslip(["run", file("seek.s", source), "--disk", file("disk.g64"), "--json"]).json().stop).toBe("pass");
});

test("every link leads somewhere", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
