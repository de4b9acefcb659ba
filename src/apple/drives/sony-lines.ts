/** How a host addresses a Sony 3.5-inch drive: by CA2, CA1, CA0 and SEL, here the bits of one number in that order. */

/** What the drive's one output shows. A name that starts with "not" is low when the thing is so. */
export enum SonyStatus {
  outward = 0b0000,
  notInserted = 0b0001,
  notStepping = 0b0010,
  notLocked = 0b0011,
  notMotorOn = 0b0100,
  notTrack0 = 0b0101,
  switched = 0b0110,
  tachometer = 0b0111,
  lowerHead = 0b1000,
  upperHead = 0b1001,
  superDrive = 0b1010,
  mfm = 0b1011,
  twoSided = 0b1100,
  notReady = 0b1101,
  notInstalled = 0b1110,
  doubleDensity = 0b1111,
}

/** What the drive does when LSTRB rises. */
export enum Command {
  inward = 0b0000,
  step = 0b0010,
  mfm = 0b0011,
  motorOn = 0b0100,
  outward = 0b1000,
  clearSwitched = 0b1001,
  gcr = 0b1011,
  motorOff = 0b1100,
  eject = 0b1110,
}

/** Among a controller's phases, after CA0 to CA2. */
export const LSTRB = 8;

export const TACH_PULSES_A_TURN = 60;
