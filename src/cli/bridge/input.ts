import { concatBytes } from "../../base/bytes.js";
import { LF, LineReader } from "../../inspect/recording/line-reader.js";
import type { Channel } from "./channel.js";
import { Replies } from "./replies.js";

/** The host's lines, one at a time. Replies go out before each wait for more. */
export class BridgeInput extends LineReader {
  readonly replies = new Replies();

  constructor(private readonly channel: Channel) {
    super();
  }

  /** After `next` has found no line: waits for one. False at the end of the input. */
  async wait(): Promise<boolean> {
    for (;;) {
      const begun = this.start < this.end && Uint8Array.from(this.bytes.subarray(this.start, this.end));
      this.flush();
      const more = await this.channel.receive();
      // The last line needs no LF; but one that was cut short could have any meaning.
      if (more.length === 0 && (!begun || this.channel.cutOffBy)) return false;
      this.goTo(begun ? concatBytes([begun, more.length > 0 ? more : Uint8Array.of(LF)]) : more);
      if (this.next()) return true;
    }
  }

  /** Runs `work`, sends the replies so far, and puts the line before the message of any error of ours. */
  async blame<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw this.blamed(error);
    } finally {
      this.flush();
    }
  }

  private flush(): void {
    this.channel.send(this.replies.take());
  }
}
