/** Which instruction checks the disk, and why a copy fails. */
import { plain } from "../../base/text.js";
import type { CheckStory } from "../../explain/story.js";
import { byId, fillWith, make, onClick } from "./dom.js";
import { currentSource, showingErrors } from "./editor.js";
import { call } from "./link.js";
import { act, addView, scene } from "./screen.js";
import { mayReplaceDisk } from "./unsaved.js";

export function addExplainView(): void {
  addView({
    show({ inquiry, setup, copy }): void {
      const { fraction, story, computer, failure } = inquiry ?? {};
      const isBusy = fraction !== undefined;
      byId("explain-hint").hidden = inquiry !== undefined;
      byId("explain-boot").hidden = isBusy;
      byId("explain-code").hidden = isBusy || !setup.starter;
      byId("explain-cancel").hidden = !isBusy;
      Object.assign(byId("explain-progress"), { hidden: !isBusy, value: fraction ?? 0 });
      byId("explain-against").hidden = !copy;
      fillWith(byId("story"), [
        ...(failure === undefined ? [] : [make("p", "bad", plain(failure))]),
        ...(story ? [make("p", false, make("b", false, story.verdict), ` It ran on ${computer}.`)] : []),
        ...(story?.checks.map(itemFor) ?? []),
        ...(story?.notes.map((note) => make("p", "dim", plain(note))) ?? []),
      ]);
    },
  });
  onClick("explain-boot", () => act(() => call("explain")));
  onClick("explain-code", () => act(() => showingErrors(() => call("explain", currentSource()))));
  onClick("explain-cancel", () => act(() => call("forgetInquiry")));
}

function itemFor({ title, before, listing, after, hasReading }: CheckStory, index: number): HTMLElement {
  const leading = (button: HTMLButtonElement, part: "decision" | "reading"): HTMLButtonElement => {
    button.addEventListener("click", () => {
      if (!scene().inquiry?.isDiskChanged || mayReplaceDisk()) act(() => call("goToCheck", index, part));
    });
    return Object.assign(button, { title: "Start the machine afresh, and run it to this cycle" });
  };
  return make(
    "div",
    "check",
    leading(make("button", "stretch", make("b", false, title)), "decision"),
    make("p", false, plain(before.join(" "))),
    make("div", "dump", listing.join("\n")),
    make("p", false, plain(after.join(" "))),
    hasReading && leading(make("button", "reading", "Go to the reading"), "reading"),
  );
}
