/** Follows the conversation on a serial bus: who is addressed, on which channel, and what is said. */
import * as Code from "../../commodore/serial/codes.js";
import { ATN } from "../../commodore/serial/lines.js";
import type { BusMessage } from "../events.js";
import { ByteDecoder, FastShifter, NO_BYTE } from "./byte-decoder.js";
import { commandName } from "./commands.js";
import { type DriveMemory, NOTHING_SENT, type Sent, withCommand } from "./uploads.js";

const MAX_TEXT_BYTES = 256;

export class BusMonitor {
  private decoder = new ByteDecoder();
  private isAttention = false;
  private role: "listen" | "talk" | undefined = undefined;
  private device = 0;
  private channel: number | undefined = undefined;
  private isOpening = false;
  /** What has been said since ATN, or the start of it. */
  private text = "";
  private length = 0;
  /** After M-R, channel 15 gives memory in place of the status. */
  private readsMemory = false;
  /** After U0, a drive may send fast bytes though it has not been told to talk. */
  private burst: FastShifter | undefined = undefined;
  private sent: Sent = NOTHING_SENT;

  constructor(private readonly memory: DriveMemory) {}

  copy(): BusMonitor {
    return Object.assign(new BusMonitor(this.memory), this, {
      decoder: this.decoder.copy(),
      burst: this.burst?.copy(),
    });
  }

  forget(): void {
    Object.assign(this, new BusMonitor(this.memory));
  }

  /** Takes the lines that each side holds low. What is said ends with the next ATN, and is told of then. */
  take(hostLow: number, driveLow: number): BusMessage | undefined {
    const isAttention = (hostLow & ATN) !== 0;
    const said = isAttention && !this.isAttention ? this.endText() : undefined;
    if (isAttention !== this.isAttention) this.decoder.restart();
    this.isAttention = isAttention;
    if (!isAttention && !this.role) return this.addText(this.burst?.take(driveLow) ?? NO_BYTE);
    const driveTalks = !isAttention && this.role === "talk";
    const byte = driveTalks ? this.decoder.take(driveLow, hostLow) : this.decoder.take(hostLow, driveLow);
    if (byte === NO_BYTE) return said;
    if (isAttention) return this.address(byte);
    return this.addText(byte);
  }

  private addText(byte: number): undefined {
    if (byte !== NO_BYTE && this.length++ < MAX_TEXT_BYTES) this.text += String.fromCharCode(byte);
  }

  private address(byte: number): BusMessage | undefined {
    if (byte === Code.UNLISTEN || byte === Code.UNTALK) {
      this.role = undefined;
      return { type: byte === Code.UNLISTEN ? "unlisten" : "untalk", device: this.device };
    }
    if (byte >= Code.LISTEN && byte < Code.SECONDARY) {
      this.role = byte < Code.TALK ? "listen" : "talk";
      this.device = byte & 0x1f;
      this.isOpening = false;
      return { type: this.role, device: this.device };
    }
    if (!this.role) return undefined;
    this.channel = byte & 0x0f;
    this.isOpening = byte >= Code.OPEN;
    const type = this.isOpening ? "open" : byte >= Code.CLOSE ? "close" : "channel";
    return { type, device: this.device, channel: this.channel };
  }

  private endText(): BusMessage | undefined {
    const { device, channel, text, length } = this;
    if (length === 0) return undefined;
    [this.text, this.length] = ["", 0];
    const message = { device, channel, text, length };
    const isCommands = channel === Code.COMMAND_CHANNEL;
    if (!this.role) return { type: "reply", ...message };
    if (this.role === "talk") {
      if (/^\d\d,.*\r$/s.test(text) && isCommands) this.readsMemory = false;
      return { type: isCommands && !this.readsMemory ? "status" : "reply", ...message };
    }
    if (!isCommands) return { type: this.isOpening ? "name" : "data", ...message };
    const { sent, code } = withCommand(this.sent, text, this.memory);
    this.sent = sent;
    this.readsMemory = commandName(text) === "M-R";
    this.burst = commandName(text) === "U0" ? new FastShifter() : undefined;
    return { type: "command", ...message, ...(code && { code }) };
  }
}
