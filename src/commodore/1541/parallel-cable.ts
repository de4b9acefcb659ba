import { BitslipError, checkInteger } from "../../base/error.js";
import type { Via } from "../../chips/via.js";
import type { EventQueue } from "../../device/event-queue.js";
import type { ParallelPort } from "../serial/lines.js";
import type { Board1541, DriveEnd } from "./board.js";

/**
 * The cable of speeders such as SpeedDOS and DolphinDOS, from VIA 1 of a 1541 to a C64's user port. Give it to the
 * drive as its `parallel` option. Each call first runs that drive to `cycle`.
 *
 *   PA0-7 <-> PB0-7     CA2 -> FLAG     CB1 <- PC
 */
export class ParallelCable implements ParallelPort {
  private via!: Via;
  private at: Access = () => {
    throw new BitslipError("bad-argument", "this cable is not in a drive: give it as a Drive1541's `parallel` option");
  };
  private hasStrobed = false;
  private ca2 = true;

  pull(cycle: number, lines: number): void {
    checkInteger("lines", lines, 0, 0xff);
    this.at(cycle, () => {
      this.via.inputA = lines ^ 0xff;
    });
  }

  lines(cycle: number): number {
    return this.at(cycle, () => this.via.outputA ^ 0xff);
  }

  strobe(cycle: number): void {
    this.at(cycle, () => {
      this.via.setCb1(false);
      this.via.setCb1(true);
    });
  }

  takeStrobe(cycle: number): boolean {
    return this.at(cycle, () => {
      const { hasStrobed } = this;
      this.hasStrobed = false;
      return hasStrobed;
    });
  }

  /** @internal */
  plugInto(drive: Socket, advance: (cycle: number) => void): DriveEnd {
    if (this.via) throw new BitslipError("bad-argument", "this cable is already in a drive");
    const via = drive.board.via1;
    this.via = via;
    this.at = (cycle, action) => {
      advance(cycle);
      // A strobe latches port B.
      drive.board.sampleBus();
      const result = action();
      drive.board.update();
      drive.events.finish();
      return result;
    };
    return {
      follow: () => {
        this.hasStrobed ||= this.ca2 && !via.ca2;
        this.ca2 = via.ca2;
      },
      save: () => ({ hostLines: via.inputA ^ 0xff, hasStrobed: this.hasStrobed }),
      restore: (saved) => {
        via.inputA = saved.hostLines ^ 0xff;
        this.hasStrobed = saved.hasStrobed;
        this.ca2 = via.ca2;
      },
    };
  }
}

type Access = <Result>(cycle: number, action: () => Result) => Result;

interface Socket {
  readonly board: Board1541;
  readonly events: EventQueue;
}
