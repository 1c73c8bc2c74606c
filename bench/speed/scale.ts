import path from 'node:path';
import { cuepack } from './contenders.js';
import { race, type Result } from './measure.js';
import { checkWvttFolder } from './same-text.js';
import { dialogue, writeSubtitles, type Format } from './subtitles.js';
import { megabytes, printTable, seconds, times } from './table.js';

const LANGUAGES = 'en de fr es it pt nl sv da nb fi pl cs sk hu ro bg el tr ru uk he ar hi th vi id ja ko zh'.split(
  ' ',
);

interface Work {
  readonly format: Format;
  readonly hours: number;
  readonly languages: number;
  readonly codecs: string;
}

const PAIRS: readonly (readonly [name: string, small: Work, large: Partial<Work>])[] = [
  [
    '3 and 30 languages, 2 h, three codecs',
    { format: 'srt', hours: 2, languages: 3, codecs: 'wvtt,stpp,tx3g' },
    { languages: 30 },
  ],
  [
    '2 and 20 h of SRT, three codecs',
    { format: 'srt', hours: 2, languages: 1, codecs: 'wvtt,stpp,tx3g' },
    { hours: 20 },
  ],
  [
    '2 and 20 h of TTML, three codecs',
    { format: 'ttml', hours: 2, languages: 1, codecs: 'wvtt,stpp,tx3g' },
    { hours: 20 },
  ],
  ['16 and 160 h of WebVTT, wvtt', { format: 'vtt', hours: 16, languages: 1, codecs: 'wvtt' }, { hours: 160 }],
];

async function run({ format, hours, languages, codecs }: Work, rounds: number, scratch: string): Promise<Result> {
  const inputs = LANGUAGES.slice(0, languages).map((language, index) =>
    writeSubtitles(path.join(scratch, `film.${language}`), format, dialogue(hours, index + 1)),
  );
  const { ours } = await race(
    { ours: (out) => cuepack('package', ...inputs, '-o', out, '--dash', codecs) },
    path.join(scratch, `${format}-${hours}-${languages}`),
    { rounds },
  );
  checkWvttFolder(path.join(ours.out, `text/${LANGUAGES[languages - 1] ?? ''}/wvtt`), dialogue(hours, languages));
  return ours;
}

export async function scale(rounds: number, scratch: string): Promise<void> {
  const rows: string[][] = [];
  for (const [name, work, tenfold] of PAIRS) {
    const small = await run(work, rounds, scratch);
    const large = await run({ ...work, ...tenfold }, rounds, scratch);
    rows.push([
      name,
      ...[small, large].map((result) => `${seconds(result.seconds)}, ${megabytes(result)}`),
      times(large.seconds / small.seconds),
      times(large.peakMegabytes / small.peakMegabytes),
    ]);
  }
  printTable('Ten times the work', ['Work', 'Small', 'Large', 'Time', 'Memory'], rows);
}
