// Shrinks a PNG to 256 colours, which neither canvas library that we can count on will write.
import { createCanvas, loadImage } from "@napi-rs/canvas";
import { indexedPng } from "../src/draw/indexed-png.js";

type Colour = readonly number[];

/** A colour this near to a commoner one gets no entry of its own. */
const MIN_DISTANCE = 5;

const distance = (a: Colour, b: Colour): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
const colourOf = (pixel: number): Colour => [pixel & 0xff, (pixel >> 8) & 0xff, (pixel >> 16) & 0xff];

export async function palettePng(png: Buffer): Promise<Uint8Array> {
  const image = await loadImage(png);
  const { width, height } = image;
  const context = createCanvas(width, height).getContext("2d");
  context.drawImage(image, 0, 0);
  const pixels = new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);

  const counts = new Map<number, number>();
  for (const pixel of pixels) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
  const palette: Colour[] = [];
  const indexes = new Map<number, number>();
  for (const [pixel] of [...counts].sort((a, b) => b[1] - a[1])) {
    const distances = palette.map((entry) => distance(entry, colourOf(pixel)));
    const least = Math.min(...distances);
    // The later entries are spread wider, so that rare colours get some.
    const isNew = palette.length < 256 && least >= MIN_DISTANCE + palette.length / 20;
    indexes.set(pixel, isNew ? palette.push(colourOf(pixel)) - 1 : distances.indexOf(least));
  }

  return indexedPng({
    width,
    height,
    pixels: Uint8Array.from(pixels, (pixel) => indexes.get(pixel) as number),
    palette: palette.map(([red, green, blue]) => (red << 16) | (green << 8) | blue),
  });
}
