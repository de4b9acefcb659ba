/** Every disk of the corpus, against every format that takes its medium. */
import { existsSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { openDisk } from "../../src/index.js";
import { extensionsFor, holdsToRule } from "../support/reopening.js";
import { corpusBytes, corpusPath } from "./corpus.js";

const READ =
  /\.(d64|d71|d81|g64|g71|p64|nib|woz|moof|do|po|2mg|dc42|img|bin|ipf|adf|st|hfe|scp|raw)(\.gz)?$|^apple.*\.dsk$/;
const names = ["apple", "commodore", "mfm"]
  .filter((folder) => existsSync(corpusPath(folder)))
  .flatMap((folder) => readdirSync(corpusPath(folder), { recursive: true }).map((name) => `${folder}/${name}`))
  // That one is made of faulty tracks, which no format keeps.
  .filter((name) => READ.test(name) && !name.endsWith("rejected.ipf"));

test.each(names)("%s is the same disk after each save that is not refused", (name) => {
  const disk = openDisk(corpusBytes(name), { name });
  expect(extensionsFor(disk).map((extension) => holdsToRule(disk, extension))).toContain("saved");
});
