/**
 * A canvas for PNG output. node-canvas is used if the user has it, and else the one that comes with bitslip.
 * Both are optional, so neither is loaded until it is needed.
 */
import { BitslipError } from "../base/error.js";
import type { Canvas2D } from "../draw/canvas.js";

export interface CanvasLibrary {
  readonly name: string;
  createCanvas(
    width: number,
    height: number,
  ): { getContext(kind: "2d"): Canvas2D; toBuffer(type: "image/png"): Buffer };
}

const LIBRARIES = ["canvas", "@napi-rs/canvas"];

export async function loadCanvas(): Promise<CanvasLibrary> {
  for (const name of LIBRARIES) {
    // A library may be absent, or there without its binary.
    const library = await import(name).catch(() => undefined);
    if (library) return { name, createCanvas: library.createCanvas };
  }
  throw new BitslipError(
    "unsupported",
    "render needs a canvas library, and none would load: run `npm install canvas` or `npm install @napi-rs/canvas`",
  );
}
