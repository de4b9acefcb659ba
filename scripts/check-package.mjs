// npm run check:package [-- --update]. Installs the package as users do, outside the checkout, and uses it there.
// --update rewrites test/exports.txt.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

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
  // The optional node-canvas may take minutes to compile, and nothing here draws.
  run(folder, "npm", "install", ...(name === "tarball" ? ["--omit=optional"] : []), spec);
  const npx = (...args) => run(folder, "npx", "--no", "bitslip", ...args);
  assert.match(npx("demo", "-o", "demo.g64"), /681 good/);
  writeFileSync(join(folder, "blank.d64"), new Uint8Array(174_848));
  assert.equal(JSON.parse(npx("read", "blank.d64", "--json")).good, 683);

  const server = spawn(join(folder, "node_modules/.bin/bitslip"), ["workbench", "demo.g64", "--port", "0"], {
    cwd: folder,
  });
  try {
    const [address] = /http:\/\/127\.0\.0\.1:\d+\S*/.exec(await once(server.stdout, "data"));
    assert.match(await (await fetch(address)).text(), /<title>[^<]*bitslip/i);
  } finally {
    server.kill();
  }
  console.log(`From a ${name}: the demo runs, a disk reads, and the workbench is served.`);
  return folder;
}

function checkTypes(folder) {
  writeFileSync(
    join(folder, "use.ts"),
    entries.map(({ name }, i) => `export * as entry${i} from "${name}";\n`).join(""),
  );
  for (const [module, moduleResolution] of [
    ["nodenext", "nodenext"],
    ["esnext", "bundler"],
  ]) {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      target: "es2022",
      lib: ["es2022"],
      types: [],
      module,
      moduleResolution,
    };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["use.ts"] }));
    run(folder, tool("tsc"));
  }
  console.log("The types pass under strict, in nodenext and in bundler.");
}

async function checkBundles(folder) {
  const bundle = async (contents) => {
    const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false };
    return (await build({ ...options, stdin: { contents, resolveDir: folder } })).outputFiles[0].contents;
  };
  for (const { name } of entries) await bundle(`export * from "${name}";`);
  const gzippedBytes = gzipSync(await bundle('export { Drive1541 } from "bitslip/commodore";')).length;
  console.log(`Each entry point bundles for a browser. The 1541 with its DOS is ${gzippedBytes} bytes gzipped.`);
  assert.ok(gzippedBytes < 40_000);
}

/** Each export's declaration, less comments and private members. */
function checkExports(folder) {
  const text = entries.flatMap(({ name, types }) => {
    const index = join(folder, "node_modules/bitslip", types);
    const declared = [
      ...readFileSync(index, "utf8").matchAll(/^export (?:type )?\{([^}]*)\} from "(.*)\.js";/gm),
    ].flatMap(([, names, file]) => {
      const source = readFileSync(join(dirname(index), `${file}.d.ts`), "utf8").replace(
        /^ *\/\*\*.*?\*\/\n|^ +private [^\n]*\n/gms,
        "",
      );
      return names.match(/(?<!\w)(?!type\b)\w+( as \w+)?/g).map((exported) => {
        const start = `^export (declare )?(abstract )?\\w+ ${exported.split(" ")[0]}\\b`;
        const found =
          source.match(new RegExp(`${start}[^\\n]*(\\n[ {}][^\\n]*)*`, "gm")) ??
          assert.fail(`${name} lacks ${exported}`);
        return found.join("\n").replace(/^export (declare )?/gm, "");
      });
    });
    return [`# ${name}`, ...declared, ""];
  });
  const list = join(root, "test/exports.txt");
  if (process.argv.includes("--update")) writeFileSync(list, text.join("\n"));
  assert.equal(
    text.join("\n"),
    readFileSync(list, "utf8"),
    "The exports differ from test/exports.txt. If that is meant, run this with --update.",
  );
  console.log("The exports are those of test/exports.txt.");
}

const tarball = join(
  scratch,
  run(root, "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1),
);
run(root, tool("publint"), "--strict", tarball);
run(root, tool("attw"), "--profile", "esm-only", tarball);
console.log("publint and attw find nothing.");
const folder = await installAndUse("tarball", tarball);
checkTypes(folder);
await checkBundles(folder);
checkExports(folder);
if (!process.argv.includes("--update")) await installAndUse("repository", `git+${pathToFileURL(root)}`);
