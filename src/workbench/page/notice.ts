/** The one message that floats over the page. */
import { plain } from "../../base/text.js";
import { byId, onClick, setText } from "./dom.js";

export interface Remedy {
  readonly label: string;
  act(): unknown;
}

const NOTE_MS = 8000;
const MAX_LINES = 8;
let remedy: Remedy | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

export function dismiss(): void {
  clearTimeout(timer);
  byId("notice").hidden = true;
}

/** Notes go by themselves. */
export function tell(notes: readonly string[]): void {
  if (notes.length === 0) return;
  const more = notes.length > MAX_LINES ? [`and ${notes.length - MAX_LINES} more`] : [];
  show([...notes.slice(0, MAX_LINES), ...more], "");
  timer = setTimeout(dismiss, NOTE_MS);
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
  Object.assign(byId("notice"), { className, hidden: false });
}

onClick("dismiss", dismiss);
onClick("remedy", () => remedy?.act());
