import type { Diagnostics } from '../model/diagnostics.js';
import { ZERO, type Interval } from '../model/time.js';
import type { TextTrack } from '../model/track.js';
import { encodeTrack, graphicsCodecOf, warnOfLosses, type CodecOptions } from './codecs.js';
import { withImscPictures } from './imsc-pictures.js';
import { wholePlan } from './plan.js';
import type { CodecName } from './prepared-track.js';
import type { LoneTrack } from './read-track.js';

export interface ConvertOptions extends CodecOptions {
  /** The output's file name, for formats that put other files beside it. */
  readonly name: string;
  /** For `mp4` and `3gp`. Default: dims for scenes, tigr for pictures, and else tx3g. */
  readonly codec?: CodecName;
}

/** Files by their path from the output's folder, the named one last. */
export type Converted = ReadonlyMap<string, Uint8Array | string>;

interface Target {
  /** Whether the file states a language. */
  readonly hasLanguage: boolean;
  readonly write: (input: LoneTrack, options: ConvertOptions) => Promise<Converted>;
}

type Writer = (track: TextTrack, diagnostics: Diagnostics, within?: Interval) => string;

const textFile = (format: string, load: () => Promise<Writer>): Target => ({
  hasLanguage: format === 'ttml',
  async write({ track, subtitles, duration, durationKnown, diagnostics }, { name }) {
    warnOfLosses(format, track, subtitles.nativeOnly ?? [], diagnostics);
    const [write, written] = [await load(), await withImscPictures(track, diagnostics)];
    return new Map([[name, write(written, diagnostics, durationKnown ? { start: ZERO, end: duration } : undefined)]]);
  },
});

const movieFile = (kind: 'mp4' | '3gp'): Target => ({
  hasLanguage: true,
  async write({ track, subtitles, duration, diagnostics }, options) {
    const { codec = graphicsCodecOf(track) ?? 'tx3g', name } = options;
    warnOfLosses(codec, track, subtitles.nativeOnly ?? [], diagnostics);
    const encoded = await encodeTrack(codec, track, wholePlan(duration), diagnostics, options);
    const { writeProgressive } = await import('../containers/mp4/write/progressive.js');
    return new Map([[name, writeProgressive(encoded, track, kind)]]);
  },
});

const graphicsList: Target = {
  hasLanguage: true,
  async write({ track, subtitles: { nativeOnly = [] }, diagnostics }, { name }) {
    const { writeList } = await import('../formats/graphics/list/write-list.js');
    return writeList(track, nativeOnly, name, diagnostics);
  },
};

const ttml = textFile('ttml', async () => (await import('../formats/ttml/write.js')).writeTtml);

/** What `convert` writes, by file name extension. */
export const TARGETS: ReadonlyMap<string, Target> = new Map([
  ['srt', textFile('srt', async () => (await import('../formats/srt/write.js')).writeSrt)],
  ['vtt', textFile('webvtt', async () => (await import('../formats/webvtt/write.js')).writeWebVtt)],
  ['ttml', ttml],
  ['xml', ttml],
  ['dfxp', ttml],
  ['mp4', movieFile('mp4')],
  ['3gp', movieFile('3gp')],
  ['json', graphicsList],
]);
