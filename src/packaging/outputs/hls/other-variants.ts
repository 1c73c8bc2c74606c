import type { ByteSource } from '../../../bytes/source.js';
import { clockDifference, TS_CLOCK } from '../../../containers/ts/clock.js';
import { hasVideo, mediaVariants, type Master } from '../../../manifests/hls/master.js';
import { followPlaylist, type MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { CLOCK_TOLERANCE, isReadable } from '../../../manifests/hls/period-clock.js';
import { TimestampReader } from '../../../manifests/hls/timestamps.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { toTicks } from '../../../model/time.js';
import type { TitleRun } from './title-runs.js';

/** More than any bit rate ladder has. */
const MOST_COMPARED = 32;

/** One text track serves every variant, which is right only if they share the video's clock (RFC 8216, 6.2.4). */
export async function warnOfOtherClocks(
  { manifest, master, video, first }: { manifest: ByteSource; master: Master; video: MediaPlaylist; first: TitleRun },
  diagnostics: Diagnostics,
): Promise<void> {
  const [model, ...rest] = mediaVariants(master);
  const others = rest.filter((variant) => variant.uri !== model?.uri && (hasVideo(variant) || !variant.codecs));
  for (const { uri, line } of new Map(
    others.slice(0, MOST_COMPARED).map((variant) => [variant.uri, variant]),
  ).values()) {
    const place = { line: line.number };
    try {
      const difference = await differenceFrom(video, first, await followPlaylist(manifest, master, uri));
      if (difference === undefined) continue;
      diagnostics.warn(
        'hls-variants-differ',
        `${difference}, so the text will be wrong while this variant plays`,
        place,
      );
    } catch (error) {
      // Even a fault that may pass, since a master may list a spare server that is down.
      if (!(error instanceof CuepackError)) throw error;
      const message = `the variant is taken to share the first one's clock; ${error.input ?? 'its playlist'}: ${error.message}`;
      diagnostics.warn('hls-variant-unread', message, place);
    }
  }
}

async function differenceFrom(
  video: MediaPlaylist,
  first: TitleRun,
  other: MediaPlaylist,
): Promise<string | undefined> {
  const sequences = ({ periods }: MediaPlaylist): string => periods.map(({ sequence }) => sequence).join();
  if (sequences(video) !== sequences(other)) return "the variant's discontinuities are not those of the first";
  const segment = other.periods[first.position]?.segments.find(isReadable);
  if (!segment || first.stretch.format === undefined) return undefined;
  const { ticks } = await new TimestampReader(other.source).read(segment, true);
  const apart = clockDifference(ticks - toTicks(segment.offset, TS_CLOCK), first.timestamp);
  return Math.abs(apart) > CLOCK_TOLERANCE
    ? `the variant's timestamps are ${(apart / TS_CLOCK).toFixed(3)} s from those of the first`
    : undefined;
}
