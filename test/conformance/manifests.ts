import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Text } from '../../src/index.js';
import { CuepackError } from '../../src/model/diagnostics.js';

export const manifestsIn = (corpus: string, extension: string): string[] =>
  readdirSync(path.join(corpus, 'dash-hls'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .sort();

export const inMillis = ({ cues }: Text): [number, number, string][] =>
  cues.map(({ start, end, text }) => [Math.round(start * 1000), Math.round(end * 1000), text]);

export const SUBRIP = '1\n00:00:00,200 --> 00:00:00,900\nHei\n';

export function codeOf(error: unknown): string {
  if (error instanceof CuepackError) return error.code;
  throw error;
}

/** What is on screen from each moment at which it changes, as `milliseconds text`, without white space. */
function changes(moments: readonly (readonly [number, string])[]): string[] {
  const last = [...new Map(moments.map(([time, text]) => [time, text.replace(/\s+/g, '')]))];
  return last.filter(([, text], index) => text !== (last[index - 1]?.[1] ?? '')).map((moment) => moment.join(' '));
}

export function screensOf(text: Text): string[] {
  const cues = inMillis(text);
  const times = [...new Set(cues.flatMap(([start, end]) => [start, end]))].sort((a, b) => a - b);
  const showing = (time: number): string[] =>
    cues.filter(([start, end]) => start <= time && time < end).map((cue) => cue[2]);
  return changes(times.map((time) => [time, showing(time).join('')]));
}

/** ExoPlayer's record of the text that it showed. */
export function screensInDump(file: string): string[] {
  const output = /^TextOutput:\n((?: .*\n)*)/m.exec(readFileSync(file, 'utf8'))?.[1] ?? '';
  const subtitles = output.split(/^ {2}Subtitle\[\d+\]:\n/m).slice(1);
  return changes(
    subtitles.map((subtitle) => [
      Math.round(Number(/presentationTimeUs = (\d+)/.exec(subtitle)?.[1]) / 1000),
      Array.from(subtitle.matchAll(/^ {6}text = (.*(?:\n {7,}.*)*)/gm), (match) => match[1]).join(''),
    ]),
  );
}
