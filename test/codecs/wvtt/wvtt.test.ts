import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { decodeWvtt } from '../../../src/codecs/wvtt/decode.js';
import { encodeWvtt } from '../../../src/codecs/wvtt/encode.js';
import { mediaSegmentWriter, writeInitSegment } from '../../../src/containers/mp4/write/fragmented.js';
import { readSubtitles } from '../../../src/formats/readers.js';
import { readWebVtt } from '../../../src/formats/webvtt/read.js';
import { writeWebVtt } from '../../../src/formats/webvtt/write.js';
import { isBlank } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import type { EncodedTrack } from '../../../src/model/sample.js';
import { fromSeconds, toSeconds } from '../../../src/model/time.js';
import type { Subtitles, TextTrack } from '../../../src/model/track.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { corpusFiles, describeNeeding } from '../../support/needs.js';
import { cue, edges, hex, readContext, timed, track } from '../../support/tracks.js';

/** A box worked out by hand, as hex: its size, its type, and strings or other boxes. */
const box = (type: string, ...body: string[]): string =>
  (8 + body.join('').length / 2).toString(16).padStart(8, '0') + utf8(type) + body.join('');
const utf8 = (text: string): string => hex(Buffer.from(text));
const payl = (text: string): string => box('payl', utf8(text));

const trackOf = ({ cues, native }: Subtitles): TextTrack => track(cues, { native });
const encode = (text: TextTrack, ...seconds: number[]): EncodedTrack =>
  encodeWvtt(text, edges(...seconds), new Diagnostics());
const decode = (encoded: EncodedTrack): Subtitles =>
  decodeWvtt({ ...encoded, samples: [...encoded.segments()].flat() }, new Diagnostics());
const decodeHex = (...samples: [number, number, string][]): Subtitles =>
  decodeWvtt(
    {
      ...encode(track([]), 0, 1),
      samples: samples.map(([start, end, data]) => ({
        start: fromSeconds(start),
        end: fromSeconds(end),
        data: Buffer.from(data, 'hex'),
      })),
    },
    new Diagnostics(),
  );

describe('wvtt', () => {
  it('has a sample entry with the header and a source label', () => {
    expect(encode(track([]), 0, 1).descriptions.map(hex)).toEqual([
      box('wvtt', '0000000000000001', '0000000e76747443574542565454', box('vlab', utf8('urn:cuepack:track:en'))),
    ]);
  });

  //  segments  |0-------|4-------|8
  //  A           [1.......5)
  //  B               [3.4)
  it('tiles the programme, with every cue that shows in each sample', () => {
    const file = 'WEBVTT\n\nid\n00:01.000 --> 00:05.000 line:0\nA<00:02.000>é\n\n00:03.000 --> 00:04.000\nB';
    const a = (clock: string): string =>
      box(
        'vttc',
        box('vsid', '00000001'),
        box('iden', utf8('id')),
        box('ctim', utf8(clock)),
        box('sttg', utf8('line:0')),
        payl('A<00:02.000>é'),
      );
    const segments = [...encode(trackOf(readWebVtt(file, readContext())), 0, 4, 8).segments()];
    expect(
      segments.map((samples) => samples.map(({ start, end, data }) => [toSeconds(start), toSeconds(end), hex(data)])),
    ).toEqual([
      [
        [0, 1, '0000000876747465'],
        [1, 3, a('00:00:01.000')],
        [3, 4, a('00:00:03.000') + box('vttc', box('vsid', '00000002'), payl('B'))],
      ],
      [
        [4, 5, a('00:00:04.000')],
        [5, 8, '0000000876747465'],
      ],
    ]);
  });

  it('gives back the very file', () => {
    const file = `WEBVTT - a film
Kind: captions

NOTE first

STYLE
::cue(.x) { text-shadow: 0 0 2px red }

REGION
id:r width:40%

one
00:00:01.000 --> 00:00:05.000 region:r align:left
<v.loud Bo><c.x>a</c> &hearts;<00:02.000>b

NOTE between
two cues

00:00:05.000 --> 00:00:06.000
same

00:00:06.000 --> 00:00:09.000
same

NOTE last
`;
    const back = decode(encode(trackOf(readWebVtt(file, readContext())), 0, 4, 8, 12));
    expect(writeWebVtt(trackOf(back), new Diagnostics())).toBe(file);
  });

  it('joins the pieces of a cue that has no vsid, but not across a gap', () => {
    const a = box('vttc', payl('a\n\0'));
    expect(timed(decodeHex([0, 1, a], [1, 2, a + a], [2, 3, box('vtte')], [3, 4, a]).cues)).toEqual([
      [0, 2, 'a'],
      [1, 2, 'a'],
      [3, 4, 'a'],
    ]);
  });

  it('brings karaoke to track time by ctim', () => {
    const { cues } = decodeHex([10, 12, box('vttc', box('ctim', utf8('00:01.000')), payl('a<00:02.000>b'))]);
    expect(cues[0]?.lines[0]?.[1]).toEqual({ text: 'b', karaoke: fromSeconds(11) });
  });

  it('keeps a payload from breaking out of its cue in a file', () => {
    const { cues } = decodeHex([0, 1, box('vttc', payl('a\n\n00:05.000 --> 00:06.000\nb'))]);
    expect(timed(readWebVtt(writeWebVtt(track(cues), new Diagnostics()), readContext()).cues)).toEqual([
      [0, 1, 'a\n00:05.000 --> 00:06.000\nb'],
    ]);
  });

  it('refuses a box that overruns its sample', () => {
    expect(() => decodeHex([0, 1, `000000ff${utf8('vttc')}`])).toThrow('cut short');
  });
});

