import { afterAll, afterEach, beforeEach, expect } from "vitest";
import { Driver, launch } from "./driver.js";

/** Opens the static page anew for each test of a file, and fails a test after which the page has had a fault. */
export async function withFreshPages(take: (ui: Driver) => unknown): Promise<void> {
  const browser = await launch();
  let ui: Driver;
  afterAll(() => browser.close());
  beforeEach(async () => {
    ui = await Driver.open(browser);
    take(ui);
  });
  afterEach(async () => {
    await ui.page.close();
    expect(ui.faults).toEqual([]);
  });
}
