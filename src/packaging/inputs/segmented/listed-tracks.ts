import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { choose, type Choice } from '../../../formats/selection.js';
import { later, ZERO, type Flicks } from '../../../model/time.js';
import type { Role, Subtitles } from '../../../model/track.js';
import { isCaptionSelect, type TextChoice } from '../captions/choices.js';

/** A text track as a manifest lists it. `select` is its number. */
export interface ListedTrack extends Choice {
  /** What else `select` may call it. */
  readonly names: readonly string[];
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  /** Given if cuepack wrote it; the codecs of one track share it. */
  readonly identity?: string;
}

/** The track or caption channel that the job selects, or the only one. */
export async function readChosen<Track extends ListedTrack>(
  tracks: readonly Track[],
  context: ReadContext,
  read: { track(track: Track): Promise<Subtitles>; captions(): Promise<TextChoice[]> },
): Promise<Subtitles> {
  const choices = tracks.map((track) => ({ ...track, read: () => read.track(track) }));
  // Captions are looked for only where they may be meant, since that means reading all the video.
  const wantsCaptions = context.select === undefined ? tracks.length === 0 : isCaptionSelect(context.select);
  const captions = wantsCaptions ? await read.captions() : [];
  const select = trackMeant(tracks, context.select)?.select ?? context.select;
  return choose([...choices, ...captions], { ...context, select }).read();
}

/** The track that is meant where `select` is no track's number: by name, by language, or by there being one. */
function trackMeant(tracks: readonly ListedTrack[], select: string | undefined): ListedTrack | undefined {
  if (tracks.some((track) => track.select === select)) return undefined;
  const only = (found: readonly ListedTrack[]): ListedTrack | undefined => {
    const [first] = found;
    return found.every((each) => each === first || (each.identity && each.identity === first?.identity))
      ? first
      : undefined;
  };
  if (select === undefined) return only(tracks);
  const language = canonicalLanguage(select);
  return (
    only(tracks.filter(({ names }) => names.includes(select))) ??
    only(tracks.filter((track) => language !== undefined && track.language === language))
  );
}

/** Cues in programme time, with what the manifest says of their track and of the programme's `end`. */
export const asListed = (subtitles: Subtitles, track: ListedTrack, end: Flicks): Subtitles => ({
  ...subtitles,
  // A cue's line is one of its segment's, and a message would give it as the manifest's.
  cues: subtitles.cues.map((cue) => ({ ...cue, sourceLine: undefined })),
  programmeStart: ZERO,
  language: track.language === 'und' ? (subtitles.language ?? 'und') : (track.language ?? subtitles.language),
  role: track.role ?? subtitles.role,
  label: track.label ?? subtitles.label,
  end: later(end, subtitles.end ?? ZERO),
});
