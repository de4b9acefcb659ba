/**
 * A 1571's or a 1581's CIA on the serial bus. A port bit turns two buffers: outward they put CNT on SRQ and SP on DATA,
 * and inward the reverse.
 */
import type { Cia } from "../../chips/cia/cia.js";
import { DATA, SRQ } from "../serial/lines.js";

/** The lines that the CIA holds low. */
export function fastLines(cia: Cia, isOutward: boolean): number {
  return isOutward ? (cia.cnt ? 0 : SRQ) | (cia.sp ? 0 : DATA) : 0;
}

/** Gives the CIA the bus. Its clock is the host's SRQ alone, so it does not overhear another drive's bytes. */
export function hearFastLines(cia: Cia, cycle: number, isOutward: boolean, hostLow: number, busLow: number): void {
  cia.setSerialPins(cycle, isOutward || (hostLow & SRQ) === 0, isOutward || (busLow & DATA) === 0);
}
