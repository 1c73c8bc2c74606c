import { canonicalLanguage } from '../../formats/language-codes.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { pidName } from '../ts/packet.js';
import type { TsProgramme } from '../ts/read/programme.js';
import { languageOf, natureOf, StreamType } from '../ts/stream-types.js';
import { cannotRemux } from './track.js';

/** An elementary stream that becomes a track. */
export interface MediaStream {
  /** `video`, `audio`, `audio-2` … */
  readonly id: string;
  readonly kind: 'video' | 'audio';
  readonly pid: number;
  readonly language?: string;
}

/** The first video and all the audio. Any other codec is refused, as a title that lacks it would look finished. */
export function streamsToRemux(programme: TsProgramme, diagnostics: Diagnostics): MediaStream[] {
  const present = programme.streams.filter(
    (stream) => natureOf(stream).kind !== 'other' && programme.packetsByPid.has(stream.pid),
  );
  const foreign = present.filter(({ streamType }) => streamType !== StreamType.H264 && streamType !== StreamType.Aac);
  if (foreign.length > 0) {
    const named = foreign.map((stream) => `${natureOf(stream).name} (${pidName(stream.pid)})`).join(' and ');
    throw cannotRemux(`the programme has ${named}, and only H.264 and AAC in ADTS can be remuxed`, diagnostics);
  }
  const video = present.find(({ streamType }) => streamType === StreamType.H264);
  const audio = present.filter(({ streamType }) => streamType === StreamType.Aac);
  if (!video && audio.length === 0) throw diagnostics.error('media-no-programme', 'the stream has no video or audio');
  for (const stream of programme.streams.filter((each) => each !== video && !audio.includes(each))) {
    const { kind, name } = natureOf(stream);
    const hasPackets = programme.packetsByPid.has(stream.pid);
    if (kind === 'other' && !hasPackets) continue;
    const cause = !hasPackets
      ? 'has no packets'
      : kind === 'other'
        ? 'is neither video nor audio'
        : 'is a second video';
    diagnostics.once('media-stream-skipped', `${pidName(stream.pid)} (${name}) ${cause}; it is not remuxed`);
  }
  const audioStreams = audio.map((stream, index): MediaStream => {
    const language = canonicalLanguage(languageOf(stream) ?? 'und');
    const id = index === 0 ? 'audio' : `audio-${index + 1}`;
    return { id, kind: 'audio', pid: stream.pid, ...(language !== undefined && language !== 'und' && { language }) };
  });
  return video ? [{ id: 'video', kind: 'video', pid: video.pid }, ...audioStreams] : audioStreams;
}
