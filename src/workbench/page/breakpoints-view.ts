import type { Setup } from "../protocol.js";
import { byId, fillWith, make, onEnter } from "./dom.js";
import { call } from "./link.js";
import { act, addView } from "./screen.js";

export function addBreakpointsView(): void {
  const list = byId("breakpoints");
  addExamples();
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

/** A chip that takes commands has those as its examples, in place of any that need a Commodore drive. */
function addExamples(): void {
  const [box, examples] = [byId<HTMLInputElement>("breakpoint"), byId("breakpoint-examples")];
  const { placeholder } = box;
  const usual = [...examples.children];
  let listed: Setup | undefined;
  addView({
    show({ setup }): void {
      if (setup === listed) return;
      listed = setup;
      const own = setup.commandNames && [
        new Option("a command that has failed", "failed result"),
        new Option("a read of one track and sector", "command read 0/$C1"),
        ...setup.commandNames.map((name) => new Option("", `command ${name.toLowerCase()}`)),
      ];
      const isChipAlone = own && !setup.hasBus;
      box.placeholder = isChipAlone ? "command read, failed result…" : placeholder;
      const general = usual.filter((each) => each.hasAttribute("data-any"));
      examples.replaceChildren(...(isChipAlone ? [...own, ...general] : [...usual, ...(own ?? [])]));
    },
  });
}
