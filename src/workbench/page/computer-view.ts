/** Boot, and the computer's screen, which takes its keys. */
import type { Picture } from "../../chips/peripherals.js";
import { byId, freshContext, onClick } from "./dom.js";
import { call } from "./link.js";
import { complain, tell } from "./notice.js";
import { act, addView, scene } from "./screen.js";
import { isShown, offerTab, showTab } from "./tabs.js";

/** What a key of the user's may be called on a computer, the likeliest first. */
// biome-ignore format: a table
const NAMES: Readonly<Record<string, readonly string[]>> = {
  Enter: ["Return"], Escape: ["Escape", "RunStop"], Backspace: ["InstDel", "Left"], Delete: ["Delete", "InstDel"],
  ArrowLeft: ["Left"], ArrowRight: ["Right"], ArrowUp: ["Up"], ArrowDown: ["Down"], PageUp: ["Restore"],
  PageDown: ["Commodore", "Fire"],
};
const PASSED = /^(.|F[1-8]|Home|Control)$/;

const canvas = byId<HTMLCanvasElement>("screen");
const arrows = byId<HTMLSelectElement>("arrows");
const source = document.createElement("canvas");

export function addComputerView(): void {
  addView({
    query: () => ({ wantsScreen: isShown("screen") }),
    show({ setup, screen }): void {
      Object.assign(byId("boot"), { hidden: !setup.bootsOn, title: `Start the disk on ${setup.bootsOn}` });
      offerTab("screen", setup.hasScreen);
      document.querySelector("main")?.classList.toggle("with-screen", isShown("screen"));
      if (screen) draw(screen);
    },
  });
  onClick("boot", () =>
    act(async () => {
      const notes = await call("boot");
      showComputer();
      tell(notes);
    }),
  );
  arrows.addEventListener("change", () => canvas.focus());
  addKeys();
}

/** Call it once the worker has booted. */
export function showComputer(): void {
  showTab("screen");
  if (scene().setup.hasBus) showTab("bus");
}

function addKeys(): void {
  /** By the key's place, since Shift may change what it is called before it comes up. */
  const held = new Map<string, readonly string[]>();
  const release = (code: string): void => {
    const names = held.get(code);
    held.delete(code);
    if (names) call("setKey", names, false).catch(complain);
  };
  canvas.addEventListener("keydown", (event) => {
    event.stopPropagation();
    const names = namesOf(event.key);
    const isPaste = event.ctrlKey && event.key === "v" && arrows.value === "";
    if (!names || event.metaKey || isPaste) return;
    event.preventDefault();
    if (held.has(event.code)) return;
    held.set(event.code, names);
    call("setKey", names, true).catch(complain);
  });
  canvas.addEventListener("keyup", ({ code }) => release(code));
  canvas.addEventListener("blur", () => [...held.keys()].forEach(release));
  document.addEventListener("paste", ({ clipboardData }) => {
    if (document.activeElement === canvas) act(() => call("type", clipboardData?.getData("text") ?? ""));
  });
}

function namesOf(key: string): readonly string[] | undefined {
  const switched = key === "Control" ? "Fire" : key.startsWith("Arrow") ? key.replace("Arrow", "Joy") : undefined;
  if (switched && arrows.value !== "") return arrows.value === "joystick1" ? [`${switched}1`, switched] : [switched];
  return NAMES[key] ?? (PASSED.test(key) ? [key] : undefined);
}

function draw({ width, height, pixels, palette }: Picture): void {
  const image = new ImageData(width, height);
  for (let i = 0; i < pixels.length; i++) {
    const colour = palette[pixels[i]];
    image.data[4 * i] = colour >> 16;
    image.data[4 * i + 1] = (colour >> 8) & 0xff;
    image.data[4 * i + 2] = colour & 0xff;
    image.data[4 * i + 3] = 0xff;
  }
  Object.assign(source, { width, height }).getContext("2d")?.putImageData(image, 0, 0);
  const { clientWidth, clientHeight } = canvas;
  const scale = Math.min(clientWidth / width, clientHeight / height);
  const context = freshContext(canvas);
  context.imageSmoothingQuality = "high";
  context.drawImage(
    source,
    (clientWidth - scale * width) / 2,
    (clientHeight - scale * height) / 2,
    scale * width,
    scale * height,
  );
}
