/** Where the disk, A, differs from the user's copy, B. */
import { plain } from "../../base/text.js";
import type { Comparison } from "../protocol.js";
import { byId, make, makeFold, onClick } from "./dom.js";
import { goTo } from "./go-to.js";
import { call } from "./link.js";
import { act, addView, scene } from "./screen.js";

/** As many tracks as this begin open, if their sectors differ. */
const OPEN_TRACKS = 3;

const list = byId("differences");

export function addDiffView(): void {
  addView({
    show({ copy }): void {
      // What was found is no longer true once either disk has changed.
      list.hidden = !copy?.isCompared;
      byId("compare").hidden = !copy || copy.isCompared;
      byId("diff-hint").hidden = copy !== undefined;
    },
  });
  onClick("compare", () => act(compare));
}

export async function compare(): Promise<void> {
  const { sameSectors, verdict, tracks } = await call("compare");
  const changed = tracks.filter((each) => !each.sameSectors);
  const folds = [...changed, ...tracks.filter((each) => each.sameSectors)].map((each, i) => {
    const what = each.sameSectors ? make("span", "dim", "cells only") : make("span", "bad", "differs");
    const isOpen = i < Math.min(changed.length, OPEN_TRACKS);
    return makeFold([make("span", false, each.title), what], () => rowsOf(each), isOpen);
  });
  const tone = sameSectors ? "good" : "bad";
  list.replaceChildren(
    make("p", "dim", `A is ${plain(scene().setup.name)}, and B is the copy.`),
    ...verdict.map((line, i) => make("p", i === 0 && tone, plain(line))),
    ...folds,
  );
}

function rowsOf({ track, head, rows }: Comparison["tracks"][number]): HTMLElement[] {
  return rows.map(({ label, text, stretch }) => {
    const parts = [make("span", "label", label), " ", plain(text)];
    if (!stretch) return make("p", false, ...parts);
    const row = Object.assign(make("button", "stretch", ...parts), { title: "Take the head here" });
    row.addEventListener("click", () => goTo({ track, head, fromTurn: stretch.a.fromTurn }));
    return row;
  });
}
