import type { ByteSource } from '../../../bytes/source.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import { add, earlier, later, subtract, ZERO, type Flicks } from '../../../model/time.js';
import { editTolerance, showingsOf } from './edits.js';
import { walkSamples } from './placed-samples.js';
import { openMp4, type Mp4File, type Mp4Track } from './read.js';
import { isLiveClock } from './stored-track.js';
import { sampleRuns } from './walk.js';

/** A programme's timing. Time 0 is its first frame shown. */
export interface Mp4Media {
  readonly duration: Flicks;
  /** Rising; empty where there is no video. */
  readonly keyFrames: readonly Flicks[];
  readonly timescale: number;
}

/** More frames than any codec reorders. */
const OPENING_FRAMES = 32;

function leadingTrack({ tracks }: Mp4File): Mp4Track | undefined {
  const chapters = new Set(tracks.flatMap(({ chapterTracks }) => chapterTracks));
  const first = (handler: string): Mp4Track | undefined =>
    tracks.find((track) => track.handler === handler && !chapters.has(track.id));
  return first('vide') ?? first('soun');
}

/** The presentation time of the first frame shown; undefined if there is no programme, or it is on a live clock. */
export async function firstFrameTime(file: Mp4File): Promise<Flicks | undefined> {
  const track = leadingTrack(file);
  if (!track || isLiveClock(await originOf(file, track), track)) return undefined;
  // Damage in the programme is no fault of the text.
  const unheard = new Diagnostics();
  const starts: Flicks[] = [];
  for await (const samples of walkSamples(file, track, unheard)) {
    for (const { start, shown } of samples) if (shown) starts.push(start);
    if (starts.length >= OPENING_FRAMES) break;
  }
  const [opening] = showingsOf(file, track, unheard);
  if (!opening || starts.length === 0) return undefined;
  return [starts.reduce(earlier), add(opening.start, opening.shift), ZERO].reduce(later);
}

/** Takes the timing of the first video track, or else of the first audio track, from the sample tables alone. */
export async function probeMp4Media(source: ByteSource, diagnostics: Diagnostics): Promise<Mp4Media> {
  const about = diagnostics.about(source.name);
  const file = await openMp4(source, about);
  const track = leadingTrack(file);
  if (!track) throw about.error('media-no-programme', 'the file has no video or audio track to time the text by');

  const origin = await originOf(file, track);
  const keyFrames: Flicks[] = [];
  let [start, end] = [Infinity as Flicks, -Infinity as Flicks];
  for await (const samples of walkSamples(file, track, about, { origin })) {
    for (const sample of samples) {
      if (!sample.shown) continue;
      start = earlier(start, sample.start);
      end = later(end, sample.end);
      if (sample.sync && track.handler === 'vide') keyFrames.push(sample.start);
    }
  }
  // An edit may begin or end inside a sample.
  const showings = origin === 0n ? showingsOf(file, track, about) : [];
  const [opening, closing] = [showings[0], showings.at(-1)];
  if (opening) start = later(start, add(opening.start, opening.shift));
  if (closing && closing.end + closing.shift < end - editTolerance(file)) end = add(closing.end, closing.shift);
  if (end <= start) throw about.error('media-no-programme', `track ${track.id} has no samples; is it an init segment?`);
  return {
    duration: subtract(end, start),
    keyFrames: [...new Set(keyFrames.map((time) => later(subtract(time, start), ZERO)))].sort((a, b) => a - b),
    timescale: track.timescale,
  };
}

/** A fragmented track's first decode time, which may be a live clock. Faults are left for the full walk to report. */
async function originOf(file: Mp4File, track: Mp4Track): Promise<bigint> {
  for await (const { base } of sampleRuns(file, track, new Diagnostics())) return base;
  return 0n;
}
