import { readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { bitslip, scratch } from "../support/cli.js";
import { startWorkbench } from "../support/workbench.js";
import { Driver, launch } from "./driver.js";

const browser = await launch();
const file = scratch();
afterAll(() => browser.close());

test("the tutorial's steps in the workbench lead to the instruction that checks the disk", async () => {
  bitslip(["demo", "-o", file("demo.g64")]);
  bitslip(["dos", file("demo.g64"), "load", "CHECK", "-o", file("check.prg")]);
  const server = await startWorkbench([file("demo.g64")]);
  const ui = await Driver.open(browser, server.url);
  server.stop();
  const instruction = () => ui.text("#code .current");

  await ui.drop({ "check.prg": readFileSync(file("check.prg")) });
  expect(await instruction()).toMatch(/^0500 jmp/);
  await ui.breakOn("weak");
  await ui.press(" ");
  expect(await instruction()).toMatch(/^[C-F]/);
  await ui.press(" ");
  expect(await ui.text("#code")).toContain("052F sta $0600,y");
  expect(await instruction()).toMatch(/^05[23]/);
  await ui.press(" ");
  expect(await instruction()).toMatch(/^05[34]/);

  await ui.breakOn("pc 0503");
  await ui.press(" ", "Shift+I", "Shift+I");
  expect(await instruction()).toBe("0540 cmp $0600,y");
  const [, a, y] = /A (\w\w) X \w\w Y (\w\w)/.exec(await ui.text("#cpu"));
  await ui.enter("#address", `6${y}`);
  expect((await ui.text("#memory")).split(" ")[1]).not.toBe(a);
  expect(ui.faults).toEqual([]);
});
