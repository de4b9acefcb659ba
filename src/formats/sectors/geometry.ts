/** The shape of a plain image of IBM sectors. The file has no header, so its boot sector or its size must tell. */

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

const MAX_CYLINDERS = 86;
/** The most that a transfer or an archiver is taken to have added to an image. */
const MAX_PADDING_BYTES = 4095;

export function bytesOf({ cylinders, heads, sectors, sectorBytes }: Geometry): number {
  return cylinders * heads * sectors * sectorBytes;
}

export function describe({ cylinders, heads, sectors, sectorBytes }: Geometry): string {
  return `${cylinders} x ${heads} x ${sectors} sectors of ${sectorBytes} bytes`;
}

/** Whether the file is such an image, with at most some bytes of one value after it. */
export function fits(geometry: Geometry, bytes: Uint8Array): boolean {
  const padding = bytes.subarray(bytesOf(geometry));
  if (bytes.length < bytesOf(geometry) || padding.length > MAX_PADDING_BYTES) return false;
  return padding.every((byte) => byte === padding[0]);
}

export function paddingWarnings(geometry: Geometry, bytes: Uint8Array): string[] {
  const extra = bytes.length - bytesOf(geometry);
  return extra > 0 ? [`${extra} bytes of padding after the last sector are ignored`] : [];
}

/** What the parameter block of a FAT boot sector says, if that could be a floppy disk. */
export function bootGeometry(bytes: Uint8Array): Geometry | undefined {
  const [sectorBytes, total, sectors, heads] = [11, 19, 24, 26].map((at) => bytes[at] | (bytes[at + 1] << 8));
  const cylinders = Math.ceil(total / (sectors * heads));
  const sized = (sectorBytes === 512 || sectorBytes === 1024) && sectors >= 5 && sectors * sectorBytes <= 36 * 512;
  const possible = sized && (heads === 1 || heads === 2) && cylinders >= 35 && cylinders <= MAX_CYLINDERS;
  return possible ? shape(cylinders, heads, sectors, sectorBytes) : undefined;
}

/** By the boot sector where the size bears it out, and else by the size alone. */
export function geometryOf(bytes: Uint8Array, usual: readonly Geometry[]): Geometry | undefined {
  const boot = bootGeometry(bytes);
  // Images often hold a few more cylinders than their file system uses.
  const booted = boot ? [0, 1, 2, 3, 4].map((more) => ({ ...boot, cylinders: boot.cylinders + more })) : [];
  const candidates = [...booted, ...usual];
  return (
    candidates.find((geometry) => bytesOf(geometry) === bytes.length) ??
    candidates.find((geometry) => fits(geometry, bytes))
  );
}
