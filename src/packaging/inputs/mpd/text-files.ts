import { asBuffer } from '../../../bytes/reader.js';
import { readWhole } from '../../../bytes/source.js';
import type { ReadContext } from '../../../formats/format.js';
import { readSubtitles } from '../../../formats/readers.js';
import { decodeText } from '../../../formats/text/decode.js';
import { readWebVtt } from '../../../formats/webvtt/read.js';
import { shiftCue, type Cue } from '../../../model/cue.js';
import { blaming, type Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { add, fromTicks, subtract, ZERO, type Flicks } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { joinCues } from './join-cues.js';
import type { SegmentFiles } from './parts.js';
import { clipTo, type PeriodWindow } from './windows.js';

/** A sidecar, a plain-text segment or a period's captions. */
export interface TextPiece {
  readonly subtitles: Subtitles;
  /** Where it begins in the programme. */
  readonly start: Flicks;
  /** Programme time less its own time. */
  readonly shift: Flicks;
  readonly window: PeriodWindow;
}

export async function loadTextPieces(
  files: SegmentFiles,
  window: PeriodWindow,
  context: ReadContext,
): Promise<TextPiece[]> {
  const { offset, timescale, spans } = files.segments;
  const shift = subtract(window.shift, fromTicks(offset, timescale));
  const pieces: TextPiece[] = [];
  let count = 0;
  for await (const { source, start: from = 0, end = source.size } of files.from(0)) {
    const diagnostics = context.diagnostics.about(source.name);
    const subtitles = await blaming(source.name, async () =>
      readPiece((await readWhole(source)).subarray(from, end), { ...context, source, diagnostics, select: undefined }),
    );
    if ((count += subtitles.cues.length) > LIMITS.cuesPerFile) {
      throw context.diagnostics.error('limit-cues', `the limit is ${LIMITS.cuesPerFile} cues in a track`);
    }
    const span = spans[files.current];
    pieces.push({
      subtitles,
      start: span ? add(fromTicks(span.start, timescale), window.shift) : window.start,
      shift,
      window,
    });
  }
  return pieces;
}

/** WebVTT that serves HLS too has an X-TIMESTAMP-MAP, which means nothing in DASH. */
async function readPiece(data: Uint8Array, context: ReadContext): Promise<Subtitles> {
  if (!asBuffer(data).subarray(0, 9).includes('WEBVTT')) return readSubtitles(data, context);
  return readWebVtt(await decodeText(data, context), context, { applyTimestampMap: false });
}

export function joinTextPieces(pieces: readonly TextPiece[], diagnostics: Diagnostics): Subtitles {
  const model = pieces.find(({ subtitles }) => subtitles.cues.length > 0) ?? pieces[0];
  if (!model) return { format: 'empty', cues: [] };
  const { subtitles, shift, window } = model;
  if (pieces.length === 1 && shift === 0 && !window.follows && !window.isFollowed) return subtitles;

  const shown = (piece: TextPiece): Cue[] => {
    const cues = piece.subtitles.cues.flatMap((cue) => clipTo(piece.window, shiftCue(cue, piece.shift)) ?? []);
    if (cues.length < piece.subtitles.cues.length) {
      diagnostics.once(
        'dash-cues-outside-period',
        'cues that lie outside their own period never show, and are left out',
      );
    }
    return cues;
  };
  const cues = joinCues(pieces.map((piece) => ({ start: piece.start, cues: shown(piece) })));
  const lostCues = pieces.reduce((sum, piece) => sum + (piece.subtitles.lostCues ?? 0), 0);
  // A WebVTT header serves for all the pieces; a TTML tree is only its own piece's.
  if (subtitles.format === 'webvtt') return { ...subtitles, cues, lostCues, programmeStart: ZERO };
  for (const feature of new Set(pieces.flatMap((piece) => piece.subtitles.nativeOnly ?? []))) {
    diagnostics.once('feature-lost', `joining the track's files loses ${feature}`);
  }
  return { format: subtitles.format, language: subtitles.language, role: subtitles.role, cues, lostCues };
}
