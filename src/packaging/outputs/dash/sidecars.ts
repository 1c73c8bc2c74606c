import type { OutputSink } from '../../../bytes/sink.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { earlier, later, subtract, toSeconds, type Flicks, type Interval } from '../../../model/time.js';
import type { TextTrack } from '../../../model/track.js';
import { withImscPictures } from '../../imsc-pictures.js';
import type { CodecName, PreparedTrack } from '../../prepared-track.js';

interface SidecarFormat {
  readonly name: string;
  readonly extension: string;
  readonly mimeType: string;
  /** `within` is given where the file must hold nothing else; the track's cues are cut to it already. */
  readonly load: () => Promise<(track: TextTrack, diagnostics: Diagnostics, within?: Interval) => string>;
}

/** A TTML source is written from its own tree and not from the cues, so that has to be cut as well. */
async function loadTtmlWriter(): ReturnType<SidecarFormat['load']> {
  const { renderTtml } = await import('../../../formats/ttml/rendition.js');
  return (track, diagnostics, within) => renderTtml(track, diagnostics).whole(within);
}

export const SIDECARS = {
  wvtt: {
    name: 'webvtt',
    extension: 'vtt',
    mimeType: 'text/vtt',
    load: async () => (await import('../../../formats/webvtt/write.js')).writeWebVtt,
  },
  stpp: {
    name: 'ttml',
    extension: 'ttml',
    mimeType: 'application/ttml+xml',
    load: loadTtmlWriter,
  },
} satisfies Partial<Record<CodecName, SidecarFormat>>;

export const hasSidecar = (codec: CodecName): codec is keyof typeof SIDECARS => codec in SIDECARS;

/** Writes the part of a track that lies in `span`. A sidecar's times count from its period's start, `lead` before the span. */
export async function writeSidecar(
  sink: OutputSink,
  prepared: PreparedTrack,
  format: SidecarFormat,
  { stem, span, lead, isFollowed }: { stem: string; span: Interval; lead: Flicks; isFollowed: boolean },
): Promise<{ path: string; bandwidth: number }> {
  prepared.warnOfLosses(format.name);
  const { track } = prepared.delayed(subtract(lead, span.start));
  const end = subtract(span.end, subtract(span.start, lead));
  const cues = track.cues
    .filter((cue) => cue.end > lead && cue.start < end)
    .map((cue) => ({ ...cue, start: later(cue.start, lead), end: earlier(cue.end, end) }));
  const part = await withImscPictures({ ...track, cues }, prepared.diagnostics);
  const write = await format.load();
  const data = Buffer.from(write(part, prepared.diagnostics, isFollowed ? { start: lead, end } : undefined));
  const path = `${stem}.${format.extension}`;
  await sink.write(path, data);
  return { path, bandwidth: Math.ceil((8 * data.length) / toSeconds(subtract(span.end, span.start))) };
}
