import type { ByteSource } from '../../../bytes/source.js';
import { blaming, CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { add, fromTicks, subtract, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import { bodyOf, type HeldBox } from './children.js';
import { lastStartingBy, showingsOf } from './edits.js';
import { parseMovie, type Mp4Track } from './movie.js';
import { topLevelBoxes } from './top-level.js';
import { holdBox, sampleRuns, type Mp4File, type Mp4Part, type Segments } from './walk.js';
import { SourceWindow } from './window.js';

export type { Mp4File, Mp4Part, Mp4Track, Segments };
export { nalLengthSize } from './sample-entry.js';
export { readSegmentIndex, type SegmentIndex } from '../segment-index.js';
export { readStoredTrack } from './stored-track.js';

/** Reads a file's or an init segment's `moov`, wherever it lies, and nothing else. */
export function openMp4(input: ByteSource | Mp4Part, diagnostics: Diagnostics): Promise<Mp4File> {
  const part = 'source' in input ? input : { source: input };
  return blaming(part.source.name, async () => {
    const window = new SourceWindow(part.source);
    let brands: string[] = [];
    let hasFragments = false;
    for await (const header of topLevelBoxes(window, part.start, Math.min(part.end ?? Infinity, part.source.size))) {
      if (header.type === 'ftyp' && header.size <= 1024) brands = parseBrands(await holdBox(window, header));
      if (header.type === 'moov') return { ...parseMovie(await holdBox(window, header), diagnostics), part, brands };
      hasFragments ||= header.type === 'moof';
    }
    if (hasFragments) {
      const message = 'this is a media segment without its init segment; give the manifest, or join the two files';
      throw new CuepackError('mp4-init-missing', message);
    }
    throw new CuepackError('mp4-movie-missing', 'there is no "moov" box; the file is cut short or was never finished');
  });
}

function parseBrands(ftyp: HeldBox): string[] {
  const body = bodyOf(ftyp);
  const words = Array.from({ length: body.remaining >> 2 }, () => body.ascii(4));
  return [...new Set(words.filter((_, index) => index !== 1))];
}

/** A sample of any track in presentation time, with its bytes still in the file. */
export interface PlacedSample extends Interval {
  readonly offset: number;
  readonly size: number;
  readonly sync: boolean;
  /** Which of the track's descriptions applies, counted from 0. */
  readonly description: number;
  /** False where the edit list hides the whole sample. It is still needed for decoding. */
  readonly shown: boolean;
  /** The sample's bytes, or `length` of them from `from`. Neighbouring reads share one request. */
  read(from?: number, length?: number): Promise<Uint8Array>;
}

export interface WalkOptions {
  /** The media segments that follow an init segment. */
  readonly segments?: Segments;
  /** Ticks that are subtracted from every time before it is rounded, such as a `presentationTimeOffset`. */
  readonly origin?: bigint;
}

/** A track's samples in decode order, some at a time, in flat memory. A sample that two edits show comes once. */
export async function* walkSamples(
  file: Mp4File,
  track: Mp4Track,
  diagnostics: Diagnostics,
  { segments, origin = 0n }: WalkOptions = {},
): AsyncGenerator<PlacedSample[]> {
  const showings = showingsOf(file, track, diagnostics).sort((a, b) => a.start - b.start);
  const originTime = fromTicks(origin, track.timescale);
  for await (const { base, samples, window } of sampleRuns(file, track, diagnostics, segments)) {
    const at = (ticks: number): Flicks => fromTicks(Number(base - origin) + ticks, track.timescale);
    yield samples.map(({ offset, size, sync, description, decodeTime, compositionOffset, duration }) => {
      const start = at(decodeTime + compositionOffset);
      const end = at(decodeTime + compositionOffset + duration);
      const lastMoment = add(end > start ? subtract(end, 1 as Flicks) : start, originTime);
      const index = lastStartingBy(showings, lastMoment);
      const showing = showings[Math.max(index, 0)];
      const shift = showing?.shift ?? ZERO;
      return {
        start: add(start, shift),
        end: add(end, shift),
        offset,
        size,
        sync,
        description,
        shown: index >= 0 && showing !== undefined && add(start, originTime) < showing.end,
        read: (from = 0, length = size) => window.read(offset + from, Math.min(length, size - from)),
      };
    });
  }
}
