/**
 * Blues for what is ordinary, and warm colours for what is not. They differ in lightness as well as hue, so they
 * stay apart for each kind of colour blindness; test/draw checks that.
 */
export const COLOURS = {
  background: "#0e1218",
  blank: "#181d26",
  rule: "#2b3342",
  text: "#e6ebf2",
  dimText: "#94a0b4",
  gap: "#4f555f",
  data: "#1f62a8",
  header: "#5fc4f2",
  sync: "#ffffff",
  bad: "#e2620e",
  weak: "#f7e733",
  finding: "#f06fb0",
} as const;

const SPARSE = [0x14, 0x3c, 0x78];
const DENSE = [0x2a, 0x7c, 0xd4];

/** The colour of data, from the sparsest cells at 0 to the densest at 1. */
export function dataColour(density: number): string {
  const share = Math.min(Math.max(density, 0), 1);
  return `rgb(${SPARSE.map((low, i) => Math.round(low + (DENSE[i] - low) * share)).join(",")})`;
}

export const LEGEND = [
  ["sync", "sync"],
  ["header", "header"],
  ["data", "data"],
  ["gap", "gap, or unknown"],
  ["bad", "bad checksum"],
  ["weak", "weak bits"],
  ["blank", "no flux"],
] as const;
