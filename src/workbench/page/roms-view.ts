/** The list of the ROMs that the page has, and of those that it lacks. */
import { plain } from "../../base/text.js";
import { byId, dim, fillWith, make } from "./dom.js";
import { call } from "./link.js";
import { rememberRom } from "./rom-store.js";
import { act, addView } from "./screen.js";

export function addRomsView(): void {
  const list = byId("shelved");
  addView({
    show({ roms }): void {
      const items = roms.map(({ id, name, byteCount, file }) => {
        const forget = Object.assign(make("button", false, "Forget"), { value: id, ariaLabel: `Forget ${name}` });
        const held =
          file === undefined
            ? [dim(`not given: ${byteCount} bytes`), dim("")]
            : [make("span", false, plain(file)), forget];
        return make("li", false, make("span", false, name), ...held);
      });
      fillWith(list, items);
    },
  });
  list.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    rememberRom(target.value);
    act(() => call("forgetRom", target.value));
  });
}
