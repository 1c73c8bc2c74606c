import type { Tally } from '../support/tally.js';
import { captionConformance } from './captions.js';
import { attachToCorpus, readCorpusManifests } from './dash.js';
import { attachToPlaylists, readCorpusPlaylists } from './hls.js';
import { mp4Conformance } from './mp4.js';
import { packageCorpus } from './packaging.js';
import { stlConformance, stlConversionConformance } from './stl.js';
import { EBU_TT_D_SAMPLES, hrmConformance, imscEquivalence, isdConformance } from './ttml.js';
import { webVttConformance } from './webvtt.js';

export type Result = Tally['result'];

/** Cases that cuepack gets differently on purpose. */
export interface Difference {
  readonly title: string;
  /** How the name of each failing case begins; none where the suite corrects its reference instead. */
  readonly cases: readonly string[];
  readonly theirs: string;
  readonly ours: string;
  readonly why: string;
}

export interface Suite {
  readonly title: string;
  readonly reference: string;
  /** The system tools that it runs. */
  readonly tools?: readonly string[];
  readonly run: (corpus: string) => Result | Promise<Result>;
  readonly differences?: readonly Difference[];
}

const inTsAndMcc = (...captions: string[]): string[] => captions.flatMap((each) => [`TS ${each}`, `MCC ${each}`]);

export const SUITES: readonly Suite[] = [
  {
    title: 'IMSC timing',
    reference: "ttconv's significant times for the W3C IMSC tests, one of them corrected",
    run: isdConformance,
    differences: [
      {
        title: 'IMSC test `Animation012`',
        cases: [],
        theirs: 'A change at 6 s',
        ours: 'At 16 s',
        why: '`<set begin="6s">` counts from its paragraph, which begins at 10 s (TTML2, 12.2.1). imsc agrees.',
      },
    ],
  },
  { title: 'IMSC render model', reference: "The W3C's documents that pass and fail", run: hrmConformance },
  { title: 'IMSC through stpp', reference: "imsc's screens from each W3C IMSC test", run: imscEquivalence },
  {
    title: 'EBU-TT-D through stpp',
    reference: "imsc's screens from each IRT sample",
    run: (corpus) => imscEquivalence(corpus, EBU_TT_D_SAMPLES),
  },
  { title: 'WebVTT parsing', reference: 'The Web Platform Tests: 36 files and 77 cue texts', run: webVttConformance },
  {
    title: 'STL fields and characters',
    reference: "The IRT's Schematron assertions",
    tools: ['xmllint'],
    run: stlConformance,
    differences: [
      {
        title: 'STL `0166-005`, bytes 0xE3 and 0xEB',
        cases: ['requirement-0166-005'],
        theirs: '`ạ`, `ọ`',
        ours: '`ª`, `º`',
        why: "Character code table 00 is ISO 6937, which has the ordinal indicators there. glibc's iconv agrees.",
      },
    ],
  },
  { title: 'A whole STL file', reference: "The IRT's conversion to EBU-TT", run: stlConversionConformance },
  {
    title: 'Caption decodes',
    reference: "Caption Inspector's, androidx media's and mp4ff's decodes, and a teletext capture",
    run: captionConformance,
    differences: [
      {
        title: 'Three CC3 captions, in TS and in MCC',
        cases: inTsAndMcc('CC3 at 6006 ', 'CC3 at 17475 ', 'CC3 at 24649 '),
        theirs: '`AL.`, `CO`',
        ours: '`AÍ.`, `¿CÓ`',
        why: 'Caption Inspector takes special and extended characters (CEA-608, 6.4) on field 2 for row addresses.',
      },
      {
        title: 'One SERVICE6 caption, in TS and in MCC',
        cases: inTsAndMcc('SERVICE6 at 25025 '),
        theirs: 'An `F` inside a Persian word',
        ours: 'The word',
        why: "No `F` is sent. Of the 19 bytes that the block's header promises (CEA-708, 6.2.1), 18 arrive.",
      },
    ],
  },
  { title: 'MP4 files read', reference: "mp4box's samples", run: mp4Conformance },
  { title: 'DASH manifests read', reference: "Their source text, or ExoPlayer's playback", run: readCorpusManifests },
  { title: 'DASH manifests attached to', reference: 'Their own bytes; a live one is refused', run: attachToCorpus },
  {
    title: 'HLS playlists read',
    reference: 'Their source text, or a record of their playback',
    run: readCorpusPlaylists,
  },
  {
    title: 'HLS playlists attached to',
    reference: 'Their own bytes; a media playlist is refused',
    run: attachToPlaylists,
  },
  {
    title: 'SRT, WebVTT and text TTML packaged',
    reference: 'Three codecs and a transport stream, or the refusal of an invalid file',
    run: packageCorpus,
    differences: [
      {
        title: '`TimeExpressions001.ttml`, `with_x-timestamp-map_header`, `timestamps.vtt`',
        cases: [
          'ttml/w3c-imsc-tests/imsc1/ttml/timing/TimeExpressions001.ttml: "limit-duration"',
          'webvtt/androidx-media/with_x-timestamp-map_header: "limit-duration"',
          'webvtt/gpac/timestamps.vtt: "limit-duration"',
        ],
        theirs: 'Valid',
        ours: 'Read, then refused',
        why: "They reach 205, 266 and 12,345 hours, and cuepack's limit for a programme is 168.",
      },
    ],
  },
];
