/** Drives the workbench in the system's Chromium, as a user would. */
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContext, chromium, type Page } from "playwright-core";

export const STATIC_PAGE = pathToFileURL(resolve("dist/workbench/index.html")).href;

export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Chromium is not on PATH: install it, or set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export class Driver {
  /** Console errors, uncaught exceptions, and requests for anything but the page's own origin. */
  readonly faults: string[] = [];

  /** What the page has asked, and what the user says to the next questions. After those, it is no. */
  readonly questions: string[] = [];
  readonly answers: boolean[] = [];

  private constructor(readonly page: Page) {}

  /** A page of a browser has storage of its own. Those of one context share it, as tabs do. */
  static async open(browser: Browser | BrowserContext, url = STATIC_PAGE, width = 1280, height = 800): Promise<Driver> {
    const page = await browser.newPage();
    await page.setViewportSize({ width, height });
    const driver = new Driver(page);
    page.on("dialog", (dialog) => {
      const isLeaving = dialog.type() === "beforeunload";
      driver.questions.push(isLeaving ? "Leave?" : dialog.message());
      return isLeaving || driver.answers.shift() ? dialog.accept() : dialog.dismiss();
    });
    page.setDefaultTimeout(90_000);
    page.on("console", (message) => message.type() === "error" && driver.faults.push(message.text()));
    page.on("pageerror", (error) => driver.faults.push(String(error)));
    page.on("request", (request) => {
      if (!request.url().startsWith(url) && !/^(blob|data):/.test(request.url())) driver.faults.push(request.url());
    });
    await page.goto(url);
    await driver.settle();
    return driver;
  }

  /** Until the page has done all that it was asked to, and the machine has stopped. */
  async settle(): Promise<void> {
    await this.page.waitForSelector('body[aria-busy="false"]');
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.settle();
  }

  async drop(files: Record<string, Uint8Array | string>, selector = "body"): Promise<void> {
    const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
    await this.page.locator(selector).evaluate((target, entries) => {
      const dataTransfer = new DataTransfer();
      for (const [name, base64] of entries) {
        dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      }
      target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, encoded);
    await this.settle();
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.settle();
    }
  }

  async click(selector: string): Promise<void> {
    await this.page.click(selector);
    await this.settle();
  }

  async select(selector: string, value: string): Promise<void> {
    await this.page.selectOption(selector, value);
    await this.settle();
  }

  async enter(selector: string, text: string): Promise<void> {
    await this.page.fill(selector, text);
    await this.press("Enter", "Escape");
  }

  async breakOn(text: string): Promise<void> {
    await this.page.fill("#breakpoint", text);
    await this.press("Enter");
  }

  async download(button = "#download"): Promise<{ name: string; bytes: Uint8Array }> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.click(button)]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** With runs of white space as one space. */
  async text(selector: string): Promise<string> {
    return (await this.page.innerText(selector)).replace(/\s+/g, " ").trim();
  }

  /** A canvas's pixels, to compare. */
  picture(selector: string): Promise<string> {
    return this.page.locator(selector).evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: `.cache/screenshots/${name}.png` });
  }

  async cycle(): Promise<number> {
    return Number((await this.text("#clock")).split(" ")[1].replaceAll(",", ""));
  }
}
