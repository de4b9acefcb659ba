/** Tabs within a panel. The button NAME-tab shows the elements of its panel whose data-tab lists NAME. */
import { byId } from "./dom.js";
import { keep, store } from "./keeper.js";
import { refresh } from "./screen.js";

export function addTabs(): void {
  for (const list of document.querySelectorAll(".tabs")) {
    for (const button of list.children) button.addEventListener("click", () => showTab(nameOf(button)));
    showTab(nameOf(list.children[0]));
  }
  keep("tabs", {
    save: () => Array.from(document.querySelectorAll("[role=tab][aria-selected=true]"), nameOf),
    restore: (names) => names.filter((name) => byId(`${name}-tab`)).forEach(showTab),
  });
}

export function showTab(name: string): void {
  const panel = byId(`${name}-tab`).closest("section") as HTMLElement;
  for (const button of panel.querySelectorAll("[role=tab]")) button.ariaSelected = String(nameOf(button) === name);
  for (const part of panel.querySelectorAll<HTMLElement>("[data-tab]"))
    part.classList.toggle("off", !part.dataset.tab?.split(" ").includes(name));
  store();
  refresh();
}

export function isShown(name: string): boolean {
  return byId(`${name}-tab`).ariaSelected === "true";
}

/** A tab that is taken away gives its place to the first. */
export function offerTab(name: string, isOffered: boolean): void {
  const button = byId(`${name}-tab`);
  button.hidden = !isOffered;
  if (!isOffered && isShown(name)) showTab(nameOf(button.parentElement?.children[0] as Element));
}

const nameOf = (button: Element): string => button.id.replace(/-tab$/, "");
