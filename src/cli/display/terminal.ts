const COLOURS = { red: 31, green: 32, yellow: 33, bold: 1, dim: 2 } as const;

/** Colour is for a terminal, unless NO_COLOR says otherwise. */
const wantsColour = (stream: NodeJS.WriteStream): boolean =>
  stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

export const paint = (
  colour: keyof typeof COLOURS,
  text: string,
  stream: NodeJS.WriteStream = process.stderr,
): string => (wantsColour(stream) ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text);

/** Users' text may hold control characters, which a terminal would obey. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);

export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function printJson(value: unknown): void {
  const plain = (_: string, each: unknown): unknown => (typeof each === 'bigint' ? each.toString() : each);
  process.stdout.write(`${JSON.stringify(value, plain, 2)}\n`);
}
