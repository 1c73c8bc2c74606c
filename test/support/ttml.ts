import { encodeStpp } from '../../src/codecs/stpp/encode.js';
import type { Cue } from '../../src/model/cue.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import type { StoredTrack } from '../../src/model/sample.js';
import type { SegmentPlan } from '../../src/model/timeline.js';
import type { TextTrack } from '../../src/model/track.js';
import { pngFile } from './png-file.js';
import { cue } from './tracks.js';

const NAMESPACES = [
  'xmlns="http://www.w3.org/ns/ttml"',
  'xmlns:tts="http://www.w3.org/ns/ttml#styling"',
  'xmlns:ttp="http://www.w3.org/ns/ttml#parameter"',
  'xmlns:ttm="http://www.w3.org/ns/ttml#metadata"',
  'xmlns:itts="http://www.w3.org/ns/ttml/profile/imsc1#styling"',
  'xmlns:ebuttm="urn:ebu:tt:metadata"',
  'xmlns:smpte="http://www.smpte-ra.org/schemas/2052-1/2010/smpte-tt"',
].join(' ');

/** A document whose `content` stands in one `div`, from line 2 on. */
export const ttml = (content: string, { root = '', head = '' } = {}): string =>
  `<tt ${NAMESPACES} xml:lang="en" ${root}><head>${head}</head><body><div>\n${content}</div></body></tt>`;

export function storedStpp(track: TextTrack, plan: SegmentPlan): StoredTrack {
  const encoded = encodeStpp(track, plan, new Diagnostics());
  return { ...encoded, samples: [...encoded.segments()].flat() };
}

/** A picture of one grey. */
export const greyPng = (width: number, height: number, grey = 255): Buffer =>
  pngFile(width, height, 'grey', Buffer.alloc(width, grey));

/** Between them, all that the cue model and IMSC have in common. */
export const STYLED_CUES: readonly Cue[] = [
  cue(1, 2.5, 'a <b> & c\n\n  d', { id: 'first' }),
  cue(3, 4.5, '', {
    lines: [
      [
        { text: 'so ', italic: true, voice: 'Ann & "Bo"', language: 'de' },
        { text: 'loud', bold: true, underline: true, strikethrough: true, color: 0xff0000ff, fontScale: 1.5 },
        { text: '!', background: 0x0000ff80, fontFamily: 'Times New Roman' },
      ],
    ],
    placement: { area: { left: 0.1, top: 0.2, width: 0.5, height: 0.25 }, align: 'left', anchor: 'top' },
  }),
  cue(5, 6, '', {
    lines: [[{ text: '漢字', ruby: 'かんじ' }, { text: 'です' }]],
    placement: {
      area: { left: 0.8, top: 0.1, width: 0.15, height: 0.8 },
      align: 'start',
      anchor: 'top',
      vertical: 'rl',
    },
  }),
  cue(7, 8, 'שלום!', { placement: { anchor: 'top', direction: 'rtl' } }),
];

export const IMAGE_CUES: readonly Cue[] = [100, 200].map((grey, index) =>
  cue(1 + index * 2, 3 + index * 2, '', {
    lines: [],
    images: [
      {
        mediaType: 'image/png',
        data: greyPng(320, 36, grey),
        area: { left: 0.25, top: 0.8, width: 0.5, height: 0.1 },
        alt: 'a & b',
      },
    ],
  }),
);
