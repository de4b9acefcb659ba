export type { Peripherals, Picture } from "../../chips/peripherals.js";
export { C64, type C64Roms } from "./c64.js";
