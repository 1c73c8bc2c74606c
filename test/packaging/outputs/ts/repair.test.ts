import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { checkText } from '../../../../src/index.js';
import { built, type Plot } from '../../../support/ts-builder.js';
import { cuesIn, packageTs, saved, type Timed } from '../../../support/ts-jobs.js';

const prose = (name: string, bytes: number): string =>
  Array.from({ length: bytes / 5 }, (_, at) => `${name}${String(at).padStart(3, '0')}`).join(' ');
const words = (cues: readonly Timed[]): string[] => cues.flatMap(([, , text]) => text.trim().split(/\s+/));

const padded: Plot['after'] = (out) => out.nulls(4);

/** Repairs `cues` for a programme of 12 s, holds the written stream to the HTD, and gives what was changed. */
async function repairs(cues: Timed[], after: Plot['after'], segmented = false) {
  const media = saved('media.ts', built({ seconds: 12, after }).bytes);
  const { report, entry, folder } = await packageTs(cues, { segmented }, { media, htd: 'repair' });
  const pieces = (entry.segments ?? [entry]).map((piece) => readFileSync(path.join(folder, piece.path)));
  const written = saved('written.ts', Buffer.concat(pieces));
  expect(await checkText(written)).toMatchObject({ pass: true, findings: [] });
  expect(words(await cuesIn(written))).toEqual(words(cues));
  return report.tracks[0]!.repairs!;
}

it('shifts a first cue by the time that the programme does not give it', async () => {
  // With its description it takes 0.86 s to arrive, and the programme starts 0.5 s before its first frame.
  const [change, ...others] = await repairs([[0, 1, prose('a', 1000)]], padded);
  expect([change?.kind, others]).toEqual(['shift', []]);
  expect(change!.movedSeconds).toBeCloseTo(0.4, 1);
});

it("ends a moved cue at the programme's end, where most of its time is left", async () => {
  expect(await repairs([[0, 12, prose('a', 1000)]], padded)).toMatchObject([{ kind: 'shift', endMovedSeconds: 0 }]);
});

it('does not send a moved cue again at the end of the last piece', async () => {
  expect(await repairs([[8.1, 12, prose('a', 1000)]], padded, true)).toMatchObject([
    { kind: 'shift', endMovedSeconds: 0 },
  ]);
});

it('leaves a track alone where only its opening silence finds no room', async () => {
  expect(await repairs([[2, 3, 'One']], (out, frame) => frame > 20 && out.nulls(4))).toEqual([]);
});

it('waits out a stretch with no null packets', async () => {
  const cues: Timed[] = [[0.5, 2, prose('a', 1000)]];
  const changes = await repairs(cues, (out, frame) => out.nulls(frame < 5 || frame > 30 ? 1 : 0));
  expect(changes).toMatchObject([{ kind: 'shift' }]);
});

it.each([
  ['just after an edge', 'constant', [[4.1, 6, prose('a', 1500)]]],
  ['just after an edge', 'variable', [[4.1, 6, prose('a', 1500)]]],
  ['across an edge', 'variable', [[3, 9, prose('a', 1500)]]],
] as [string, string, Timed[]][])(
  'gives a long cue %s time to arrive in its piece (%s rate)',
  async (_, rate, cues) => {
    const after = rate === 'constant' ? padded : undefined;
    expect(await repairs(cues, after)).toEqual([]);
    expect(await repairs(cues, after, true)).not.toEqual([]);
  },
);
