/** The shape of a plain image of IBM sectors. The file has no header, so its boot sector or its size must tell. */
import { type Extent, extentOf } from "../extent.js";
import { Certainty } from "../format.js";

export interface Geometry {
  readonly cylinders: number;
  readonly heads: number;
  readonly sectors: number;
  readonly sectorBytes: number;
}

const shape = (cylinders: number, heads: number, sectors: number, sectorBytes = 512): Geometry => ({
  cylinders,
  heads,
  sectors,
  sectorBytes,
});

export const PC_GEOMETRIES: readonly Geometry[] = [
  ...[8, 9].flatMap((sectors) => [shape(40, 1, sectors), shape(40, 2, sectors)]),
  ...[8, 9, 15, 18, 21, 36].map((sectors) => shape(80, 2, sectors)),
  ...[18, 21].map((sectors) => shape(82, 2, sectors)),
  shape(77, 2, 8, 1024),
];

/** ST formatters squeezed in more sectors and more cylinders. */
export const ST_GEOMETRIES: readonly Geometry[] = [80, 81, 82, 83, 84].flatMap((cylinders) => [
  ...[9, 10, 11].flatMap((sectors) => [shape(cylinders, 1, sectors), shape(cylinders, 2, sectors)]),
  shape(cylinders, 2, 18),
]);

export const MAX_CYLINDERS = 86;
/** Images often hold a few more cylinders than their file system uses. */
const SPARE_CYLINDERS = 6;

export function bytesOf({ cylinders, heads, sectors, sectorBytes }: Geometry): number {
  return cylinders * heads * sectors * sectorBytes;
}

export function describe({ cylinders, heads, sectors, sectorBytes }: Geometry): string {
  return `${cylinders} x ${heads} x ${sectors} sectors of ${sectorBytes} bytes`;
}

export interface Fit extends Extent {
  readonly geometry: Geometry;
}

/** How a file stands to the best of some geometries, each of which may have more or fewer cylinders in it. */
export function fitOf(bytes: Uint8Array, geometries: readonly Geometry[]): Fit | undefined {
  let best: { fit: Fit; score: number } | undefined;
  for (const geometry of geometries) {
    const { cylinders } = geometry;
    const extent = extentOf(bytes, {
      bytesOf: (count) => bytesOf({ ...geometry, cylinders: count }),
      usual: [cylinders],
      most: Math.min(cylinders + SPARE_CYLINDERS, MAX_CYLINDERS),
      unit: "cylinders",
    });
    if (!extent) continue;
    const score = extent.certainty - Math.abs(bytes.length / bytesOf(geometry) - 1);
    if (score > (best?.score ?? 0))
      best = { fit: { ...extent, geometry: { ...geometry, cylinders: extent.trackCount } }, score };
  }
  return best?.fit;
}

/** What the parameter block of a FAT boot sector says, if that could be a floppy disk. */
export function bootGeometry(bytes: Uint8Array): Geometry | undefined {
  const [sectorBytes, total, sectors, heads] = [11, 19, 24, 26].map((at) => bytes[at] | (bytes[at + 1] << 8));
  const cylinders = Math.ceil(total / (sectors * heads));
  const sized = (sectorBytes === 512 || sectorBytes === 1024) && sectors >= 5 && sectors * sectorBytes <= 36 * 512;
  const possible = sized && (heads === 1 || heads === 2) && cylinders >= 35 && cylinders <= MAX_CYLINDERS;
  return possible ? shape(cylinders, heads, sectors, sectorBytes) : undefined;
}

/** By the boot sector where the size bears it out; else by a usual size; and else by whichever comes near. */
export function imageFit(bytes: Uint8Array, usual: readonly Geometry[]): Fit | undefined {
  const boot = bootGeometry(bytes);
  const booted = boot && fitOf(bytes, [boot]);
  if (booted && booted.certainty >= Certainty.near && booted.trackCount >= boot.cylinders) return booted;
  const sized = fitOf(bytes, usual);
  return sized?.certainty === Certainty.size || !boot ? sized : booted;
}
