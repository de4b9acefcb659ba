import { Swim } from "../../src/apple/index.js";
import { behindBus, IIX, pollData, pollIsm, speedOf } from "./mac-polling.js";
import type { Figure } from "./measure.js";

export function* run(): Generator<Figure> {
  const unit = "x real time";
  yield {
    name: "SWIM, MFM, polled as by a Mac IIx",
    value: speedOf(Swim, "superdrive", 1_474_560, pollIsm, IIX),
    unit,
  };
  yield { name: "SWIM, GCR, polled as by a Mac IIx", value: speedOf(Swim, "superdrive", 819_200, pollData, IIX), unit };
  yield {
    name: "SWIM, MFM, polled as by a Mac IIx, through a bus",
    value: speedOf(Swim, "superdrive", 1_474_560, pollIsm, IIX, behindBus),
    unit,
  };
  yield {
    name: "SWIM, GCR, polled as by a Mac IIx, through a bus",
    value: speedOf(Swim, "superdrive", 819_200, pollData, IIX, behindBus),
    unit,
  };
}
