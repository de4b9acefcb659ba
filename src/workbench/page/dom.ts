/** Building the page. Strings only ever become text nodes, so markup in a name does nothing. */

export type Child = Node | string | false | undefined;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string | false,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export const dim = (words: string): HTMLElement => make("span", "dim", words);

/** A line that opens. What it holds is made only then, since a list may have thousands of such rows. */
export function makeFold(summary: readonly Child[], contents: () => Node[], isOpen: boolean): HTMLDetailsElement {
  const line = make("summary", false, ...summary);
  const fold = make("details", false, line);
  const fill = (): void => {
    if (fold.children.length === 1) fold.append(make("div", false, ...contents()));
  };
  line.addEventListener("click", fill);
  fold.open = isOpen;
  if (isOpen) fill();
  return fold;
}

/** Replaces the children, unless they are the same: a click, a selection or the focus would be lost. */
export function fillWith(parent: HTMLElement, children: readonly Node[]): void {
  const old = parent.childNodes;
  if (old.length === children.length && children.every((child, i) => child.isEqualNode(old[i]))) return;
  parent.replaceChildren(...children);
}

export function setText(id: string, words: string): void {
  fillWith(byId(id), [new Text(words)]);
}

export function onClick(id: string, handler: () => unknown): void {
  byId(id).addEventListener("click", handler);
}

/** Calls `handler` with a text box's value, at Enter. */
export function onEnter(id: string, handler: (value: string, box: HTMLInputElement) => unknown): void {
  const box = byId<HTMLInputElement>(id);
  box.addEventListener("keydown", ({ key }) => key === "Enter" && handler(box.value.trim(), box));
}

const ROW_PIXELS = 18;
const PADDING_PIXELS = 8;

/** How many lines of a list fit. */
export function rowsIn(id: string): number {
  return Math.max(Math.floor((byId(id).clientHeight - PADDING_PIXELS) / ROW_PIXELS), 0);
}

/** Clears a canvas, and gives it the screen's resolution. Drawing is then in CSS pixels. */
export function freshContext(
  canvas: HTMLCanvasElement,
  width = canvas.clientWidth,
  height = canvas.clientHeight,
): CanvasRenderingContext2D {
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const [columns, rows] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** Has the browser download it. */
export function offerFile(name: string, bytes: Uint8Array<ArrayBuffer>): void {
  const href = URL.createObjectURL(new Blob([bytes]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
