import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { walkSamples } from '../../../src/containers/mp4/read/placed-samples.js';
import { openMp4 } from '../../../src/containers/mp4/read/read.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { toSeconds } from '../../../src/model/time.js';
import { container } from '../../../src/packaging/inputs/mp4.js';
import { withInitSegment } from '../../conformance/mp4.js';
import { probePackets } from '../../support/mp4-tools.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { readContext, timed } from '../../support/tracks.js';
import path from 'node:path';

const sourceOf = (name: string) => memorySource(name, withInitSegment(corpusPath(name)));

describeNeeding(['corpus', 'ffprobe'], 'the MP4 files of the corpus', () => {
  it.each(['mp4ff/main_1.mp4', 'mux.js/dash-608-captions-seg.m4s', 'androidx-media/mp4/fragmented_captions.mp4'])(
    'have video timed as ffprobe times it: %s',
    async (name) => {
      const [folder, bytes] = [scratchFolder(), withInitSegment(corpusPath('cea-608-708', name))];
      writeFileSync(path.join(folder, 'film.mp4'), bytes);
      const file = await openMp4(memorySource(name, bytes), new Diagnostics());
      const times: number[] = [];
      for (const track of file.tracks.filter(({ handler }) => handler === 'vide')) {
        for await (const samples of walkSamples(file, track, new Diagnostics())) {
          times.push(...samples.map(({ start }) => Number(toSeconds(start).toFixed(6))));
        }
      }
      expect(times).toEqual(probePackets(folder, 'film.mp4', 'v').map(({ time }) => time));
    },
  );

  it.each([
    [
      'subtitleedit/sample_MP4_SRT.mp4',
      [
        [1, 'Line 1'],
        [3.024, 'Line 2'],
      ],
    ],
    [
      'shaka-player/vtt-segment-multi-payload.mp4',
      [
        [110, 'Hello'],
        [110, 'and'],
        [113, 'goodbye'],
      ],
    ],
  ])('give their cues: %s', async (name, expected) => {
    const { cues } = await container.read(readContext(name, { source: sourceOf(`mp4/${name}`) }));
    expect(timed(cues).map(([start, , text]) => [start, text])).toEqual(expected);
  });
});
