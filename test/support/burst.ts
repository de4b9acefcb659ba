/** A C128's side of the fast serial bus, by the chapter on burst commands in the 1571's and the 1581's manuals. */
import { ATN, CLK, DATA, SerialHost, SRQ } from "../../src/commodore/index.js";

/** A C128 in its fast mode, whose CIA holds each level of SRQ for about 4 µs. */
export const C128_HZ = 2_000_000;
const LEVEL_CYCLES = 8;
const PATIENCE_CYCLES = 5 * C128_HZ;

/** The bus with a shift register on it, which takes a bit at each rise of SRQ. */
export class FastPort {
  readonly hostHz = C128_HZ;
  readonly received: number[] = [];
  pulled = 0;
  /** Whether to clock a byte on SRQ as ATN goes low, which tells the drives that the host is fast. */
  isFast = false;
  private low = 0;
  private shifter = 1;

  constructor(private readonly port) {}

  get cycle() {
    return this.port.cycle;
  }

  lines(cycle) {
    while (this.port.cycle < cycle) {
      const low = this.port.lines(this.port.cycle + 1);
      if (this.low & ~low & SRQ) this.shifter = (this.shifter << 1) | (low & DATA ? 0 : 1);
      if (this.shifter > 0xff) this.received.push(this.shifter & 0xff);
      if (this.shifter > 0xff) this.shifter = 1;
      this.low = low;
    }
    return this.low;
  }

  pull(cycle, lines) {
    this.lines(cycle);
    if (this.isFast && lines & ~this.pulled & ATN) this.send(0xff);
    this.pulled = lines;
    this.port.pull(this.cycle, lines);
  }

  send(byte) {
    for (let bit = 7; bit >= 0; bit--) {
      const data = (byte >> bit) & 1 ? 0 : DATA;
      for (const lines of [data | SRQ, data]) {
        this.port.pull(this.cycle, this.pulled | lines);
        this.lines(this.cycle + LEVEL_CYCLES);
      }
    }
    this.port.pull(this.cycle, this.pulled);
  }

  waitUntil(isOver, what) {
    for (const limit = this.cycle + PATIENCE_CYCLES; !isOver(this.lines(this.cycle + 1)); )
      if (this.cycle > limit) throw new Error(`the drive did not ${what}`);
  }
}

export class BurstHost {
  /** For all that is not a burst. */
  readonly slow: SerialHost;
  private readonly port: FastPort;
  private readonly sender: SerialHost;

  constructor(bus, device = 8) {
    this.port = new FastPort(bus);
    this.slow = new SerialHost(bus, { device });
    this.sender = new SerialHost(this.port, { device });
  }

  command(...bytes) {
    this.port.isFast = true;
    this.sender.write(15, Uint8Array.of(0x55, 0x30, ...bytes));
    this.port.isFast = false;
    this.port.received.length = 0;
  }

  /** Each change of CLK asks for one byte. */
  read(count) {
    const { port } = this;
    return Uint8Array.from({ length: count }, () => {
      port.pull(port.cycle + 20, port.pulled ^ CLK);
      port.waitUntil(() => port.received.length > 0, "send a byte");
      return port.received.shift();
    });
  }

  /** The drive asks for each byte by a change of CLK, and then gives a status. */
  write(bytes) {
    const { port } = this;
    for (const [i, byte] of bytes.entries()) {
      port.waitUntil((low) => (low & CLK) === (i & 1 ? 0 : CLK), "ask for a byte");
      port.send(byte);
    }
    const [status] = this.read(1);
    this.end();
    return status;
  }

  /** A status of 0 or 1 comes before each whole block, and 31 before the length of the last. */
  fastLoad(name) {
    this.command(0x1f, ...Array.from(name, (letter: string) => letter.charCodeAt(0)));
    const bytes = [];
    let [status] = this.read(1);
    for (; status < 2; [status] = this.read(1)) bytes.push(...this.read(254));
    if (status === 0x1f) bytes.push(...this.read(this.read(1)[0]));
    this.end();
    return { status, bytes: Uint8Array.from(bytes) };
  }

  end() {
    this.port.pull(this.port.cycle + 20, 0);
    this.port.lines(this.port.cycle + 2000);
  }
}
