/** The one message that floats over the page. */
import { plain } from "../../base/text.js";
import { byId, onClick, setText } from "./dom.js";

export interface Remedy {
  readonly label: string;
  /** What the user picks one of first. */
  readonly choices?: readonly string[];
  act(choice: string | undefined): unknown;
}

const NOTE_MS = 8000;
const MAX_LINES = 8;
const choice = byId<HTMLSelectElement>("choice");
let remedy: Remedy | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

export function dismiss(): void {
  clearTimeout(timer);
  byId("notice").hidden = true;
}

/** Notes go by themselves, unless they offer something. */
export function tell(notes: readonly string[], offer?: Remedy): void {
  if (notes.length === 0) return;
  const more = notes.length > MAX_LINES ? [`and ${notes.length - MAX_LINES} more`] : [];
  show([...notes.slice(0, MAX_LINES), ...more], "", offer);
  if (!offer) timer = setTimeout(dismiss, NOTE_MS);
}

/** An error stays until the user does something else. */
export function complain(error: unknown, offer?: Remedy): void {
  show([(error as Error).message], "error", offer);
}

function show(lines: readonly string[], className: string, offer?: Remedy): void {
  clearTimeout(timer);
  remedy = offer;
  setText("message", lines.map(plain).join("\n"));
  setText("remedy", offer?.label ?? "");
  byId("remedy").hidden = !offer;
  choice.replaceChildren();
  for (const each of offer?.choices ?? []) choice.add(new Option(plain(each)));
  choice.hidden = !offer?.choices;
  Object.assign(byId("notice"), { className, hidden: false });
}

onClick("dismiss", dismiss);
onClick("remedy", () => remedy?.act(remedy.choices?.[choice.selectedIndex]));
