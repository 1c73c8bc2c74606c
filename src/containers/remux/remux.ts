import type { ByteSource } from '../../bytes/source.js';
import { timedSegmentWriter, writeInitSegment } from '../mp4/write/fragmented.js';
import { readPes } from '../ts/read/demux.js';
import { AudioRemuxer } from './audio.js';
import type { MediaStream } from './streams.js';
import type { MediaFacts, RemuxSetting, TrackRemuxer } from './track.js';
import { VideoRemuxer } from './video.js';

export interface RemuxedSegment {
  readonly stream: MediaStream;
  readonly data: Uint8Array;
  /** In the track's ticks of programme time. */
  readonly start: number;
  readonly duration: number;
}

export interface RemuxedTrack {
  readonly stream: MediaStream;
  readonly facts: MediaFacts;
  readonly timescale: number;
  /** Known only at the end, since it says whether the parameter sets change. */
  readonly init: Uint8Array;
}

export interface RemuxRequest extends RemuxSetting {
  readonly source: ByteSource;
  readonly streams: readonly MediaStream[];
  /** Whether each segment is a file of its own. */
  readonly standalone: boolean;
  readonly progress: (fraction: number) => void;
  readonly onSegment: (segment: RemuxedSegment) => Promise<void> | void;
}

/** One pass over a transport stream, which hands over each track's segments in order as they fill. */
export async function remux(request: RemuxRequest): Promise<RemuxedTrack[]> {
  const { source, streams, standalone, diagnostics } = request;
  const tracks = new Map(
    streams.map((stream) => {
      const remuxer: TrackRemuxer = new (stream.kind === 'video' ? VideoRemuxer : AudioRemuxer)(stream.pid, request);
      const write = timedSegmentWriter({ standalone });
      const drain = async (): Promise<void> => {
        for (const { samples, start, duration } of remuxer.cuts.splice(0)) {
          await request.onSegment({ stream, data: write(samples), start, duration });
        }
      };
      return [stream.pid, { stream, remuxer, drain }];
    }),
  );

  let reached = 0;
  for await (const pes of readPes(source, tracks.keys(), diagnostics)) {
    const track = tracks.get(pes.pid);
    track?.remuxer.push(pes);
    if (track?.remuxer.cuts.length) await track.drain();
    reached = Math.max(reached, pes.offset);
    request.progress(reached / source.size);
  }

  const results: RemuxedTrack[] = [];
  for (const { stream, remuxer, drain } of tracks.values()) {
    const { facts, format, mediaStart } = remuxer.end();
    await drain();
    const init = writeInitSegment({ ...format, brands: [] }, { language: stream.language ?? 'und' }, mediaStart);
    results.push({ stream, facts, timescale: format.timescale, init });
  }
  return results;
}
