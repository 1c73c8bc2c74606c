import { deepStrictEqual } from 'node:assert';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { readText } from '../../src/index.js';
import { readWithMp4box } from '../../test/support/mp4box.js';
import type { Line } from './subtitles.js';

type Shown = [start: number, end: number, text: string];

const milliseconds = (seconds: number): number => Math.round(seconds * 1000);
const expected = (lines: readonly Line[]): Shown[] =>
  lines.map(({ start, end, rows }) => [start, end, rows.join('\n')]);

/** Throws unless mp4box finds just `lines` in a folder of wvtt segments, whoever wrote them. */
export function checkWvttFolder(folder: string, lines: readonly Line[]): void {
  const init = readFileSync(path.join(folder, 'init.mp4'));
  const shown: Shown[] = [];
  for (let number = 1, file; existsSync((file = path.join(folder, `${number}.m4s`))); number++) {
    for (const { start, end, data } of readWithMp4box(init, readFileSync(file)).tracks[0]?.samples ?? []) {
      const at = data.indexOf('payl');
      if (at === -1) continue;
      const text = data.toString('utf8', at + 4, at - 4 + data.readUInt32BE(at - 4)).replace(/<\/?i>/g, '');
      const last = shown.at(-1);
      if (last?.[1] === milliseconds(start) && last[2] === text) last[1] = milliseconds(end);
      else shown.push([milliseconds(start), milliseconds(end), text]);
    }
  }
  deepStrictEqual(shown, expected(lines), `${folder} does not show the input's text`);
}

/** Throws unless cuepack finds just `lines` in `source`: for outputs that no peer reads. */
export async function checkReadsBack(source: string, lines: readonly Line[], select?: string): Promise<void> {
  const { cues } = await readText({ source, select });
  const shown = cues.map(({ start, end, text }) => [milliseconds(start), milliseconds(end), text]);
  deepStrictEqual(shown, expected(lines), `${source} does not show the input's text`);
}
