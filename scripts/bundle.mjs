// esbuild's settings. Its plugin lets source import 6502 programs (see src/rom.d.ts), so no generated file is kept.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

let assembler;
const tables = new Map();

/** Runs one of our own TypeScript files, and gives its exports. */
async function load(entry) {
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: "esm", write: false });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`);
}

async function moduleFor(path, kind) {
  const source = readFileSync(path, "utf8");
  if (kind === "raw") return `export default ${JSON.stringify(source)};`;
  assembler ??= load(join(dirname(fileURLToPath(import.meta.url)), "../src/mos6502/assembler.ts"));
  const include = (name) => readFileSync(join(dirname(path), name), "utf8");
  const { origin, bytes, symbols } = (await assembler).assemble(source, { name: path, include });
  if (kind === "symbols") return `export default ${JSON.stringify(Object.fromEntries(symbols))};`;
  return `export const origin = ${origin};
    export const bytes = /* @__PURE__ */ (() => ${expressionFor(bytes)})();`;
}

/** Printable characters, in the order of their frequency in minified code, with which gzip shares its code lengths. */
const DIGITS = "s=,r i(na)lo:1.dc0&h2}umpk>|+f5b?gy]-[348<6{;x!7*wAv$RCzO/9BTMP`HSLNDIEjqKUFGQW_YJXZ^V~%'@#";
const PREFIXES = "et";
/** Below this, spelling by rank does not pay for its table. */
const LARGE_BYTES = 4096;

/**
 * Base64 cuts across bytes, which hides repeated code from gzip. So a large program spells each of its commonest bytes
 * by one character, and the rest by two. That saves 2 KB of the 1541's 40.
 */
function expressionFor(bytes) {
  const inBase64 = (each) => `Uint8Array.from(atob("${Buffer.from(each).toString("base64")}"), (c) => c.charCodeAt(0))`;
  if (bytes.length < LARGE_BYTES) return inBase64(bytes);
  const counts = new Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const commonest = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, DIGITS.length);
  const ranked = [...new Set([...commonest, ...counts.keys()])];
  const spell = (rank) => (PREFIXES[Math.floor(rank / DIGITS.length) - 1] ?? "") + DIGITS[rank % DIGITS.length];
  const text = Array.from(bytes, (byte) => spell(ranked.indexOf(byte))).join("");
  return `((ranked) => Uint8Array.from(${JSON.stringify(text)}.match(/[${PREFIXES}]?./g), (word) =>
    ranked[${DIGITS.length} * ("${PREFIXES}".indexOf(word[0]) + 1) + ${JSON.stringify(DIGITS)}.indexOf(word.at(-1))]))(
    [...new Set([...${inBase64(commonest)}, ...Array(256).keys()])])`;
}

/**
 * A file named *.tables.ts exports only typed arrays, and a bundle gets their values in place of the code that fills
 * them. That keeps the opcode matrix out of a drive, and saves 0.6 KB of the 1541's 40.
 */
async function tablesModuleFor(path) {
  if (!tables.has(path)) tables.set(path, load(path));
  const lines = Object.entries(await tables.get(path)).map(([name, table]) => {
    // Bytes are spelt as characters from "(" on, which gzip better than a list of numbers.
    const text = JSON.stringify(String.fromCharCode(...Array.from(table, (value) => value + 40)));
    const values = table.BYTES_PER_ELEMENT === 1 ? `${text}, (c) => c.charCodeAt(0) - 40` : `[${table}]`;
    return `export const ${name} = /* @__PURE__ */ ${table.constructor.name}.from(${values});`;
  });
  return lines.join("\n");
}

const romPlugin = {
  name: "roms",
  setup(bundler) {
    bundler.onResolve({ filter: /\?(image|symbols|raw)$/ }, ({ path, resolveDir }) => {
      const [file, kind] = path.split("?");
      return { path: resolve(resolveDir, file), suffix: `?${kind}`, sideEffects: false };
    });
    bundler.onLoad({ filter: /\.tables\.ts$/ }, async ({ path }) => ({ contents: await tablesModuleFor(path) }));
    bundler.onLoad({ filter: /./ }, async ({ path, suffix }) =>
      suffix ? { contents: await moduleFor(path, suffix.slice(1)), loader: "js" } : undefined,
    );
  },
};

/** What every bundle of ours is built with. */
export const bundleOptions = {
  bundle: true,
  format: "esm",
  target: "es2022",
  // Inlines the numbers of files that import nothing. A bundle's constants are `var`s, which V8 reloads at each use.
  minifySyntax: true,
  packages: "external",
  plugins: [romPlugin],
  // Plain assignments: a field first defined as undefined would box every number stored in it.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
};
