import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { LIMITS } from '../../src/model/limits.js';
import { cuepack } from '../speed/contenders.js';
import { measure } from '../speed/measure.js';
import { megabytes, printTable, seconds } from '../speed/table.js';
import { ass, nestedBoxes, scc, srt, ttml, ttxt, vtt, type Cue } from './inputs.js';

const HEAP_MEBIBYTES = 256;
const TOO_MANY = LIMITS.cuesPerFile + 1;

const brief = (index: number): Cue => [index * 500, index * 500 + 400, 'a'];
const saying = (text: string) => (): Cue => [0, 1000, text];

interface Refusal {
  readonly name: string;
  readonly code: string;
  readonly file: () => string | Buffer;
  /** After `package`; the file alone by default. */
  readonly args?: (file: string) => string[];
}

const REFUSALS: readonly Refusal[] = [
  { name: '64 MiB and a byte', code: 'limit-file-size', file: () => Buffer.alloc(LIMITS.subtitleFileBytes + 1, 'a') },
  { name: '1,000,001 cues, SRT', code: 'limit-cues', file: () => srt(TOO_MANY, brief) },
  { name: '1,000,001 cues, WebVTT', code: 'limit-cues', file: () => vtt(TOO_MANY, brief) },
  { name: '1,000,001 cues, ASS', code: 'limit-cues', file: () => ass(TOO_MANY, brief) },
  { name: '1,000,001 cues, TTML', code: 'limit-cues', file: () => ttml(TOO_MANY, brief) },
  { name: '1,000,001 cues, TTXT', code: 'limit-cues', file: () => ttxt(TOO_MANY) },
  { name: '1,000,010 cues, SCC', code: 'limit-cues', file: () => scc(TOO_MANY) },
  { name: '12,000,000 XML elements', code: 'limit-elements', file: () => ttml(1, saying('<br/>'.repeat(12e6))) },
  { name: 'XML 3,000,000 deep', code: 'limit-nesting', file: () => ttml(1, saying('<span>'.repeat(3e6))) },
  { name: 'WebVTT tags 5,000,000 deep', code: 'limit-nesting', file: () => vtt(1, saying('<b>'.repeat(5e6))) },
  { name: 'Boxes 1,000,000 deep', code: 'mp4-box-missing', file: () => nestedBoxes(1e6) },
  { name: '100,000 cues on screen, SRT', code: 'limit-cues-on-screen', file: () => srt(1e5, saying('a')) },
  { name: '100,000 cues on screen, TTML', code: 'limit-cues-on-screen', file: () => ttml(1e5, saying('a')) },
  { name: 'A cue of 169 hours', code: 'limit-duration', file: () => srt(1, () => [0, 169 * 3_600_000, 'a']) },
  {
    name: '504,000 segments',
    code: 'limit-segments',
    file: () => srt(1, () => [0, 140 * 3_600_000, 'a']),
    args: (file) => [file, '--segment-duration', '1'],
  },
  {
    name: '201 inputs',
    code: 'job-invalid',
    file: () => srt(1, brief),
    args: (file) => Array.from({ length: LIMITS.inputsPerJob + 1 }, () => file),
  },
  { name: 'A job of 60 MB', code: 'limit-file-size', file: () => ' '.repeat(6e7), args: (file) => ['--job', file] },
];

/** Each refusal under a cap on the heap. A run that ends in any other way is a failure of the benchmark. */
export async function refusals(scratch: string, wanted: (name: string) => boolean): Promise<void> {
  const rows: string[][] = [];
  for (const { name, code, file, args = (only: string) => [only] } of REFUSALS.filter((each) => wanted(each.name))) {
    const input = path.join(scratch, 'input');
    writeFileSync(input, file());
    const [node = '', ...rest] = cuepack('package', ...args(input), '-o', path.join(scratch, 'out'));
    const expectRefusal = `"$@" 2>&1 | tail -c 1000 | tee /dev/fd/3 | grep -q '^error: .*\\[${code}\\]$'`;
    const command = ['sh', '-c', `{ ${expectRefusal}; } 3>&2`, 'sh', node, `--max-old-space-size=${HEAP_MEBIBYTES}`];
    const result = await measure([...command, ...rest], scratch);
    rows.push([name, `\`${code}\``, seconds(result.cpuSeconds), megabytes(result)]);
  }
  printTable(`Refusals, with a heap of ${HEAP_MEBIBYTES} MiB`, ['Input', 'Code', 'CPU', 'Peak memory'], rows);
}
