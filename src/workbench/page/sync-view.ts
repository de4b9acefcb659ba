/** The word that FM and MFM bytes are framed from. With none typed, each field is framed from the one that it has. */
import { hex } from "../../base/bytes.js";
import { byId, fillWith, onEnter, setText } from "./dom.js";
import { call } from "./link.js";
import { act, addView, isActing } from "./screen.js";

export function addSyncView(): void {
  const box = byId<HTMLInputElement>("sync-word");
  addView({
    show({ syncs }): void {
      byId("framing").hidden = !syncs;
      if (!syncs) return;
      const words = syncs.own.map(({ word }) => hex(word, 4));
      setText("own-syncs", `This track has ${words.join(" ") || "none that is known"}`);
      fillWith(
        byId("sync-words"),
        words.map((word) => new Option(word)),
      );
      if (document.activeElement !== box && !isActing())
        box.value = syncs.chosen === undefined ? "" : hex(syncs.chosen, 4);
    },
  });
  box.addEventListener("change", () => {
    const word = box.value.trim();
    box.blur();
    act(() => call("chooseSync", word));
  });
  onEnter("sync-word", () => box.blur());
}
