import { execFileSync, spawnSync } from "node:child_process";

/** In CI a missing compiler fails the test, and elsewhere it skips it. */
export const lacks = (compiler: string) =>
  !process.env.BITSLIP_REQUIRE_COMPILERS &&
  (process.platform === "win32" || spawnSync(compiler, ["--version"]).status !== 0);

const STRICT = ["-O2", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror", "-Iclients"];

/** Builds a program that uses the bridge's client, and returns its path. */
export function compile(source: string, output: string, compiler = "cc", ...flags: string[]) {
  const language = compiler === "cc" ? ["-x", "c", "-std=c99"] : ["-x", "c++", "-std=c++11"];
  execFileSync(compiler, [...language, ...STRICT, ...flags, source, "-o", output]);
  return output;
}