describe('other readers of wvtt', () => {
  const encoded = encode(track([cue(1, 5, 'Grüße & co', { placement: { anchor: 'top' } }), cue(2, 3, 'B')]), 0, 4, 8);
  const init = writeInitSegment(encoded, { language: 'de', role: 'subtitle' });
  const segments = [...encoded.segments()].map(mediaSegmentWriter(1000));

  it('mp4box finds the samples', () => {
    const [found] = readWithMp4box(init, ...segments).tracks;
    expect(found?.info.codec).toBe('wvtt');
    expect(found?.samples.map(({ start, data }) => [start, data.includes('Grüße &amp; co')])).toEqual([
      [0, false],
      [1, true],
      [2, true],
      [3, true],
      [4, true],
      [5, false],
    ]);
  });

  it('mux.js finds the text, times and settings', () => {
    interface Parser {
      init(segment: Uint8Array): void;
      parseSegment(segment: Uint8Array): { start: number; end: number; cueText: string; settings?: string }[];
    }
    const { mp4 } = createRequire(import.meta.url)('mux.js') as { mp4: { WebVttParser: new () => Parser } };
    const parser = new mp4.WebVttParser();
    parser.init(new Uint8Array(init));
    const found = segments.flatMap((segment) => parser.parseSegment(new Uint8Array(segment)));
    expect(found.map(({ start, end, cueText, settings }) => [start, end, cueText, settings])).toEqual([
      [1, 2, 'Grüße &amp; co', 'line:0'],
      [2, 3, 'Grüße &amp; co', 'line:0'],
      [2, 3, 'B', undefined],
      [3, 4, 'Grüße &amp; co', 'line:0'],
      [4, 5, 'Grüße &amp; co', 'line:0'],
    ]);
  });
});

describeNeeding(['corpus'], 'the WebVTT files of the corpus', () => {
  it('come back from wvtt as they went in', async () => {
    const files = corpusFiles('webvtt', /(?<!garbage-signature)\.vtt$/);
    expect(files.length).toBeGreaterThan(300);
    for (const file of files) {
      const read = await readSubtitles(readFileSync(file), readContext());
      const cues = read.cues
        .filter((each) => each.end > each.start && !isBlank(each))
        .sort((a, b) => a.start - b.start);
      const source = trackOf({ ...read, cues });
      const back = trackOf(decode(encode(source, 0, 0.5, 2, 30, 1e8)));
      expect(writeWebVtt(back, new Diagnostics()), file).toBe(writeWebVtt(source, new Diagnostics()));
    }
  });
});
