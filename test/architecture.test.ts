import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path/posix";
import { expect, test } from "vitest";

const LAYERS =
  "base time disk encodings formats device drive mos6502 chips commodore apple mfm sound systems analyze listing compare inspect explain draw cli workbench".split(
    " ",
  );
const FAMILIES = ["commodore", "apple", "mfm", "sound"];

const files = readdirSync("src", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => /\/.*\.ts$/.test(file));
const sourceOf = (file) => readFileSync(join("src", file), "utf8");
const layerOf = (file) => file.split("/")[0];

/** The files of src/ that `file` imports, for their values or, if `withTypes`, for anything. */
function importsOf(file, withTypes) {
  const found = sourceOf(file).matchAll(/^(?:import|export) (type )?[^;]*?from "(\.[^"]*)\.js";/gm);
  return [...found].flatMap(([, typeOnly, path]) =>
    withTypes || !typeOnly ? `${normalize(join(dirname(file), path))}.ts` : [],
  );
}

test("imports point one way", () => {
  const rank = (file) => LAYERS.indexOf(layerOf(file));
  expect(files.filter((file) => rank(file) < 0)).toEqual([]);
  expect(
    files.flatMap((file) =>
      importsOf(file, true).flatMap((other) => (rank(other) > rank(file) ? `${file} -> ${other}` : [])),
    ),
  ).toEqual([]);
});

test("no import leads back to its own file, not even that of a type", () => {
  const imports = new Map(files.map((file) => [file, importsOf(file, true)]));
  const inCircles = files.filter((file) => {
    const reached = new Set(imports.get(file));
    for (const each of reached) for (const other of imports.get(each) ?? importsOf(each, true)) reached.add(other);
    return reached.has(file);
  });
  expect(inCircles).toEqual([]);
});

test("the commands, the debugger and the workbench reach no hardware but through the catalogue", () => {
  // The demo is a tour of one drive, and `dos` is the computer at the other end of a serial bus.
  const isFree = (file, other) =>
    file === "cli/commands/demo.ts" || /^commodore\/(serial\/|1541\/demo-disk)/.test(other);
  const isHardware = (other) =>
    /^(commodore|apple|mfm)\/|^systems\/(?!catalogue|choose|system|find-roms|host-verbs)/.test(other);
  const direct = files
    .filter((file) => ["cli", "inspect", "explain", "workbench"].includes(layerOf(file)))
    .flatMap((file) =>
      importsOf(file, true).flatMap((other) =>
        isHardware(other) && !isFree(file, other) ? `${file} -> ${other}` : [],
      ),
    );
  expect(direct).toEqual([]);
});

test.each(["index.ts", ...[...FAMILIES, "inspect", "explain", "draw"].map((entry) => `${entry}/index.ts`)])(
  "%s pulls in no other family's chips",
  (entry) => {
    const reached = new Set([entry]);
    for (const file of reached) for (const other of importsOf(file, false)) reached.add(other);
    // The debugger decodes the serial bus, and the catalogue tells ROMs apart. These files hold only the numbers for that.
    const isChip = (file) =>
      FAMILIES.includes(layerOf(file)) && !/^commodore\/(serial\/(lines|codes)|drive\/roms)/.test(file);
    expect([...reached].filter((file) => isChip(file) && layerOf(file) !== layerOf(entry))).toEqual([]);
  },
);

test("the core has no wall clock, timer, unseeded noise, console or Node import", () => {
  const impure = /Math\.random|Date\.now|new Date\(\)|performance\.now|setTimeout|setInterval|console\.|"node:/;
  expect(files.filter((file) => !["cli", "workbench"].includes(layerOf(file)) && impure.test(sourceOf(file)))).toEqual(
    [],
  );
});
