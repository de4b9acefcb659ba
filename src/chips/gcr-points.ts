/** The test points of a 1541's or a 1571's read circuit, with which a debugger follows it at the forecast's speed. */

/** Tells the circuit's probe what it needs from the forecast, so that the circuit need not run. Each may decline. */
export interface ForecastReader {
  /** The forecast's whole slice has passed. */
  takesSlice(): boolean;
  takesAccess(tick: number, register: number, value: number, isWrite: boolean): boolean;
}

/** See `DiskSide`, `GcrCircuit` and `GcrForecast` for what each means. */
export interface GcrPoints {
  reader: ForecastReader | undefined;
  readonly byteIndex: number;
  readonly circuit: {
    readonly writing: boolean;
    readonly sync: boolean;
    readonly readShifter: number;
    runTo(tick: number): void;
  };
  readonly forecast: {
    readonly startTick: number;
    readonly endTick: number;
    readonly bytes: Uint8Array;
    readonly byteOffsets: Int32Array;
    readonly byteCount: number;
    readonly syncEdges: Int32Array;
    readonly shifter: number;
  };
  settle(cycle: number): void;
}
