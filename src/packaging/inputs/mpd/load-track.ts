import type { ReadContext } from '../../../formats/format.js';
import { refuseLive } from '../../../manifests/dash/read.js';
import { listSegments, refuseTooMany, type Segments } from '../../../manifests/dash/segments.js';
import { add, fromTicks, subtract, ZERO } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import { asListed } from '../segmented/listed-tracks.js';
import { decodeMp4Pieces, loadMp4Piece, type Mp4Piece } from '../segmented/mp4-pieces.js';
import type { PeriodWindow } from '../segmented/period-window.js';
import { SegmentFiles } from '../segmented/segment-files.js';
import { joinTextPieces, readTextSegments, type TextPiece } from '../segmented/text-pieces.js';
import { openMovie, originIn } from './parts.js';
import { isInMp4, type Appearance, type ManifestTrack } from './tracks.js';
import type { Presentation } from './windows.js';

export interface LoadedAppearance extends Appearance {
  readonly window: PeriodWindow;
  readonly files: SegmentFiles<Segments>;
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
    const mp4 = isInMp4(representation)
      ? await loadMp4Piece(
          files,
          await openMovie(files, diagnostics),
          (timescale) => originIn(files.segments, timescale),
          diagnostics,
        )
      : undefined;
    const text = mp4 ? [] : await loadTextPieces(files, window, context);
    appearances.push({ ...appearance, window, files, mp4, text });
  }

  const decode = async (): Promise<Subtitles> => {
    const subtitles =
      (await decodeMp4Pieces(
        appearances.flatMap(({ mp4, window }) => (mp4 ? { ...mp4, window } : [])),
        diagnostics,
      )) ??
      joinTextPieces(
        appearances.flatMap(({ text }) => text),
        diagnostics,
      );
    return asListed(subtitles, track, end);
  };
  return { appearances, decode };
}

/** WebVTT that serves HLS too has an X-TIMESTAMP-MAP, which means nothing in DASH. */
async function loadTextPieces(
  files: SegmentFiles<Segments>,
  window: PeriodWindow,
  context: ReadContext,
): Promise<TextPiece[]> {
  const { offset, timescale, spans } = files.segments;
  const shift = subtract(window.shift, fromTicks(offset, timescale));
  return (await readTextSegments(files, context)).map(({ index, subtitles }) => {
    const span = spans[index];
    return {
      subtitles,
      start: span ? add(fromTicks(span.start, timescale), window.shift) : window.start,
      shift,
      window,
    };
  });
}

export function warnOfMissing(loaded: LoadedTrack, { diagnostics }: ReadContext): LoadedTrack {
  for (const { files, representation } of loaded.appearances) {
    const missing = files.describeMissing();
    if (missing === undefined) continue;
    diagnostics.warn('dash-segment-missing', `${missing}; their text is lost`, { line: representation.element.line });
  }
  return loaded;
}
