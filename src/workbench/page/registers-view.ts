/** The controller's registers. */
import { hex } from "../../base/bytes.js";
import { Changes } from "./changes.js";
import { byId, dim, fillWith, make, setText } from "./dom.js";
import { addView } from "./screen.js";

export function addRegistersView(): void {
  const changes = new Changes();
  addView({
    show({ registers, setup, place }): void {
      changes.at(place.cycle);
      const width = Math.max(...registers.map(({ name }) => name.length));
      const digits = Math.ceil(Math.max(...registers.map(({ bits }) => bits)) / 4);
      const rows = registers.map(({ name, value, bits, note = "" }) => {
        const shown = changes.shown(name, hex(value, Math.ceil(bits / 4)).padStart(digits));
        return make("div", false, make("span", false, dim(`${name.padEnd(width)} `), shown), dim(note));
      });
      setText("hardware", setup.hardware);
      fillWith(byId("registers"), rows);
    },
  });
}
