import { make } from "./dom.js";

/** Picks out the values that differ from when the machine was last seen at another cycle. */
export class Changes {
  private cycle = -1;
  private before = new Map<string | number, string>();
  private now = new Map<string | number, string>();

  at(cycle: number): void {
    if (cycle !== this.cycle) [this.cycle, this.before, this.now] = [cycle, this.now, new Map()];
  }

  shown(key: string | number, value: string): Node {
    this.now.set(key, value);
    return (this.before.get(key) ?? value) === value ? new Text(value) : make("span", "changed", value);
  }
}
