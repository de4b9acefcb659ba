import { openSession } from "../../src/inspect/session.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { cpuSeconds, type Figure } from "./measure.js";

export async function* run(): AsyncGenerator<Figure> {
  const session = await openSession(randomCommodoreDisk(1).disk);
  yield { name: "1541 in the debugger, reading", value: 1e6 / cpuSeconds(() => session.run(1e6)), unit: "cycles/s" };
  const stepsBack = () => {
    for (let i = 0; i < 25; i++) session.stepBack("byte", 77);
  };
  yield { name: "a step back, over a snapshot's span", value: (1000 * cpuSeconds(stepsBack)) / 25, unit: "ms" };
}
