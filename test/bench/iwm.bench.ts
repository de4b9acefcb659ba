import { Iwm } from "../../src/apple/index.js";
import { PLUS, pollData, speedOf, wholeProcessMs } from "./mac-polling.js";
import type { Figure } from "./measure.js";

export function* run(): Generator<Figure> {
  yield {
    name: "IWM, polled as by a Mac Plus",
    value: speedOf(Iwm, "800k", 819_200, pollData, PLUS),
    unit: "x real time",
  };
  yield {
    name: "read of an 800K disk through the IWM, whole process",
    value: wholeProcessMs("iwm", 819_200),
    unit: "ms",
  };
}
