// npm run check:package [-- --update]. Installs the package as users do, outside the checkout, and uses it there.
// --update rewrites test/exports.api.md.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { checkApi } from "./check-api.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const tool = (name) => join(root, "node_modules/.bin", name);
const scratch = mkdtempSync(join(tmpdir(), "bitslip-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

const run = (cwd, command, ...args) => {
  try {
    return execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    throw new Error(`${command} ${args.join(" ")} failed:\n${error.stdout}${error.stderr}`);
  }
};
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.entries(exports).flatMap(([path, { types }]) =>
  types ? [{ name: `bitslip${path.slice(1)}`, types }] : [],
);

async function installAndUse(name, spec) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  const { status, stderr } = spawnSync("npm", ["install", spec], { cwd: folder, encoding: "utf8" });
  assert.equal(status, 0, stderr);
  // npm warns of a `prepare` script even in a tarball. So the build is `prepack`, and for a repository `postprepare`.
  assert.doesNotMatch(stderr, /install.scripts/i);
  const npx = (...args) => run(folder, "npx", "--no", "bitslip", ...args);
  assert.match(npx("demo", "-o", "demo.g64"), /681 good/);
  writeFileSync(join(folder, "blank.d64"), new Uint8Array(174_848));
  assert.equal(JSON.parse(npx("read", "blank.d64", "--json")).good, 683);
  assert.match(npx("render", "demo.g64", "--track", "18", "-o", "track.png"), /track\.png/);
  assert.equal(run(folder, process.execPath, "-p", 'typeof require("bitslip/commodore").Drive1541').trim(), "function");
  assert.match(readFileSync(join(folder, "node_modules/bitslip/clients/bitslip.h"), "utf8"), /bitslip_open/);

  const server = spawn(join(folder, "node_modules/.bin/bitslip"), ["workbench", "demo.g64", "--port", "0"], {
    cwd: folder,
  });
  try {
    const [address] = /http:\/\/127\.0\.0\.1:\d+\S*/.exec(await once(server.stdout, "data"));
    assert.match(await (await fetch(address)).text(), /<title>[^<]*bitslip/i);
  } finally {
    server.kill();
  }
  console.log(`From a ${name}: the demo runs, a disk reads and is drawn, require works, and the workbench is served.`);
  return folder;
}

/** What the manual's snippets take to be at hand in the reader's program. */
const SURROUNDINGS = `
  declare let cycle: number;
  declare const frameEnd: number, address: number, data: number, viaPortA: number;
  declare const roms: import("bitslip/c64").C64Roms;
  declare const bytes: Uint8Array, samples: Float32Array, canvas: HTMLCanvasElement;
  declare const disk: import("bitslip").Disk, drive: import("bitslip/commodore").Drive1541;
  declare const iwm: import("bitslip/apple").Iwm, emulator: { pause(): void };
  declare function click(track: number): void;
  declare function keep(file: Uint8Array | string): void;
  declare function log(...values: unknown[]): void;
  declare function raiseSyncInterrupt(): void;
  declare function storeByDma(word: number): void;`;

const USES = `
  import { encodeState, type FormatName, saveDisk } from "bitslip";
  import { SerialHost } from "bitslip/commodore";
  import { packSongs } from "bitslip/sound";
  const anyName: string = "G64";
  new Blob([saveDisk(disk, anyName), encodeState(drive.save()), packSongs([]).bytes, new SerialHost(drive).load("A").bytes]);
  // An editor suggests a name only if the type has not collapsed to string.
  export const suggested: Extract<FormatName, "g64"> = "g64";`;

function checkTypes(folder) {
  const write = (name, text) => {
    writeFileSync(join(folder, name), text);
    return name;
  };
  const compile = (files, lib, module, moduleResolution) => {
    const compilerOptions = { strict: true, noEmit: true, target: "es2022", lib, types: [], module, moduleResolution };
    write("tsconfig.json", JSON.stringify({ compilerOptions, files }));
    run(folder, tool("tsc"));
  };
  const all = write("all.ts", entries.map(({ name }, i) => `export * as entry${i} from "${name}";\n`).join(""));
  compile([all], ["es2022"], "nodenext", "nodenext");
  compile([all], ["es2022"], "esnext", "bundler");

  const pages = [
    "README.md",
    ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
  ];
  const snippets = pages.flatMap((page) =>
    [...readFileSync(join(root, page), "utf8").matchAll(/^```js\n(.*?)^```/gms)].map(([, code], i) =>
      write(`${page.replace("/", "-")}-${i + 1}.ts`, code),
    ),
  );
  assert.ok(snippets.length > 10);
  compile(
    [write("surroundings.d.ts", SURROUNDINGS), write("uses.ts", USES), ...snippets],
    ["es2022", "dom"],
    "nodenext",
    "nodenext",
  );
  console.log(
    `The types pass under strict, in nodenext and in bundler, and so do the manual's ${snippets.length} snippets.`,
  );
}

async function checkBundles(folder) {
  const bundle = async (contents) => {
    const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false };
    return (await build({ ...options, stdin: { contents, resolveDir: folder } })).outputFiles[0].contents;
  };
  for (const { name } of entries) await bundle(`export * from "${name}";`);
  const [alone, ...others] = await Promise.all(
    ["1541", "1571", "1581"].map((model) => bundle(`export { Drive${model} } from "bitslip/commodore";`)),
  );
  // Keys of the WD177x's and the CIA's saved states, which no minifier renames.
  for (const mark of ["indexPulses", "icrReads"])
    assert.deepEqual(
      [alone, ...others].map((code) => Buffer.from(code).includes(mark)),
      [false, true, true],
    );
  const gzippedBytes = gzipSync(alone).length;
  console.log(
    `Each entry point bundles for a browser. The 1541 with its DOS is ${gzippedBytes} bytes gzipped, with no part of a 1571 or 1581.`,
  );
  assert.ok(gzippedBytes < 40_000);
}

const tarball = join(
  scratch,
  run(root, "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1),
);
run(root, tool("publint"), "--strict", tarball);
// This covers "moduleResolution": "node" too. That `require` gets an ES module is meant.
run(root, tool("attw"), "--profile", "strict", tarball, "--ignore-rules", "cjs-resolves-to-esm");
console.log("publint and attw find nothing.");
const folder = await installAndUse("tarball", tarball);
checkTypes(folder);
await checkBundles(folder);
const update = process.argv.includes("--update");
checkApi(root, folder, entries, update);
if (!update) await installAndUse("repository", `git+${pathToFileURL(root)}`);
