import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { build } from "esbuild";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openSongs, Player } from "../../src/sound/index.js";
import { launch } from "./driver.js";

const server = spawn(process.execPath, ["examples/serve-sound.mjs"], { stdio: ["ignore", "pipe", "inherit"] });
const address = Promise.race([once(server.stdout, "data"), once(server, "exit")]).then(([line]) => `${line}`.trim());
let browser: Browser;
let page: Page;

beforeAll(async () => {
  browser = await launch();
  page = await browser.newPage({ viewport: { width: 860, height: 640 } });
  page.setDefaultTimeout(90_000);
  await page.goto(await address);
});

afterAll(async () => {
  server.kill();
  await browser?.close();
});

test("the example page plays the tune, and shows a bad file's fault as text", async () => {
  await page.click("#play");
  await page.waitForFunction(() => document.getElementById("place").valueAsNumber > 0.5);
  await page.click("#play");
  expect(await page.textContent("#time")).toMatch(/ \/ 11\.7 s/);
  expect(await page.textContent("#voices")).toMatch(/Voice 0\s+\d+ Hz/);
  await page.screenshot({ path: ".cache/sound-page.png" });

  await page.setInputFiles("#file", { name: "<b>.spf", mimeType: "text/plain", buffer: Buffer.from("nonsense") });
  await page.waitForFunction(() =>
    document.getElementById("status").textContent.startsWith("<b>.spf: sound container"),
  );
});

test("an AudioWorklet renders the same samples as Node", async () => {
  const bytes = [...readFileSync("examples/tune.spf")];
  const contents = `
    import { openSongs, Player } from "./dist/sound.js";
    const player = new Player({ sampleRate });
    player.start(openSongs(Uint8Array.of(${bytes})).songs[0]);
    registerProcessor("song", class extends AudioWorkletProcessor {
      process(inputs, outputs) {
        player.render(outputs[0][0]);
        return true;
      }
    });`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    format: "esm",
    write: false,
  });
  const heard = await page.evaluate(async (code) => {
    const audio = new OfflineAudioContext(1, 12_800, 48_000);
    await audio.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));
    new AudioWorkletNode(audio, "song").connect(audio.destination);
    return [...(await audio.startRendering()).getChannelData(0)];
  }, outputFiles[0].text);

  const player = new Player({ sampleRate: 48_000 });
  const expected = new Float32Array(12_800);
  player.start(openSongs(Uint8Array.from(bytes)).songs[0]);
  player.render(expected);
  expect(Math.max(...heard)).toBeGreaterThan(0.1);
  expect(expected.findIndex((sample, i) => sample !== heard[i])).toBe(-1);
});
