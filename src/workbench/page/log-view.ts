import { byId, dim, fillWith, make, rowsIn } from "./dom.js";
import { addView } from "./screen.js";

export function addLogView(): void {
  addView({
    query: () => ({ logRows: rowsIn("log") }),
    show({ log }): void {
      const rows = log.map(({ angle, text, isBytes }) =>
        make("div", !isBytes && "label", dim(`${angle.toFixed(2).padStart(6)}°  `), text),
      );
      fillWith(byId("log"), rows);
    },
  });
}
