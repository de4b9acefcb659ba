/** Reads a 1581's sectors one by one, with code of our own in the drive, to learn which is at fault and how. */
import * as program from "../../../roms/read/1581.s?image";
import { concatBytes } from "../../base/bytes.js";
import { crcBeforeMark } from "../../chips/fdc/marks.js";
import { WdCommand, WdFlag, WdStatus } from "../../chips/wd177x/core.js";
import { SECTOR_BYTES } from "../../encodings/commodore/layout.js";
import { blocksOfSectors, otherSide, SECTORS_A_SIDE } from "../../encodings/commodore/mfm-1581.js";
import type { Sector } from "../../encodings/encoding.js";
import { crc16, crcByte } from "../../encodings/mfm/crc.js";
import { ID_MARK } from "../../encodings/mfm/ibm-scan.js";
import { ID_BYTES } from "../../encodings/mfm/ibm-standard.js";
import type { JobPoster } from "../drive/job-poster.js";
import { SerialHost } from "../serial/host.js";

/** Where roms/read/1581.s takes its orders, and leaves its results. */
const ORDERS = program.origin + 3;
const RESULTS = ORDERS + 4;
/** Over two turns of a track of eleven sectors. */
const SURVEY_IDS = 24;
const TRIES = 5;

type Outcome = Pick<Sector, "status" | "data">;

export class ChipReader {
  private readonly host: SerialHost;

  constructor(private readonly jobs: JobPoster) {
    this.host = new SerialHost(jobs.drive);
  }

  /** The DOS's blocks on one side of a track. It moves the head behind the firmware's back. */
  readSide(track: number, side: number): Sector[] {
    this.order(WdCommand.restore, side, 0);
    this.order(WdCommand.seek, side, track - 1);
    const { bytes } = this.order(WdCommand.readAddress, side, 0, SURVEY_IDS);
    const ids = Array.from({ length: Math.floor(bytes.length / ID_BYTES) }, (_, i) =>
      bytes.subarray(i * ID_BYTES, (i + 1) * ID_BYTES),
    );
    const sectors = Array.from({ length: SECTORS_A_SIDE }, (_, index): Sector => {
      const own = ids.filter(([cylinder, , sector]) => cylinder === track - 1 && sector === index + 1);
      const fault = ids.length === 0 ? "no-sync" : own.length === 0 ? "no-header" : "bad-header";
      const outcome: Outcome = own.some(isSound) ? this.readSector(side, index + 1) : { status: fault };
      return { track: track - 1, head: otherSide(side), sector: index + 1, ...outcome };
    });
    return blocksOfSectors(sectors);
  }

  /** One of another size is not the DOS's sector. */
  private readSector(side: number, sector: number): Outcome {
    for (let tries = 1; ; tries++) {
      const { status, bytes, count } = this.order(WdCommand.readSector, side, sector);
      if (status & WdStatus.recordNotFound) return { status: "no-data" };
      if (count !== 2 * SECTOR_BYTES) return { status: "no-header" };
      const isGood = (status & (WdStatus.crcError | WdStatus.lostData)) === 0;
      if (isGood || tries === TRIES) return { status: isGood ? "good" : "bad-data", data: bytes };
    }
  }

  private order(
    command: number,
    side: number,
    operand: number,
    times = 1,
  ): { status: number; bytes: Uint8Array; count: number } {
    const { jobs } = this;
    const { memory } = jobs.drive.board;
    memory.set(program.bytes, program.origin);
    memory.set([command | WdFlag.noSpinUp, side, operand, times], ORDERS);
    this.host.command(`M-E${String.fromCharCode(program.origin & 0xff, program.origin >> 8)}`);
    const [status, low, high] = [0, 1, 2].map((i) => jobs.drive.peek(RESULTS + i));
    const count = low | (high << 8);
    return { status, count, bytes: concatBytes([jobs.buffer(0), jobs.buffer(1)]).subarray(0, count) };
  }
}

function isSound(id: Uint8Array): boolean {
  return crc16(id, crcByte(crcBeforeMark(false), ID_MARK)) === 0;
}
