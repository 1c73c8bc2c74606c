import type { JobRequest } from '../../src/packaging/job.js';
import { dialogue, subtitleText } from '../speed/subtitles.js';

export interface Title {
  readonly number: number;
  readonly name: string;
  /** No two titles have the same, so files that were mixed up would show. */
  readonly text: string;
  readonly way: 'multipart' | 's3' | 'http';
  readonly outputs: JobRequest['outputs'];
  readonly hasDestination: boolean;
  /** It is no subtitle file, and must fail. */
  readonly bad: boolean;
}

const OUTPUTS: JobRequest['outputs'][] = [
  [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }],
  [{ type: 'dash' }],
  [{ type: 'hls' }],
  [{ type: 'dash', codecs: ['stpp'], layout: 'single-file' }],
];

/** The same on every run. At a destination each segment is an object, so those titles are short. */
export function titleOf(number: number): Title {
  const bad = number % 25 === 1;
  const hasDestination = number % 5 === 0;
  const minutes = hasDestination ? 0.5 : 1 + (number % 7);
  return {
    number,
    name: `title-${number}.en.srt`,
    text: bad ? `Title ${number} has no subtitles.\n` : subtitleText('srt', dialogue(minutes / 60, number + 1)),
    way: number % 3 === 0 ? 'multipart' : number % 3 === 1 ? 's3' : 'http',
    outputs: OUTPUTS[number % OUTPUTS.length],
    hasDestination,
    bad,
  };
}
