/** The serial bus's exchanges and the drive's jobs, and a chip's commands and results. */
import { hex } from "../../base/bytes.js";
import { prgOf } from "../../inspect/bus/uploads.js";
import type { BusRow, Setup } from "../protocol.js";
import { byId, dim, make, offerFile, setText } from "./dom.js";
import { call } from "./link.js";
import { act, addView } from "./screen.js";
import { isShown, offerTab } from "./tabs.js";

/** A list that is scrolled to within this of its end follows what is added. */
const END_PIXELS = 24;

export const hasOrders = ({ hasBus, commandNames }: Setup): boolean => hasBus || commandNames !== undefined;

export function addBusView(): void {
  const list = byId("bus");
  let shown: readonly BusRow[] | undefined;
  addView({
    show({ setup, bus = [] }): void {
      offerTab("bus", hasOrders(setup));
      setText("bus-tab", setup.hasBus ? "Bus" : "Commands");
      byId("bus-tab").classList.toggle("tall", hasOrders(setup) && !setup.hasBus);
      if (bus === shown || !isShown("bus")) return;
      shown = bus;
      const isAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < END_PIXELS;
      list.replaceChildren(...(bus.length > 0 ? bus.map(rowOf) : [make("p", "dim", "Nothing has been said yet.")]));
      if (isAtEnd) list.scrollTop = list.scrollHeight;
    },
  });
}

function rowOf({ seconds, cycle, text, isAside, hasFailed, code }: BusRow): HTMLElement {
  const save = code && make("button", false, `Save ${code.bytes.length} bytes`);
  const row = make(
    "div",
    false,
    dim(seconds.toFixed(3).padStart(7)),
    make("span", hasFailed ? "bad" : isAside && "dim", text, save),
  );
  // Not a click, which would be lost if the rows changed while the button was down.
  row.addEventListener("pointerdown", ({ target, button }) => {
    if (button === 0 && target !== save) act(() => call("goTo", cycle));
  });
  if (code) save?.addEventListener("click", () => offerFile(`drive-${hex(code.entry, 4)}.prg`, prgOf(code)));
  return row;
}
