import { writeFileSync } from 'node:fs';

export interface Line {
  /** In milliseconds. */
  readonly start: number;
  readonly end: number;
  readonly rows: readonly string[];
  readonly italic: boolean;
}

const WORDS = (
  'the lamp went out before midnight and nobody on the island saw a ship we should have asked where she was going ' +
  'café naïve über tomorrow harbour weather keeper signal never again listen'
).split(' ');

/** Dialogue at a film's pace, the same in every run: 900 cues an hour of one or two rows, one in ten italic. */
export function dialogue(hours: number, seed = 1): Line[] {
  let state = seed;
  const below = (limit: number): number => (state = (state * 48_271) % 0x7fff_ffff) % limit;
  const row = (): string => Array.from({ length: 4 + below(4) }, () => WORDS[below(WORDS.length)]).join(' ');
  return Array.from({ length: Math.round(hours * 900) }, (_, index) => {
    const start = index * 4000 + 600 + below(900);
    const rows = Array.from({ length: 1 + below(2) }, row);
    return { start, end: start + 1500 + below(1500), rows, italic: below(10) === 0 };
  });
}

function clock(milliseconds: number, point: string): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace('.', point);
}

function block({ start, end, rows, italic }: Line, point: string): string {
  const text = rows.join('\n');
  return `${clock(start, point)} --> ${clock(end, point)}\n${italic ? `<i>${text}</i>` : text}\n\n`;
}

function paragraph({ start, end, rows, italic }: Line): string {
  const style = italic ? ' tts:fontStyle="italic"' : '';
  return `<p begin="${clock(start, '.')}" end="${clock(end, '.')}"${style}>${rows.join('<br/>')}</p>\n`;
}

const WRITERS = {
  vtt: (lines) => `WEBVTT\n\n${lines.map((line) => block(line, '.')).join('')}`,
  srt: (lines) => lines.map((line, index) => `${index + 1}\n${block(line, ',')}`).join(''),
  ttml: (lines) =>
    '<tt xmlns="http://www.w3.org/ns/ttml" xmlns:tts="http://www.w3.org/ns/ttml#styling"><body><div>\n' +
    `${lines.map(paragraph).join('')}</div></body></tt>\n`,
} satisfies Record<string, (lines: readonly Line[]) => string>;

export type Format = keyof typeof WRITERS;

export const subtitleText = (format: Format, lines: readonly Line[]): string => WRITERS[format](lines);

/** Writes `<stem>.<format>` and gives its path. */
export function writeSubtitles(stem: string, format: Format, lines: readonly Line[]): string {
  writeFileSync(`${stem}.${format}`, subtitleText(format, lines));
  return `${stem}.${format}`;
}
