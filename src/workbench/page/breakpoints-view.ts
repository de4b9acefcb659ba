import { byId, fillWith, make, onEnter } from "./dom.js";
import { call } from "./link.js";
import { act, addView } from "./screen.js";

export function addBreakpointsView(): void {
  const list = byId("breakpoints");
  addView({
    show({ breakpoints, stop }): void {
      const items = breakpoints.map(({ id, text }) => {
        const remove = Object.assign(make("button", false, "×"), { value: id, ariaLabel: `Clear ${text}` });
        return make("li", id === stop.breakpoint && "hit", make("span", false, text), remove);
      });
      fillWith(list, items.length > 0 ? items : [make("li", "dim", "Type one above, and press Enter.")]);
    },
  });
  list.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement) act(() => call("clear", Number(target.value)));
  });
  onEnter("breakpoint", (line, box) =>
    act(async () => {
      await call("breakOn", line);
      box.value = "";
      // So that Space runs at once.
      box.blur();
    }),
  );
}
