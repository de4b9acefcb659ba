// Builds the workbench as one file, dist/workbench/index.html, so that it runs from file:// too.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleOptions } from "./bundle.mjs";

async function bundled(entry, define) {
  const options = { ...bundleOptions, packages: "bundle", format: "iife", minify: true, write: false, define };
  const { outputFiles } = await build({ ...options, entryPoints: [`src/workbench/${entry}`] });
  return outputFiles[0].text;
}

const [worker, style] = await Promise.all([bundled("worker/main.ts"), bundled("style/main.css")]);
const script = await bundled("page/main.ts", { WORKER_SOURCE: JSON.stringify(worker) });

const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
// Nothing runs but our own code, and nothing can be sent to another origin.
const policy = [
  "default-src 'none'",
  // The sound's filter has a loop in WebAssembly.
  `script-src ${hash(script)} 'wasm-unsafe-eval'`,
  `style-src ${hash(style)}`,
  "worker-src blob:",
  "img-src data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

const parts = {
  policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
  style: `<style>${style}</style>`,
  script: `<script>${script}</script>`,
};
const page = readFileSync("src/workbench/index.html", "utf8").replace(/<!-- (\w+) -->/g, (_, name) => parts[name]);
mkdirSync("dist/workbench", { recursive: true });
writeFileSync("dist/workbench/index.html", page);
