/** The CPU's registers and the code round its PC. */
import { hex } from "../../base/bytes.js";
import { plain } from "../../base/text.js";
import type { CpuId } from "../../inspect/events.js";
import { Changes } from "./changes.js";
import { byId, dim, fillWith, make, onClick, rowsIn, setText } from "./dom.js";
import { call } from "./link.js";
import { act, addView, scene } from "./screen.js";

const MAX_LABEL_LENGTH = 11;

export function addCpuView(): void {
  const changes = new Changes();
  const focus = byId<HTMLSelectElement>("focus");
  addView({
    query: () => ({ codeRows: rowsIn("code") }),
    show({ computer, setup, breakpoints, place }): void {
      document.querySelector("main")?.classList.toggle("without-cpu", !computer);
      if (!computer) return;
      const { cpu, code } = computer;
      const flags = Array.from("nv-bdizc", (flag, i) => ((cpu.p << i) & 0x80 ? flag.toUpperCase() : flag)).join("");
      const values = { PC: hex(cpu.pc, 4), A: hex(cpu.a), X: hex(cpu.x), Y: hex(cpu.y), S: hex(cpu.s), P: flags };
      const state = cpu.jammed ? "jammed" : cpu.resetting ? "resetting" : cpu.midInstruction ? "mid-instruction" : "";
      changes.at(place.cycle);
      setText("firmware", plain(setup.cpus.find(({ id }) => id === computer.focus)?.firmware ?? ""));
      fillWith(
        focus,
        setup.cpus.map(({ id, name }) => new Option(name, id)),
      );
      Object.assign(focus, { hidden: setup.cpus.length < 2, value: computer.focus });
      fillWith(byId("cpu"), [
        ...Object.entries(values).map(([name, value]) =>
          make("span", false, dim(`${name} `), changes.shown(computer.focus + name, value)),
        ),
        dim(state),
      ]);

      const labelWidth = Math.min(Math.max(...code.map(({ label = "" }) => label.length), 0), MAX_LABEL_LENGTH);
      const rows = code.map(({ address, label = "", text }) => {
        const row = make(
          "div",
          false,
          dim(`${hex(address, 4)} `),
          make("span", "label", label.slice(0, labelWidth).padEnd(labelWidth + 1)),
          text,
        );
        row.classList.toggle("current", address === cpu.pc);
        row.classList.toggle(
          "break",
          breakpoints.some((each) => each.address === address),
        );
        row.dataset.address = String(address);
        return row;
      });
      fillWith(byId("code"), rows);
    },
  });

  // Not a click, which would be lost if the rows changed while the button was down.
  byId("code").addEventListener("pointerdown", ({ target, button }) => {
    const row = (target as HTMLElement).closest<HTMLElement>("[data-address]");
    if (!row || button !== 0) return;
    const address = Number(row.dataset.address);
    const old = scene().breakpoints.find((each) => each.address === address);
    act(() => (old ? call("clear", old.id) : call("breakOn", `pc $${hex(address, 4)}`)));
  });
  focus.addEventListener("change", () => {
    const id = focus.value as CpuId;
    focus.blur();
    act(() => call("focus", id));
  });
  onClick("reset", () => act(() => call("reset")));
}
