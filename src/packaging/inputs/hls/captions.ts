import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { hasVideo, mediaVariants } from '../../../manifests/hls/master.js';
import { joinedSource, type OpenPart } from '../../../manifests/part.js';
import { add, subtract, ZERO } from '../../../model/time.js';
import type { TextChoice } from '../captions/choices.js';
import { joinChannels, type ChannelPiece } from '../segmented/caption-pieces.js';
import type { SegmentFiles } from '../segmented/segment-files.js';
import { byMovie, openMovie } from './load-track.js';
import { spansOf } from './spans.js';
import { filesOf, formatOfPlaylist, type Title } from './title.js';

/** The channels that the master names, with their languages. */
export function signalledChannels({ root }: Title): Map<string, string | undefined> {
  const captions = root.master?.renditions.filter(({ type }) => type === 'CLOSED-CAPTIONS') ?? [];
  return new Map(
    captions.map(({ attributes }) => [
      attributes.get('INSTREAM-ID') ?? '',
      canonicalLanguage(attributes.get('LANGUAGE') ?? ''),
    ]),
  );
}

/** The CEA-608 and 708 channels in the video. It reads every segment of the smallest variant that announces any. */
export async function listCaptions(title: Title, context: ReadContext): Promise<TextChoice[]> {
  const { master } = title.root;
  const [smallest] = (master ? mediaVariants(master) : [])
    .filter(
      (variant) =>
        (hasVideo(variant) || !variant.codecs) && (variant.attributes.get('CLOSED-CAPTIONS') ?? 'NONE') !== 'NONE',
    )
    .sort((a, b) => Number(a.attributes.get('BANDWIDTH')) - Number(b.attributes.get('BANDWIDTH')));
  const video = await (smallest ? title.playlist(smallest.uri) : title.video());
  if (!video) return [];
  const diagnostics = context.diagnostics.about(video.source.name);
  const { format } = await formatOfPlaylist(video);
  if (format !== 'mp4' && format !== 'ts') return [];
  const languages = signalledChannels(title);
  const pieces: ChannelPiece[] = [];
  for (const { window, segments } of spansOf(video, await title.videoClock())) {
    for (const run of format === 'mp4' ? byMovie(segments) : [segments]) {
      const files = filesOf(
        video,
        run.map(({ segment }) => segment),
      );
      const init = run[0]?.segment.init;
      let choices: TextChoice[];
      if (format === 'mp4') {
        const { file, segments: parts } = await openMovie(files, init, diagnostics);
        choices = await (
          await import('../captions/mp4.js')
        ).listMp4Captions(file, { ...context, diagnostics }, { segments: parts });
      } else
        choices = await inTransportStream(files, init ? [await files.open(init)] : [], { ...context, diagnostics });
      // Captions count from the first frame that was read.
      const first = run.find((_, index) => !files.missing.has(index));
      const shift = add(window.shift, subtract(first?.time.start ?? ZERO, window.start));
      for (const choice of choices)
        pieces.push({ choice, window: { ...window, shift }, language: languages.get(choice.select) });
      const missing = files.describeMissing();
      if (missing !== undefined) diagnostics.warn('hls-segment-missing', `${missing}; their captions are lost`);
    }
  }
  return joinChannels(pieces, diagnostics);
}

async function inTransportStream(files: SegmentFiles, parts: OpenPart[], context: ReadContext): Promise<TextChoice[]> {
  for await (const part of files.from(0)) parts.push(part);
  const [first, ...rest] = parts;
  if (!first) return [];
  return (await import('../captions/ts.js')).listTsCaptions({ ...context, source: joinedSource([first, ...rest]) });
}
