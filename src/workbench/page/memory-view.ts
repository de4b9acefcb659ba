import { hex } from "../../base/bytes.js";
import { Changes } from "./changes.js";
import { byId, fillWith, onEnter, rowsIn } from "./dom.js";
import { columnsIn, hexRows } from "./hex-rows.js";
import { keep } from "./keeper.js";
import { call } from "./link.js";
import { act, addView, refresh } from "./screen.js";

export function addMemoryView(): void {
  const list = byId("memory");
  const box = byId<HTMLInputElement>("address");
  const changes = new Changes();
  const columns = (): number => columnsIn(list);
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
      const digitsOf = (byte: number, at: number): Node => changes.shown(`${computer.focus}${at}`, hex(byte));
      fillWith(list, hexRows(memory, { columns: columns(), firstAddress: memoryAddress, digitsOf }));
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
