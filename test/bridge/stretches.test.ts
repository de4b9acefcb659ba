import { expect, test } from "vitest";
import { CONTROLLER_IDS, systemOfHost } from "../../src/systems/choose.js";
import { randomDosDisk } from "../support/apple2.js";
import { bridgeOf, runDirectly, SCENES, sceneOf, withFits } from "../support/bridge.js";

/** A host that answers its reads from stretches, by the rules of docs/bridge.md. */
async function runByStretches(setup, script: string[]) {
  const { send, port } = await bridgeOf(setup);
  const values: number[] = [];
  let [register, hold, pairs, next, value, until, clearTick, asked] = [-1, 0, [], 0, 0, 0, Infinity, 0];
  let [taken, latest] = ["", ""];
  const tellReads = () => {
    for (const line of [taken, latest]) if (line) send(line);
    taken = latest = "";
  };
  for (const line of script) {
    const [letter, ...numbers] = line.split(" ");
    const [tick, wanted] = numbers.map(Number);
    const nextPair = () => {
      value = pairs[next++];
      until += pairs[next++];
      clearTick = Infinity;
    };
    if (letter !== "R") {
      tellReads();
      send(line);
      register = -1;
      continue;
    }
    while (tick >= until && next < pairs.length) nextPair();
    const isKnown = wanted === register && tick < until;
    if (isKnown) latest = `N ${tick} ${register}`;
    else {
      tellReads();
      [hold, ...pairs] = send(`L ${tick} ${wanted}`).split(" ").map(Number);
      [register, next, until] = [wanted, 0, tick];
      nextPair();
      asked++;
    }
    if (hold > 0 && value & 0x80 && clearTick === Infinity) [clearTick, taken] = [tick + hold, latest];
    values.push(tick < clearTick ? value : 0);
  }
  tellReads();
  return { values, state: port.whole.save(), asked };
}

function expectSame(stretched, direct) {
  expect(stretched.values.findIndex((value, i) => value !== direct.values[i])).toBe(-1);
  expect(stretched.values.length).toBe(direct.values.length);
  expect(stretched.state).toEqual(direct.state);
}

/** Where each byte takes a read of another register, or is cleared at a time that the host cannot work out. */
const ASKS_FOR_EACH_BYTE = /another clock|MFM|Amiga|CPC|PC|ST|BBC/;

test.each(Object.keys(SCENES))("%s: stretches give the values and the state of a direct run (slow)", async (name) => {
  const { setup, script, registerCount } = await sceneOf(name);
  const [direct, stretched] = [await runDirectly(setup, script), await runByStretches(setup, script)];
  expectSame(stretched, direct);
  expect(new Set(direct.values).size).toBeGreaterThan(2);
  expect(stretched.asked).toBeLessThan(direct.values.length * (ASKS_FOR_EACH_BYTE.test(name) ? 0.9 : 0.2));

  for (const seed of [1, 2]) {
    const fitful = withFits(script, registerCount, seed);
    expectSame(await runByStretches(setup, fitful), await runDirectly(setup, fitful));
  }
});

test("a Disk II that is polled at every tick is asked a few times", async () => {
  const setup = { machine: "apple2", hostHz: 1_021_800, disk: randomDosDisk(1).disk };
  const script = ["W 0 9 0", ...Array.from({ length: 3000 }, (_, i) => `R ${900_000 + i} 12`)];
  const stretched = await runByStretches(setup, script);
  expectSame(stretched, await runDirectly(setup, script));
  expect(stretched.asked).toBeLessThan(8);
});

test("those scenes have every controller of the catalogue", () => {
  const ids = Object.values(SCENES).map(([{ machine, via }]) => systemOfHost(machine, via).controller.id);
  expect([...new Set(ids)].sort()).toEqual([...CONTROLLER_IDS].sort());
});
