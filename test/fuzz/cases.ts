/** Every fuzz target, as a function from a seed to one try. A try may end well or in our own error, and no other way. */
import { readdirSync } from "node:fs";
import { analyze } from "../../src/analyze/analyze.js";
import { Mechanism } from "../../src/drive/mechanism.js";
import { encodingOf } from "../../src/encodings/registry.js";
import { FORMATS } from "../../src/formats/registry.js";
import { BitslipError, openDisk, saveDisk } from "../../src/index.js";
import { listSectors } from "../../src/inspect/index.js";
import { fixture, fixtureFiles } from "../support/fixtures.js";
import { randomSource } from "../support/random.js";
import { resultsOf, SCENES } from "../support/scenes.js";
import { mutateBytes, mutateValue, pick } from "./mutate.js";

/** Opens an image, and does with it one of the things that users do. */
function useImage(bytes, extension, random) {
  const disk = openDisk(bytes, { name: `fuzz.${extension}` });
  const use = random(9);
  if (use === 0) analyze(disk);
  else if (use === 8) listSectors(disk, disk.positions()[random(3)]?.track ?? 1);
  else if (use < 3) encodingOf(disk).sectors(disk);
  else if (use < 6) {
    const writers = FORMATS.filter(({ write, media }) => write && media.includes(disk.medium));
    saveDisk(
      disk,
      (use === 3 ? pick(random, writers) : (writers.find(({ id }) => id === disk.format) ?? writers[0])).id,
      { lossy: true },
    );
  } else if (disk.positions().length > 0) {
    const { track, head } = pick(random, disk.positions());
    const noise = { quietUs: [18, 20], intervalUs: [2, 25] };
    const mechanism = new Mechanism({ clockHz: 8e6, minTrack: 0, maxTrack: 255, startTrack: track, noise }, () => {});
    mechanism.insert(0, disk);
    mechanism.selectHead(0, head);
    mechanism.setMotor(0, true);
    for (let tick = 0; tick < 2e6; tick = mechanism.window(tick).endTick);
    mechanism.beginWrite(2e6, 32);
    mechanism.endWrite(2.1e6);
    mechanism.save(2.1e6, true);
  }
}

function once(make) {
  let made: unknown;
  return () => {
    made ??= make();
    return made;
  };
}

async function loadTargets() {
  const files = await Promise.all(
    readdirSync("test/fuzz/targets").map((file) => import(`./targets/${file.replace(/\.ts$/, "")}.ts`)),
  );
  return files.flatMap(({ targets }) => targets);
}

/** `attempt` says whether the input was taken. */
export async function loadCases() {
  const cases = [];
  const add = (name, attempt) =>
    cases.push({
      name,
      async attempt(seed: number) {
        try {
          await attempt(randomSource(seed));
          return true;
        } catch (error) {
          if (error instanceof BitslipError) return false;
          throw new Error(`npm run fuzz -- --only "${name}" --seed ${seed}`, { cause: error });
        }
      },
    });
  for (const { name, samples, run, extension } of await loadTargets()) {
    const files = once(samples);
    add(name, (random) => {
      const sample = pick(random, files());
      const bytes = mutateBytes(sample, random);
      return run ? run(bytes) : useImage(bytes, extension, random);
    });
  }
  for (const scene of SCENES) {
    const versions = once(() => fixtureFiles(scene.name).map(fixture));
    add(`${scene.name} state`, (random) => {
      let value = pick(random, versions());
      for (let count = 1 + random(2); count > 0; count--) value = mutateValue(value, random);
      resultsOf(scene, value);
    });
  }
  return cases;
}
