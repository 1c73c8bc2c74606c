/** Turns CR, CR LF and the CR CR LF of a file that was converted twice into LF. */
export const unifyLineEnds = (text: string): string =>
  text.includes('\r') ? text.replace(/^[^\r\n]*\r\r\n/.test(text) ? /\r\r\n|\r\n?/g : /\r\n?/g, '\n') : text;

/** Walks the lines of a text with LF line ends, without holding them all. */
export class LineCursor {
  /** Of the line last taken, from 1. */
  number = 0;
  private position = 0;

  constructor(private readonly text: string) {}

  peek(): string | undefined {
    if (this.position >= this.text.length) return undefined;
    const end = this.text.indexOf('\n', this.position);
    return this.text.slice(this.position, end === -1 ? undefined : end);
  }

  take(): string | undefined {
    const line = this.peek();
    if (line === undefined) return undefined;
    this.position += line.length + 1;
    this.number++;
    return line;
  }
}

/** The line, from 1, that holds the character at `index`. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = 0; at < index; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
  }
  return line;
}
