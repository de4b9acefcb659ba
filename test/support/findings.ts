import { analyze } from "../../src/analyze/analyze.js";

/** Each finding as "track kind (scheme)", with "/1" after the track for the second head. */
export const summary = (disk) =>
  analyze(disk).map(
    ({ kind, track, head, scheme }) => `${track}${head ? "/1" : ""} ${kind}${scheme ? ` (${scheme})` : ""}`,
  );
