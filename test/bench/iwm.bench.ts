import { Iwm } from "../../src/apple/index.js";
import { behindBus, PLUS, pollData, speedOf } from "./mac-polling.js";
import type { Figure } from "./measure.js";

export function* run(): Generator<Figure> {
  yield {
    name: "IWM, polled as by a Mac Plus",
    value: speedOf(Iwm, "800k", 819_200, pollData, PLUS),
    unit: "x real time",
  };
  yield {
    name: "IWM, polled as by a Mac Plus, through a bus",
    value: speedOf(Iwm, "800k", 819_200, pollData, PLUS, behindBus),
    unit: "x real time",
  };
}
