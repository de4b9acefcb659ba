/** The eight registers: for voice v, 2v is its period (for voice 3, the noise control) and 2v + 1 its attenuation. */
export const VOICES = 4;
export const NOISE_VOICE = 3;
export const NOISE_CONTROL = 6;
/** The period of voice 2, which can also clock the noise. */
export const PERIOD_2 = 4;
export const WHITE = 4;
/** The noise rate that follows voice 2, and the mask of the rate's bits. */
export const RATE_OF_VOICE_2 = 3;
export const SILENT = 15;

/** The byte that latches `register` and sets its low four bits. */
export function latchByte(register: number, low: number): number {
  return 0x80 | (register << 4) | low;
}

export function muteByte(voice: number): number {
  return latchByte(2 * voice + 1, SILENT);
}

export class Registers {
  readonly values = new Uint16Array(2 * VOICES);
  latched = 0;

  /** The register that `byte` would go to. */
  target(byte: number): number {
    return byte & 0x80 ? (byte >> 4) & 7 : this.latched;
  }

  write(byte: number): void {
    const register = this.target(byte);
    const old = this.values[register];
    this.latched = register;
    if (register === NOISE_CONTROL) this.values[register] = byte & 7;
    else if (byte & 0x80 || register & 1) this.values[register] = (old & 0x3f0) | (byte & 15);
    else this.values[register] = ((byte & 0x3f) << 4) | (old & 15);
  }
}
