// Makes the pictures in docs/images from the demo disk. After a build: node scripts/run.mjs scripts/pictures.ts
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { Driver, launch, STATIC_PAGE } from "../test/browser/driver.js";
import { palettePng } from "./palette-png.js";

const WORK = ".cache/pictures";
const bitslip = (line: string): unknown =>
  execFileSync(process.execPath, ["../../dist/cli.cjs", ...line.split(" ")], { cwd: WORK });
const made = (name: string): Buffer => readFileSync(`${WORK}/${name}`);
const keep = async (name: string, png: Buffer): Promise<void> =>
  writeFileSync(`docs/images/${name}.png`, await palettePng(png));

for (const folder of [WORK, "docs/images"]) mkdirSync(folder, { recursive: true });
bitslip("demo -o demo.g64");
bitslip("dos demo.g64 load CHECK -o check.prg");
bitslip("render demo.g64 -o disk.png --width 1100");
bitslip("render demo.g64 --track 24 -o track.png --width 1280");
for (const name of ["disk", "track"]) await keep(name, made(`${name}.png`));

const browser = await launch();
try {
  const ui = await Driver.open(browser, STATIC_PAGE, 1440, 860);
  await ui.breakOn("weak");
  await ui.press(" ", " ", "Shift+I", "Shift+I");
  await ui.page.locator("#source").evaluate((box: HTMLTextAreaElement) => {
    const lines = box.value.split("\n");
    box.scrollTop = (lines.findIndex((line) => line.startsWith("first:")) - 1) * 18;
  });
  await keep("workbench", await ui.page.screenshot());

  await ui.page.setViewportSize({ width: 1280, height: 800 });
  await ui.drop({ "demo.g64": made("demo.g64"), "check.prg": made("check.prg") });
  await ui.press(" ", " ", " ");
  await ui.breakOn("pc $0503");
  await ui.press(" ", "Shift+I", "Shift+I");
  await keep("check", await ui.page.screenshot());
} finally {
  await browser.close();
}
