import type { ReadContext } from '../../../formats/format.js';
import { refuseLive } from '../../../manifests/dash/read.js';
import { listSegments, refuseTooMany } from '../../../manifests/dash/segments.js';
import type { Cue } from '../../../model/cue.js';
import { later, ZERO } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import { decodeTextTrack } from '../mp4-text.js';
import { joinCues } from './join-cues.js';
import { joinSamples, loadMp4Piece, type Mp4Piece } from './mp4-track.js';
import { SegmentFiles } from './parts.js';
import { joinTextPieces, loadTextPieces, type TextPiece } from './text-files.js';
import { isInMp4, type Appearance, type ManifestTrack } from './tracks.js';
import type { PeriodWindow, Presentation } from './windows.js';

export interface LoadedAppearance extends Appearance {
  readonly window: PeriodWindow;
  readonly files: SegmentFiles;
  readonly mp4?: Mp4Piece;
  readonly text: readonly TextPiece[];
}

export interface LoadedTrack {
  readonly appearances: readonly LoadedAppearance[];
  /** In programme time. Segments that were not there are not warned of: see each appearance's `files`. */
  decode(): Promise<Subtitles>;
}

export async function loadTrack(
  presentation: Presentation,
  track: ManifestTrack,
  context: ReadContext,
): Promise<LoadedTrack> {
  const { source, mpd } = presentation;
  const { diagnostics } = context;
  // A period that cuepack left without its track was named as not being programme time.
  const periods = track.identity === undefined ? mpd.periods : track.appearances.map(({ period }) => period);
  const windows = await presentation.windowsOf(periods, diagnostics);
  const last = periods.at(-1);
  const end = (last && windows.get(last)?.end) ?? ZERO;
  if (end > LONGEST_PROGRAMME) refuseLive(mpd);

  const appearances: LoadedAppearance[] = [];
  let count = 0;
  for (const appearance of track.appearances) {
    const { period, representation } = appearance;
    const window = windows.get(period);
    if (!window) continue;
    const files = new SegmentFiles(source, await listSegments(source, period, representation));
    refuseTooMany((count += files.segments.count), representation.element);
    const mp4 = isInMp4(representation) ? await loadMp4Piece(files, diagnostics) : undefined;
    const text = mp4 ? [] : await loadTextPieces(files, window, context);
    appearances.push({ ...appearance, window, files, mp4, text });
  }

  const decode = async (): Promise<Subtitles> => {
    const subtitles =
      (await decodeMp4(appearances, context)) ??
      joinTextPieces(
        appearances.flatMap(({ text }) => text),
        diagnostics,
      );
    return {
      ...subtitles,
      programmeStart: ZERO,
      language: track.language === 'und' ? (subtitles.language ?? 'und') : (track.language ?? subtitles.language),
      role: track.role ?? subtitles.role,
      label: track.label ?? subtitles.label,
      end: later(end, subtitles.end ?? ZERO),
    };
  };
  return { appearances, decode };
}

async function decodeMp4(
  appearances: readonly LoadedAppearance[],
  { diagnostics }: ReadContext,
): Promise<Subtitles | undefined> {
  const pieces = appearances.flatMap(({ mp4, window }) => (mp4 ? { ...mp4, window } : []));
  const [first] = pieces;
  if (!first) return undefined;
  const other = pieces.find(({ track }) => track.codec !== first.track.codec);
  if (other)
    throw diagnostics.error('mpd-invalid', `the track changes from ${first.track.codec} to ${other.track.codec}`);
  const subtitles = await decodeTextTrack(first.track, joinSamples(first.stored, pieces), diagnostics);
  if (pieces.length === 1) return subtitles;

  const byPeriod = pieces.map(({ window }) => ({ start: window.start, cues: [] as Cue[] }));
  let index = 0;
  for (const cue of subtitles.cues.toSorted((a, b) => a.start - b.start)) {
    while (cue.start >= (byPeriod[index + 1]?.start ?? Infinity)) index++;
    byPeriod[index]?.cues.push(cue);
  }
  return { ...subtitles, cues: joinCues(byPeriod) };
}

export function warnOfMissing(loaded: LoadedTrack, { diagnostics }: ReadContext): LoadedTrack {
  for (const { files, representation } of loaded.appearances) {
    const missing = files.describeMissing();
    if (missing === undefined) continue;
    diagnostics.warn('dash-segment-missing', `${missing}; their text is lost`, { line: representation.element.line });
  }
  return loaded;
}
