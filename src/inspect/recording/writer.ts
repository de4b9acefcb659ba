import type { Greeting } from "./host-line.js";
import { FIRST_SUM, type Notes, repliesNote, withReply } from "./notes.js";

const PIECE_CHARACTERS = 1 << 16;

/** Hands a recording on in pieces, so that it takes no more memory for being long. */
export class RecordingWriter {
  private text: string;
  private sum = FIRST_SUM;
  private notedSum = FIRST_SUM;

  constructor(
    { machine, hostHz }: Greeting,
    notes: Notes,
    private readonly write: (text: string) => void,
  ) {
    const noted = Object.entries(notes).map(([name, value]) => `# ${name} ${value}\n`);
    this.text = `H ${machine} ${hostHz}\n${noted.join("")}`;
  }

  add(line: string, reply: number | undefined): void {
    this.text += `${line}\n`;
    if (reply !== undefined) this.sum = withReply(this.sum, reply);
    if (this.text.length >= PIECE_CHARACTERS) this.flush();
  }

  /** `lastLine` goes after the note of the replies, since nothing is read past an E. */
  flush(lastLine?: string): void {
    const note = this.sum === this.notedSum ? "" : `# replies ${repliesNote(this.sum)}\n`;
    const text = this.text + note + (lastLine ? `${lastLine}\n` : "");
    this.text = "";
    this.notedSum = this.sum;
    this.write(text);
  }
}
