/** The choice that misses by least, either way. */
export function nearest(choices: readonly number[], missOf: (choice: number) => number): number {
  return choices.reduce((best, choice) => (Math.abs(missOf(choice)) < Math.abs(missOf(best)) ? choice : best));
}
