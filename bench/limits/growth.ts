import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cuepack } from '../speed/contenders.js';
import { measure, type Measurement } from '../speed/measure.js';
import { megabytes, printTable, seconds, times } from '../speed/table.js';
import { ass, repeat, scc, srt, ttml, vtt, type Cue } from './inputs.js';

const inTurn =
  (text: (index: number) => string) =>
  (index: number): Cue => [index * 2000, index * 2000 + 1500, text(index)];
/** Two hundred at once. */
const overlapping = (index: number): Cue => [index * 100, index * 100 + 20_000, `Cue ${index}`];
const hex = (index: number): string => index.toString(16).padStart(6, '0');

/** A name, the smaller size, and the file of a size. */
const SHAPES: readonly (readonly [string, number, (size: number) => string])[] = [
  [
    'Words in one line, SRT',
    50_000,
    (size) =>
      srt(
        1,
        inTurn(() => 'word '.repeat(size)),
      ),
  ],
  [
    'Tags in one line, SRT',
    10_000,
    (size) =>
      srt(
        1,
        inTurn(() => '<i>a</i> < { '.repeat(size)),
      ),
  ],
  [
    'Tags in one line, WebVTT',
    10_000,
    (size) =>
      vtt(
        1,
        inTurn(() => '<i>a</i> &amp; '.repeat(size)),
      ),
  ],
  [
    'Tags in one line, ASS',
    10_000,
    (size) =>
      ass(
        1,
        inTurn(() => '{\\i1}a{\\i0} b'.repeat(size)),
      ),
  ],
  [
    'Spans in one paragraph, TTML',
    10_000,
    (size) =>
      ttml(
        1,
        inTurn(() => '<span tts:color="red">a</span> '.repeat(size)),
      ),
  ],
  [
    'Lines in one cue, SRT',
    20_000,
    (size) =>
      srt(
        1,
        inTurn(() => 'line\n'.repeat(size)),
      ),
  ],
  [
    'Cues nested 190 deep, WebVTT',
    200,
    (size) =>
      vtt(
        size,
        inTurn(() => '<b>a<i>b'.repeat(95)),
      ),
  ],
  [
    'Cues nested 190 deep, TTML',
    100,
    (size) =>
      ttml(
        size,
        inTurn(() => '<span>a'.repeat(190) + '</span>'.repeat(190)),
      ),
  ],
  [
    'A style for each cue, WebVTT',
    1000,
    (size) =>
      vtt(
        size,
        inTurn((index) => `<c.s${index}>a</c>`),
        `STYLE\n${repeat(size, (index) => `::cue(.s${index}) { color: #${hex(index)} }\n`)}`,
      ),
  ],
  [
    'A style for each cue, ASS',
    1000,
    (size) =>
      ass(
        size,
        inTurn((index) => `{\\rs${index}}a`),
        repeat(size, (index) => `Style: s${index},&H${hex(index)}\n`),
      ),
  ],
  [
    'A style and a region for each cue, TTML',
    1000,
    (size) =>
      ttml(
        size,
        inTurn((index) => `<span region="r${index}" style="s${index}">a</span>`),
        `<styling>${repeat(size, (index) => `<style xml:id="s${index}" tts:color="#${hex(index)}"/>`)}</styling>` +
          `<layout>${repeat(size, (index) => `<region xml:id="r${index}" tts:origin="0% ${(80 * index) / size}%" tts:extent="90% 10%"/>`)}</layout>`,
      ),
  ],
  ['Cues, 200 on screen at once, SRT', 400, (size) => srt(size, overlapping)],
  ['Cues, 200 on screen at once, TTML', 400, (size) => ttml(size, overlapping)],
  ['Roll-up captions, SCC', 3000, scc],
];

/** A tx3g sample cannot hold the longest cues. */
const ONE_CUE = /in one/;
const NO_TX3G = ['--dash', 'wvtt,stpp'];
const ALL_OUTPUTS = ['--dash', 'wvtt,stpp,tx3g', '--ts', 'sl'];

async function run(text: string, outputs: readonly string[], scratch: string): Promise<Measurement> {
  const [input, out] = [path.join(scratch, 'input'), path.join(scratch, 'out')];
  writeFileSync(input, text);
  rmSync(out, { recursive: true, force: true });
  return measure(cuepack('package', input, '-o', out, '--layout', 'single-file', ...outputs), scratch);
}

/** What ten times the input costs. The first row is the start-up, which is part of every other. */
export async function growth(scratch: string, wanted: (name: string) => boolean): Promise<void> {
  const floor = await run(
    srt(
      1,
      inTurn(() => 'a'),
    ),
    ALL_OUTPUTS,
    scratch,
  );
  const rows = [['One cue', '1', `${seconds(floor.cpuSeconds)}, ${megabytes(floor)}`, '', '']];
  for (const [name, size, file] of SHAPES.filter(([each]) => wanted(each))) {
    const outputs = ONE_CUE.test(name) ? NO_TX3G : ALL_OUTPUTS;
    const [small, large] = [await run(file(size), outputs, scratch), await run(file(size * 10), outputs, scratch)];
    rows.push([
      name,
      size.toLocaleString('en'),
      ...[small, large].map((result) => `${seconds(result.cpuSeconds)}, ${megabytes(result)}`),
      times(large.cpuSeconds / small.cpuSeconds),
    ]);
  }
  printTable('Ten times the input', ['What grows', 'From', 'CPU and memory', 'At ten times', 'CPU'], rows);
}
