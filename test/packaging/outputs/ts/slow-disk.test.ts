import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import type { OutputSink } from '../../../../src/bytes/sink.js';
import { parseJob } from '../../../../src/packaging/job.js';
import { runJob } from '../../../../src/packaging/pipeline.js';
import { fileSink } from '../../../../src/storage/file/sink.js';
import { TRUSTED } from '../../../../src/storage/policy.js';
import { createSources } from '../../../../src/storage/sources.js';
import { scratchFolder } from '../../../support/scratch.js';
import { built, VIDEO_PID } from '../../../support/ts-builder.js';
import { cuesIn, saved, srtFile, type Timed } from '../../../support/ts-jobs.js';
import { onPid, packetsOf } from '../../../support/ts-parser.js';

/** Takes each piece's bytes only after the reader has had time to run ahead. */
function slowSink(folder: string): OutputSink {
  const sink = fileSink(folder);
  return {
    ...sink,
    async stage(name) {
      const file = await sink.stage(name);
      return { ...file, write: (data) => sleep(30).then(() => file.write(data)) };
    },
  };
}

describe('insertion onto a slow disk', () => {
  const cues: Timed[] = [[1, 3, 'One']];
  const programme = built({ after: (out) => out.nulls(900) }).bytes;
  const videoIn = (bytes: Buffer): unknown => onPid(packetsOf(bytes), VIDEO_PID);

  it.each([
    ['whole', 0, false],
    ['cut, so that a packet straddles every two reads', 100, false],
    ['whole and read as the command line does', 0, true],
    ['cut and read as the command line does', 100, true],
  ])('keeps every packet of a programme of many reads, %s', async (_, cut, alone) => {
    const [media, folder] = [programme.subarray(cut), scratchFolder()];
    const job = { inputs: [{ source: srtFile(cues) }], media: saved('media.ts', media), outputs: [{ type: 'ts' }] };
    await runJob(parseJob(job), { sources: createSources(TRUSTED, { alone }), sink: slowSink(folder) });

    const file = path.join(folder, 'stream.ts');
    const first = (188 - cut) % 188;
    expect(videoIn(readFileSync(file).subarray(first))).toEqual(videoIn(media.subarray(first)));
    expect(await cuesIn(file)).toEqual(cues);
  });
});
