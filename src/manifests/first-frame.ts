import type { Mp4File, Mp4Part } from '../containers/mp4/read/read.js';
import { sampleRuns } from '../containers/mp4/read/walk.js';
import { Diagnostics } from '../model/diagnostics.js';

/**
 * When a browser shows the first frame of a movie and its `segments`, on the media's own clock, in ticks of `timescale`.
 * It reads no further than the first fragment's header.
 */
export async function firstFrameTime(
  file: Mp4File,
  segments: readonly Mp4Part[],
  timescale: number,
): Promise<bigint | undefined> {
  const handledBy = (handler: string): Mp4File['tracks'] => file.tracks.filter((track) => track.handler === handler);
  const [track] = [...handledBy('vide'), ...handledBy('soun'), ...file.tracks];
  if (!track) return undefined;
  // Damage to the media is not for a subtitle job to report.
  for await (const { base, samples } of sampleRuns(file, track, new Diagnostics(), segments)) {
    if (samples.length === 0) continue;
    const earliest = samples.reduce(
      (least, each) => Math.min(least, each.decodeTime + each.compositionOffset),
      Infinity,
    );
    // Of an edit list, browsers follow only a first edit that skips into the media; CMAF allows no other.
    const skipped = track.edits[0]?.mediaTime ?? 0n;
    const shown = base + BigInt(earliest) - (skipped > 0n ? skipped : 0n);
    const own = BigInt(track.timescale);
    return shown > 0n ? (shown * BigInt(timescale) + own / 2n) / own : 0n;
  }
  return undefined;
}
