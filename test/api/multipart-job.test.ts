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

  it('takes a capture and its SDP, or a list and its scenes, as one input', () => {
    const sources = (draft: object, ...names: string[]) =>
      assembleJob(draft, sent(...names)).inputs.map(({ source }) => source);
    expect(sources({}, 'x.sdp', 'x.pcap', 'y.sdp')).toEqual(['upload:1', 'upload:2']);
    expect(sources({ inputs: [{ source: 'x.sdp' }] }, 'x.sdp', 'x.pcapng')).toEqual(['upload:0']);
    expect(sources({}, 'a.svg', 'list.json', 'b.gif')).toEqual(['upload:1']);
    expect(sources({}, 'a.svg')).toEqual(['upload:0']);
  });

  it('makes no input of a related file', () => {
    const files = sent('video.m3u8', 'a.srt').map((file, index) => ({
      ...file,
      part: index === 0 ? 'related' : 'file',
    }));
    expect(assembleJob({}, files).inputs).toEqual([{ source: 'upload:1' }]);
  });

  it('keeps a file named -, as curl names standard input', () => {
    expect(assembleJob({}, sent('-', 'a.srt')).inputs).toEqual([{ source: 'upload:0' }, { source: 'upload:1' }]);
  });

  it('takes a part named media for the programme, and refuses a second programme', () => {
    const files = sent('p.ts', 'a.srt').map((file, index) => ({ ...file, part: index === 0 ? 'media' : 'file' }));
    expect(assembleJob({}, files)).toMatchObject({ media: 'upload:0', inputs: [{ source: 'upload:1' }] });
    expect(() => assembleJob({ media: 's3://b/other.ts' }, files)).toThrow(/^media: /);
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
