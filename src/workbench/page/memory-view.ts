import { hex } from "../../base/bytes.js";
import { Changes } from "./changes.js";
import { byId, dim, fillWith, make, onEnter, rowsIn } from "./dom.js";
import { keep } from "./keeper.js";
import { call } from "./link.js";
import { act, addView, refresh } from "./screen.js";

/** Rows of 16 bytes need this much. */
const WIDE_PIXELS = 545;

export function addMemoryView(): void {
  const list = byId("memory");
  const box = byId<HTMLInputElement>("address");
  const changes = new Changes();
  const columns = (): number => (list.clientWidth >= WIDE_PIXELS ? 16 : 8);
  let address = 0;
  const moveTo = (to: number): void => {
    address = to & 0xffff;
    box.value = `$${hex(address, 4)}`;
    refresh();
  };
  moveTo(0x600);
  keep("address", { save: () => address, restore: moveTo });

  addView({
    query: () => ({ memoryAddress: address, memoryBytes: rowsIn("memory") * columns() }),
    show({ computer, place }): void {
      if (!computer) return;
      const { memory, memoryAddress } = computer;
      changes.at(place.cycle);
      const rows = Array.from({ length: Math.floor(memory.length / columns()) }, (_, row) => {
        const first = (memoryAddress + row * columns()) & 0xffff;
        const bytes = [...memory.subarray(row * columns(), (row + 1) * columns())];
        const digits = bytes.flatMap((byte, i) => [" ", changes.shown(`${computer.focus}${first + i}`, hex(byte))]);
        const letters = bytes.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·"));
        return make("div", false, dim(`${hex(first, 4)} `), ...digits, dim(`  ${letters.join("")}`));
      });
      fillWith(list, rows);
    },
  });
  onEnter("address", (line) =>
    act(async () => {
      moveTo(await call("examine", line));
      // So that Space runs at once.
      box.blur();
    }),
  );
  list.addEventListener("wheel", ({ deltaY }) => moveTo(address + Math.sign(deltaY) * columns()), { passive: true });
}
