import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { built, VIDEO_PID } from '../../../support/ts-builder.js';
import { cuesIn, packageTs, saved, warningsIn, type Timed } from '../../../support/ts-jobs.js';
import { onPid, packetsOf } from '../../../support/ts-parser.js';

const videoIn = (bytes: Buffer): unknown => onPid(packetsOf(bytes), VIDEO_PID).map((packet) => packet.bytes);

//  segments    |0-------|4-------|8|
//  key frames   K        K        K   the last frame of the programme
describe.each(['sl', 'teletext'] as const)('%s in a constant-rate programme that ends on a key frame', (carriage) => {
  const cues: Timed[] = [
    [1, 3, 'One'],
    [5, 6, 'Two'],
  ];

  async function cut(nullsAtTheEnd: number, htd: 'warn' | 'repair' = 'warn') {
    const { bytes } = built({ seconds: 8.03, after: (out, frame) => out.nulls(frame < 200 ? 8 : nullsAtTheEnd) });
    const media = saved('media.ts', bytes);
    const { entry, folder, report } = await packageTs(cues, { carriage, segmented: true }, { media, htd });
    const joined = Buffer.concat(entry.segments!.map((piece) => readFileSync(path.join(folder, piece.path))));
    expect(videoIn(joined)).toEqual(videoIn(bytes));
    expect(await cuesIn(saved('joined.ts', joined))).toEqual(cues);
    return { edges: entry.segments!.map(({ start, end }) => [start, end]), warnings: warningsIn(report) };
  }

  it.each(['warn', 'repair'] as const)(
    'joins a last segment with no null packets to the piece before (%s)',
    async (htd) => {
      const { edges, warnings } = await cut(0, htd);
      expect(edges).toEqual([
        [0, 4],
        [4, 8.04],
      ]);
      expect(warnings).toContain('ts-segments-joined');
    },
  );

  it('leaves one with room as a piece of its own', async () => {
    const { edges, warnings } = await cut(8);
    expect(edges.at(-1)).toEqual([8, 8.04]);
    expect(warnings).not.toContain('ts-segments-joined');
  });
});
