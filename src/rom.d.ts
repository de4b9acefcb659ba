// Served by scripts/bundle.mjs, in the build and in tests.

/** 6502 source, assembled when bitslip is built. */
declare module "*.s?image" {
  export const origin: number;
  export const bytes: Uint8Array;
}

/** Its labels and constants, apart so that a bundle carries them only if it uses them. */
declare module "*.s?symbols" {
  const symbols: Readonly<Record<string, number>>;
  export default symbols;
}

/** A file's text. */
declare module "*?raw" {
  const text: string;
  export default text;
}
