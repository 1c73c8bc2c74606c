import type { ReadContext } from '../../../formats/format.js';
import type { TextChoice } from '../../../formats/grid/text-choice.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import type { AdaptationSet, Mpd } from '../../../manifests/dash/read.js';
import { listSegments } from '../../../manifests/dash/segments.js';
import { joinChannels, type ChannelPiece } from '../segmented/caption-pieces.js';
import { SegmentFiles } from '../segmented/segment-files.js';
import { openMovie, originIn } from './parts.js';
import { isInMp4 } from './tracks.js';
import type { Presentation } from './windows.js';

const SCHEME = /^urn:scte:dash:cc:cea-([67]08):2015$/;

const signalsCaptions = ({ accessibility }: AdaptationSet): boolean =>
  accessibility.some(({ schemeIdUri }) => SCHEME.test(schemeIdUri));

export const hasSignalledCaptions = ({ periods }: Mpd): boolean =>
  periods.some(({ sets }) => sets.some(signalsCaptions));

/** The channels that a set names, with their languages: `CC1=eng;CC3=swe`, `eng;swe` or `1=lang:eng,war:1` (SCTE 214-1). */
export function signalledChannels({ accessibility }: AdaptationSet): Map<string, string | undefined> {
  const channels = new Map<string, string | undefined>();
  for (const { schemeIdUri, value } of accessibility) {
    const standard = SCHEME.exec(schemeIdUri)?.[1];
    const entries = standard === undefined || value === '' ? [] : value.split(';');
    for (const [index, entry] of entries.entries()) {
      const [, number, language = ''] = /^\s*(?:(?:CC)?(\d{1,2})=)?(?:lang:)?([\w-]*)/i.exec(entry) ?? [];
      // Two unnumbered CEA-608 languages are the first channel of each field.
      const position = standard === '608' && entries.length === 2 ? 2 * index + 1 : index + 1;
      channels.set(`${standard === '608' ? 'CC' : 'SERVICE'}${number ?? position}`, canonicalLanguage(language));
    }
  }
  return channels;
}

/** The CEA-608 and 708 channels in the video. It reads every segment of one Representation in each period. */
export async function listCaptions(presentation: Presentation, context: ReadContext): Promise<TextChoice[]> {
  const { source, mpd } = presentation;
  const { diagnostics } = context;
  const { listMp4Captions } = await import('../captions/mp4.js');
  const pieces: ChannelPiece[] = [];
  for (const [period, window] of await presentation.windowsOf(mpd.periods, diagnostics)) {
    const videos = period.sets.filter(({ kind }) => kind === 'video');
    const set = videos.find(signalsCaptions) ?? videos.find(({ special }) => !special);
    const representation = set?.representations.find(isInMp4);
    if (!set || !representation) continue;
    const files = new SegmentFiles(source, await listSegments(source, period, representation));
    const { file, segments } = await openMovie(files, diagnostics);
    const origin = originIn(files.segments, file.tracks[0]?.timescale ?? 1);
    for (const choice of await listMp4Captions(file, context, { segments, origin })) {
      pieces.push({ choice, window, language: signalledChannels(set).get(choice.select) });
    }
    const missing = files.describeMissing();
    if (missing !== undefined) diagnostics.warn('dash-segment-missing', `${missing}; their captions are lost`);
  }
  return joinChannels(pieces, diagnostics);
}
