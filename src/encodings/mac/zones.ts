/** Apple's 3.5-inch GCR disk turns more slowly under its outer cylinders, which so hold more sectors. */

export const CYLINDERS = 80;
export const SECTORS_A_SIDE = 800;
/** A Mac's 7.8336 MHz over 16. */
export const CELL_HZ = 489_600;

const ZONE_RPM = [394, 429, 472, 525, 590];

function zoneOf(cylinder: number): number {
  return Math.min(cylinder >> 4, 4);
}

export function zoneRpm(cylinder: number): number {
  return ZONE_RPM[zoneOf(cylinder)];
}

export function sectorsOn(cylinder: number): number {
  return 12 - zoneOf(cylinder);
}

/** How many sectors come before this track in an image, which lists them by cylinder and then side. */
export function firstBlock(cylinder: number, head: number, sides: number): number {
  let block = head * sectorsOn(cylinder);
  for (let outer = 0; outer < cylinder; outer++) block += sides * sectorsOn(outer);
  return block;
}

/** The sector numbers in the order in which they pass the head. */
export function sectorOrder(cylinder: number, interleave: number): number[] {
  const order = new Array<number>(sectorsOn(cylinder)).fill(-1);
  for (let sector = 0, slot = 0; sector < order.length; sector++) {
    while (order[slot] >= 0) slot = (slot + 1) % order.length;
    order[slot] = sector;
    slot = (slot + interleave) % order.length;
  }
  return order;
}
