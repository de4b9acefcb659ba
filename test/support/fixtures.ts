import { readdirSync, readFileSync } from "node:fs";
import { deserialize } from "node:v8";
import { gunzipSync } from "node:zlib";

export const FIXTURES = "test/fixtures";

export const stemOf = (sceneName: string) => sceneName.toLowerCase().replace(/\W+/g, "-");

export const fixture = (file: string) => deserialize(gunzipSync(readFileSync(`${FIXTURES}/${file}`)));

/** A scene's stored states, one for each version since the scene was added. */
export const fixtureFiles = (sceneName: string) =>
  readdirSync(FIXTURES).filter((file) => file.startsWith(`${stemOf(sceneName)}.v`) && file.endsWith(".gz"));
