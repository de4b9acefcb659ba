import type { LogLine } from "../protocol.js";
import { byId, type Child, dim, fillWith, make, rowsIn } from "./dom.js";
import { addView } from "./screen.js";

export function addLogView(): void {
  addView({
    query: () => ({ logRows: rowsIn("log") }),
    show({ log, setup }): void {
      byId("log-legend").hidden = !setup.hasReader;
      const rows = log.map(({ angle, words, isBytes }) =>
        make(
          "div",
          !isBytes && "label",
          dim(`${angle.toFixed(2).padStart(6)}° `),
          ...words.flatMap((word) => wordOf(word, setup.hasReader)),
        ),
      );
      fillWith(byId("log"), rows);
    },
  });
}

function wordOf({ text, readBy }: LogLine["words"][number], marksReads: boolean): Child[] {
  if (readBy === undefined || !marksReads) return [` ${text}`];
  return [" ", Object.assign(make("mark", "read", text), { title: readBy ? `Read at ${readBy}` : "Read by the host" })];
}
