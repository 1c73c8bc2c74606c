import { readStoredTrack, type Mp4File, type Mp4Track } from '../../../containers/mp4/read/read.js';
import type { StoredTrackOptions } from '../../../containers/mp4/read/stored-track.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import type { StoredTrack } from '../../../model/sample.js';
import type { Subtitles } from '../../../model/track.js';
import { decodeTrack } from '../../codecs.js';
import { asKnownCodec, withTimedDocuments } from './dialects.js';
import { decodeQuickTimeText } from './quicktime-text.js';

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
