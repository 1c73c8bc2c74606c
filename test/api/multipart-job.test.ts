import { describe, expect, it } from 'vitest';
import { assembleJob } from '../../src/api/multipart-job.js';

const sent = (...names: string[]) => names.map((name, i) => ({ name, source: `upload:${i}`, digest: '' }));

describe('a multipart job', () => {
  it('gives files to the inputs without a source, in order, and makes inputs of the rest', () => {
    const job = assembleJob({ inputs: [{ language: 'de' }, { source: 'b.srt' }] }, sent('b.srt', 'a.srt', 'c.srt'));
    expect(job.inputs).toEqual([
      { language: 'de', source: 'upload:1' },
      { source: 'upload:0' },
      { source: 'upload:2' },
    ]);
  });

  it('makes no input of media, a manifest or an image', () => {
    const draft = { media: 'p.ts', outputs: [{ type: 'dash', attach: 'm.mpd' }] };
    expect(assembleJob(draft, sent('p.ts', 'm.mpd', '1.png', 'a.ttml'))).toMatchObject({
      inputs: [{ source: 'upload:3' }],
      media: 'upload:0',
      outputs: [{ attach: 'upload:1' }],
    });
  });

  it('keeps both of two files with one name', () => {
    const { inputs } = assembleJob({ inputs: [{ source: 'a.srt' }] }, sent('a.srt', 'a.srt'));
    expect(inputs).toEqual([{ source: 'upload:0' }, { source: 'upload:1' }]);
  });

  it('names the input that no file is left for', () => {
    expect(() => assembleJob({ inputs: [{}, {}] }, sent('a.srt'))).toThrow(/inputs\[1\]\.source/);
    expect(() => assembleJob(undefined, [])).toThrow(/^inputs: /);
  });
});
