import { asBuffer } from '../../../bytes/reader.js';
import { readWhole } from '../../../bytes/source.js';
import type { ReadContext } from '../../../formats/format.js';
import { readSubtitles } from '../../../formats/readers.js';
import { decodeText } from '../../../formats/text/decode.js';
import { readWebVtt } from '../../../formats/webvtt/read.js';
import { joinedSource } from '../../../manifests/part.js';
import { shiftCue, type Cue } from '../../../model/cue.js';
import { blaming, type Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { ZERO, type Flicks } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { joinCues, type CuePiece } from './join-cues.js';
import { clipTo, type PeriodWindow } from './period-window.js';
import type { SegmentFiles } from './segment-files.js';

/** A sidecar, a plain-text segment or a period's captions. */
export interface TextPiece extends Omit<CuePiece, 'cues'> {
  readonly subtitles: Subtitles;
  /** Programme time less its own time. */
  readonly shift: Flicks;
  readonly window: PeriodWindow;
}

export interface TextSegment {
  /** Its place in the list. */
  readonly index: number;
  /** In the file's own time. */
  readonly subtitles: Subtitles;
}

/** The plain-text segments that are there. `headerOf` gives what a segment lacks to be a file. */
export async function readTextSegments(
  files: SegmentFiles,
  context: ReadContext,
  headerOf?: (index: number) => Promise<Uint8Array | undefined>,
): Promise<TextSegment[]> {
  const segments: TextSegment[] = [];
  let count = 0;
  for await (const part of files.from(0)) {
    const { source } = part;
    const index = files.current;
    const diagnostics = context.diagnostics.about(source.name);
    const [header, body] = [await headerOf?.(index), await readWhole(joinedSource([part]))];
    const data = header ? Buffer.concat([header, body]) : body;
    const subtitles = await blaming(source.name, () =>
      readPiece(data, { ...context, source, diagnostics, select: undefined }),
    );
    if ((count += subtitles.cues.length) > LIMITS.cuesPerFile) {
      throw context.diagnostics.error('limit-cues', `the limit is ${LIMITS.cuesPerFile} cues in a track`);
    }
    segments.push({ index, subtitles });
  }
  return segments;
}

async function readPiece(data: Uint8Array, context: ReadContext): Promise<Subtitles> {
  if (data.length === 0) return { format: 'empty', cues: [] };
  if (!asBuffer(data).toString('latin1', 0, 32).replaceAll('\0', '').includes('WEBVTT'))
    return readSubtitles(data, context);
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
      diagnostics.once('cues-outside-period', 'cues that lie outside their own period never show, and are left out');
    }
    return cues;
  };
  const cues = joinCues(pieces.map((piece) => ({ ...piece, cues: shown(piece) })));
  const lostCues = pieces.reduce((sum, piece) => sum + (piece.subtitles.lostCues ?? 0), 0);
  // A WebVTT header serves for all the pieces; a TTML tree is only its own piece's.
  if (subtitles.format === 'webvtt') return { ...subtitles, cues, lostCues, programmeStart: ZERO };
  for (const feature of new Set(pieces.flatMap((piece) => piece.subtitles.nativeOnly ?? []))) {
    diagnostics.once('feature-lost', `joining the track's files loses ${feature}`);
  }
  return { format: subtitles.format, language: subtitles.language, role: subtitles.role, cues, lostCues };
}
