/**
 * The four-coil stepper of the 1541 and the Disk II. The rotor has eight positions to a cycle, a quarter
 * track apart, and coil n alone pulls it to position 2n.
 */

/** Where each set of coils pulls: two neighbours pull between them, and opposites cancel. -1 is no pull. */
const PULL = [-1, 0, 2, 1, 4, -1, 3, 2, 6, 7, -1, 0, 5, 6, 4, -1];

/** How many quarter tracks inward the `coils` (a bit each) move a rotor that is `quarterTrack` from coil 0. */
export function rotorTravel(quarterTrack: number, coils: number): number {
  if (PULL[coils] < 0) return 0;
  const ahead = (PULL[coils] - quarterTrack) & 7;
  // A pull from exactly opposite has no torque.
  return ahead === 4 ? 0 : ahead < 4 ? ahead : ahead - 8;
}
