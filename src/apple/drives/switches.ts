/** The eight switches that the sixteen addresses of a Disk II card or an IWM work. Switch n is bit n. */
import { checkInteger } from "../../base/error.js";
import { byteRegister, type Register } from "../../drive/registers.js";

export const PHASES = 0x0f;
/** The Disk II's manual calls it the motor switch. */
export const ENABLE = 0x10;
export const DRIVE_2 = 0x20;
export const Q6 = 0x40;
export const Q7 = 0x80;

/** Address bits 3-1 pick the switch, and bit 0 is its new position. */
export function switched(switches: number, register: number): number {
  const index = register >> 1;
  return (switches & ~(1 << index)) | ((register & 1) << index);
}

export function checkRegister(register: number): void {
  if ((register & 15) !== register) checkInteger("a register", register, 0, 15);
}

export function switchesRegister(switches: number): Register {
  return byteRegister("switches", switches, "Q7 Q6 DRIVE2 MOTOR PH3 PH2 PH1 PH0");
}
