import { plain } from "../../base/text.js";
import { byNumber, markName, placeName } from "../../draw/marks.js";
import { byId, make, onClick, setText } from "./dom.js";
import { goTo } from "./go-to.js";
import { call } from "./link.js";
import { act, addView, type Scene } from "./screen.js";

type Marks = Scene["marks"];

export function addFindingsView(): void {
  let shown: Marks | undefined;
  addView({
    show({ marks, verdict, surface, unanalyzed }): void {
      byId("analyze").hidden = !unanalyzed;
      if (marks === shown) return;
      shown = marks;
      setText("verdict", plain(verdict.summary));
      byId("verdict").className = verdict.kind;
      byId("findings").replaceChildren(...byNumber(marks).map((group) => itemFor(group, surface.heads)));
    },
  });
  onClick("analyze", () => act(() => call("analyze")));
}

/** It leads to the group's first finding, and once chosen has a button for each of the others. */
function itemFor(group: Marks, heads: number): HTMLElement {
  const [first] = group;
  const detail = make("small", false, plain(first.detail));
  const main = make(
    "button",
    "finding",
    make("i", false, String(first.number)),
    make("b", false, markName(first)),
    ` ${placeName(group, heads)}`,
    detail,
    make("small", "more", `Check: ${first.check}`),
    first.lostBy.length > 0 && make("small", "more", `Lost by: ${first.lostBy.join(", ")}`),
  );
  const places = group.map(({ track, head }) => make("button", false, heads > 1 ? `${track}:${head}` : String(track)));
  const item = make("li", false, main, group.length > 1 && make("div", "more places", ...places));
  const choose = (mark: Marks[number]): void => {
    for (const other of byId("findings").children) other.classList.toggle("chosen", other === item);
    detail.textContent = plain(mark.detail);
    goTo(mark);
  };
  main.addEventListener("click", () => {
    choose(first);
    item.scrollIntoView({ block: "nearest" });
  });
  for (const [i, button] of places.entries()) button.addEventListener("click", () => choose(group[i]));
  return item;
}
