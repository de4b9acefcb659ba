export { Drive1541, type Drive1541Options } from "./drive1541.js";
export { type ReadOptions, readDisk } from "./read-disk.js";
export { SerialBus } from "./serial-bus.js";
export { ATN, CLK, DATA, type SerialPort } from "./serial-lines.js";
