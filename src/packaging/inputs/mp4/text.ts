import { asBuffer } from '../../../bytes/reader.js';
import { readStoredTrack, type Mp4File, type Mp4Track } from '../../../containers/mp4/read/read.js';
import type { StoredTrackOptions } from '../../../containers/mp4/read/stored-track.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { plainLines } from '../../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../model/sample.js';
import type { Subtitles } from '../../../model/track.js';
import { decodeTrack } from '../../codecs.js';

/** `subp` is for DVD pictures, which are listed so that they can be refused by name. */
const TEXT_HANDLERS = new Set(['text', 'sbtl', 'subt', 'subp']);
const TEXT_CODECS = new Set(['wvtt', 'stpp', 'tx3g', 'tigr', 'dims']);
const CAPTION_CODECS = new Set(['c608', 'c708']);

/** Whether a track holds subtitles or chapter titles as samples of its own. CEA captions are selected by channel. */
export const isTextTrack = ({ handler, codec }: Mp4Track): boolean =>
  TEXT_CODECS.has(codec) || (TEXT_HANDLERS.has(handler) && !CAPTION_CODECS.has(codec));

export const languageOfTrack = ({ language }: Mp4Track): string | undefined =>
  language === undefined ? undefined : canonicalLanguage(language);

/** A text track's cues in presentation time, with the language, role and label that the file gives it. */
export async function readTextTrack(
  file: Mp4File,
  track: Mp4Track,
  diagnostics: Diagnostics,
  options?: StoredTrackOptions,
): Promise<Subtitles> {
  return decodeTextTrack(track, await readStoredTrack(file, track, diagnostics, options), diagnostics);
}

export async function decodeTextTrack(
  track: Mp4Track,
  stored: StoredTrack,
  diagnostics: Diagnostics,
): Promise<Subtitles> {
  if (/^enc[stu]$/.test(track.codec)) {
    throw diagnostics.error('mp4-encrypted', `track ${track.id} is encrypted`, { offset: track.offset });
  }
  const known = withTimedDocuments(asKnownCodec(stored), diagnostics);
  const subtitles =
    known.codec === 'text' ? decodeQuickTimeText(known, diagnostics) : await decodeTrack(known, diagnostics);
  return {
    ...subtitles,
    language: languageOfTrack(track) ?? subtitles.language,
    // Only tx3g's flags can say "forced" without a `kind` box, and FFmpeg writes them with either.
    role: subtitles.role === 'forced' ? 'forced' : (track.role ?? subtitles.role),
    label: track.label ?? subtitles.label,
    end: subtitles.end ?? stored.samples.at(-1)?.end,
  };
}

const isTx3gInside = (entry: Uint8Array): boolean => asBuffer(entry).toString('latin1', 50, 54) === 'ftab';

function renamed(entry: Uint8Array, type: string): Uint8Array {
  const copy = Buffer.from(entry);
  copy.write(type, 4, 'latin1');
  return copy;
}

/** Two codecs that we know also go by other names. */
function asKnownCodec(stored: StoredTrack): StoredTrack {
  const as = (codec: string): StoredTrack => ({
    ...stored,
    codec,
    descriptions: stored.descriptions.map((entry) => renamed(entry, codec)),
  });
  // In a .mov file, FFmpeg gives tx3g the name of QuickTime's own text.
  if (stored.codec === 'text' && stored.descriptions.every(isTx3gInside)) return as('tx3g');
  if (stored.codec !== 'dfxp') return stored;
  // Smooth Streaming's TTML counts from the start of each sample.
  return { ...as('stpp'), samples: stored.samples.map((sample) => ({ ...sample, shift: sample.start })) };
}

/** Some writers cut a segment's TTML into several documents and give the whole duration to the first. */
function withTimedDocuments(stored: StoredTrack, diagnostics: Diagnostics): StoredTrack {
  if (stored.codec !== 'stpp') return stored;
  let timed: Sample | undefined;
  const samples = stored.samples.map((sample) => {
    if (sample.end > sample.start) timed = sample;
    if (timed?.end !== sample.start) return sample;
    diagnostics.once('mp4-sample-untimed', 'TTML samples have no duration; each is shown along with the one before it');
    return { ...sample, start: timed.start };
  });
  return { ...stored, samples };
}

/** QuickTime text, which chapter tracks use: a 16-bit length and the text, in UTF-8 or in UTF-16 after a mark. */
function decodeQuickTimeText({ samples }: StoredTrack, diagnostics: Diagnostics): Subtitles {
  diagnostics.once('feature-lost', 'the styles of QuickTime text are not read');
  const cues = samples.flatMap(({ start, end, data }) => {
    const bytes = data.subarray(2, 2 + 256 * (data[0] ?? 0) + (data[1] ?? 0));
    const encoding = bytes[0] === 0xfe ? 'utf-16be' : bytes[0] === 0xff ? 'utf-16le' : 'utf-8';
    const text = new TextDecoder(encoding).decode(bytes);
    if (text.includes('\uFFFD'))
      diagnostics.once('mp4-text-encoding', 'some QuickTime text is not Unicode; its other characters are lost');
    return text === '' ? [] : [{ start, end, lines: plainLines(text.replace(/\r\n?/g, '\n')) }];
  });
  return { format: 'quicktime-text', cues };
}

/** For reports on a whole file, where one track that cannot be decoded should not hide the others. */
export async function unlessUndecodable(
  decoding: Promise<Subtitles>,
  report: (error: CuepackError) => void,
): Promise<Subtitles | undefined> {
  try {
    return await decoding;
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    report(error);
    return undefined;
  }
}
