import { firstFrameTime } from '../../../containers/mp4/read/media.js';
import type { Mp4File, Mp4Track } from '../../../containers/mp4/read/read.js';
import type { SampleRun } from '../../../containers/mp4/read/walk.js';
import type { ReadContext } from '../../../formats/format.js';
import type { Choice } from '../../../formats/selection.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Subtitles } from '../../../model/track.js';
import { shortSeconds } from '../../../model/wording.js';
import { isTextTrack, languageOfTrack, readTextTrack } from './text.js';

export interface Mp4Choice extends Choice {
  read(): Subtitles | Promise<Subtitles>;
}

/** In seconds. Less comes of rounding to frames. */
const SHORTEST_GAP = 0.1;

const chapterTracksOf = (file: Mp4File): Set<number> => new Set(file.tracks.flatMap((track) => track.chapterTracks));

/** The text tracks, less those that hold chapter titles. */
export function subtitleTracks(file: Mp4File): Mp4Track[] {
  const chapters = chapterTracksOf(file);
  return file.tracks.filter((track) => isTextTrack(track) && !chapters.has(track.id));
}

/** Tells of time between two fragments, which is all that is left of one that is lost. */
function gapWatcher({ id, timescale }: Mp4Track, diagnostics: Diagnostics): (run: SampleRun) => void {
  let due: bigint | undefined;
  return ({ base, fragment }) => {
    if (!fragment) return;
    const seconds = Number(base - (due ?? base)) / timescale;
    due = base + BigInt(fragment.duration);
    if (seconds < SHORTEST_GAP) return;
    const message = `track ${id} has no samples for the ${shortSeconds(seconds)} s before this fragment; any text there is missing`;
    diagnostics.warn('mp4-gap', message, { offset: fragment.offset });
  };
}

export function trackChoice(file: Mp4File, track: Mp4Track, diagnostics: Diagnostics): Mp4Choice {
  const codec = track.codec.replace(/[^\x20-\x7e]/g, '?');
  return {
    select: String(track.id),
    summary: [codec, languageOfTrack(track), track.role, track.label].filter(Boolean).join(', '),
    async read() {
      const subtitles = await readTextTrack(file, track, diagnostics, { onRun: gapWatcher(track, diagnostics) });
      const programmeStart = await firstFrameTime(file);
      return programmeStart ? { ...subtitles, programmeStart } : subtitles;
    },
  };
}

/** The CEA-608 and 708 channels in the file's video and caption tracks. */
export async function captionChoices(file: Mp4File, context: ReadContext): Promise<Mp4Choice[]> {
  if (file.tracks.every((track) => isTextTrack(track) || track.handler === 'soun')) return [];
  return (await import('../captions/mp4.js')).listMp4Captions(file, context);
}
