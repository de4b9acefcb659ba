/** The controller's registers, and the choice of another controller. */
import { hex } from "../../base/bytes.js";
import type { Setup } from "../protocol.js";
import { Changes } from "./changes.js";
import { byId, dim, fillWith, make, setText } from "./dom.js";
import { call } from "./link.js";
import { act, addView } from "./screen.js";

export function addRegistersView(): void {
  const changes = new Changes();
  addControllerChoice();
  addView({
    show({ registers, place }): void {
      changes.at(place.cycle);
      const width = Math.max(...registers.map(({ name }) => name.length));
      const digits = Math.ceil(Math.max(...registers.map(({ bits }) => bits)) / 4);
      const rows = registers.map(({ name, value, bits, note = "" }) => {
        const shown = changes.shown(name, hex(value, Math.ceil(bits / 4)).padStart(digits));
        return make("div", false, make("span", false, dim(`${name.padEnd(width)} `), shown), dim(note));
      });
      fillWith(byId("registers"), rows);
    },
  });
}

function addControllerChoice(): void {
  const choice = byId<HTMLSelectElement>("via");
  let listed: Setup | undefined;
  addView({
    show({ setup }): void {
      if (setup === listed) return;
      listed = setup;
      const others = setup.controllers.filter(({ id }) => setup.hasHost || id !== setup.controller.id);
      setText("hardware", setup.controller.name);
      choice.hidden = others.length === 0;
      choice.replaceChildren(
        new Option("Switch to…", ""),
        ...others.map(({ id, name }) => new Option(setup.hasHost ? `${name} alone` : name, id)),
      );
    },
  });
  choice.addEventListener("change", () => {
    const id = choice.value;
    choice.value = "";
    choice.blur();
    act(() => call("useController", id));
  });
}
