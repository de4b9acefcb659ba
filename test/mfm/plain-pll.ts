/** The separator's read side, one tick of 64 MHz at a time, in 256ths of a tick. */
export class PlainPll {
  readonly words: [tick: number, word: number][] = [];
  private period: number;
  private left: number;
  private pulsed = false;
  private nudge = 0;
  private drift = 0;
  private cells = 0;
  private framed: number | undefined;

  constructor(
    private readonly nominal: number,
    private readonly sync: number | undefined,
    private readonly wordCells: number,
  ) {
    this.period = this.left = nominal;
    this.framed = sync === undefined ? 0 : undefined;
  }

  tick(now: number, pulse: boolean) {
    if (this.left <= 0) this.closeWindow(now);
    if (pulse && !this.pulsed) this.measure();
    this.left -= 256;
  }

  private closeWindow(now: number) {
    this.cells = (2 * this.cells + Number(this.pulsed)) % 65_536;
    if (this.framed !== undefined) this.framed++;
    if (this.cells === this.sync) this.words.push([now, 65_536 + this.cells]);
    else if (this.framed === this.wordCells) this.words.push([now, this.cells % 2 ** this.wordCells]);
    if (this.cells === this.sync || this.framed === this.wordCells) this.framed = 0;
    this.left += this.period + this.nudge;
    this.pulsed = false;
    this.nudge = 0;
  }

  private measure() {
    const share = (value: number, gain: number) => Math.floor((value * gain) / 256);
    const half = share(this.period, 128);
    const error = Math.max(half - this.left, -half);
    this.drift = share(this.drift + error, 128);
    const [phaseGain, periodGain] = Math.abs(this.drift) > share(this.period, 56) ? [208, 32] : [104, 4];
    let trim = this.period - this.nominal + share(error, periodGain);
    if (Math.abs(error) > share(half, 128)) trim -= share(trim, 4);
    const reach = share(this.nominal, 44);
    this.period = this.nominal + Math.min(Math.max(trim, -reach), reach);
    this.nudge = share(error, phaseGain);
    this.pulsed = true;
  }
}
