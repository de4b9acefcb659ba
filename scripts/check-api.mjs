// Has API Extractor report all that the package exports, from its declarations.
import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const REPORT = "exports.api.md";

/** `project` has the package installed. With `update`, the report in test/ is rewritten. */
export function checkApi(root, project, entries, update) {
  // API Extractor does not look into what lies under node_modules.
  const installed = join(project, "api");
  cpSync(join(project, "node_modules/bitslip"), installed, { recursive: true });
  // API Extractor takes one entry point, so each of ours is a namespace of that.
  const entry = join(installed, "all.d.ts");
  const names = entries.map(({ name }) => name.split("/").at(-1));
  const imports = entries.map(({ types }, i) => `import * as ${names[i]} from "${types.replace(/d\.ts$/, "js")}";\n`);
  writeFileSync(entry, `${imports.join("")}export { ${names.join(", ")} };\n`);
  const compilerOptions = { strict: true, lib: ["es2022"], types: [], module: "nodenext" };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(installed, "package.json"),
    configObject: {
      projectFolder: installed,
      mainEntryPointFilePath: entry,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: { enabled: true, reportFileName: REPORT, reportFolder: installed, reportTempFolder: installed },
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        // A type that a public signature uses must be exported too.
        extractorMessageReporting: { "ae-forgotten-export": { logLevel: "error" } },
      },
    },
  });
  assert.ok(Extractor.invoke(config, { localBuild: true }).succeeded, "API Extractor found faults, shown above.");

  const report = readFileSync(join(installed, REPORT), "utf8");
  assert.match(report, /class Drive1541/);
  const kept = join(root, "test", REPORT);
  if (update) writeFileSync(kept, report);
  assert.equal(
    report,
    readFileSync(kept, "utf8"),
    `The exports differ from test/${REPORT}. If that is meant, run this with --update.`,
  );
  console.log(`The exports are those of test/${REPORT}, and they name no type that is not exported.`);
}
