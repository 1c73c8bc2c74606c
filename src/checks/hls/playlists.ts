import { findTag, type MediaPlaylist } from '../../manifests/hls/media-playlist.js';
import type { Finding } from '../../model/finding.js';
import { SECOND, subtract, toSeconds } from '../../model/time.js';
import { SEGMENT_SLACK } from './text-segments.js';

/** Checks a media playlist's own tags. */
export function checkMediaPlaylist(playlist: MediaPlaylist): Finding[] {
  const { source, segments } = playlist;
  const findings: Finding[] = [];
  const add = (code: string, clause: string, line: number | undefined, message: string): unknown =>
    findings.push({ code, severity: 'error', message, clause: `RFC 8216, ${clause}`, input: source.name, line });

  const target = findTag(playlist, 'EXT-X-TARGETDURATION');
  const long = segments.find(({ duration }) => Math.round(duration / SECOND) > Number(target?.value));
  if (!/^\d+$/.test(target?.value ?? '')) {
    add('hls-target-duration', '4.3.3.1', target?.number, 'the playlist has no EXT-X-TARGETDURATION in whole seconds');
  } else if (long) {
    add(
      'hls-target-duration',
      '4.3.3.1',
      long.line,
      `a segment of ${toSeconds(long.duration)} s is longer than the target duration`,
    );
  }

  const version = findTag(playlist, 'EXT-X-VERSION');
  const needs = [
    [playlist.iFramesOnly ? 5 : 6, 'EXT-X-MAP', segments.some(({ init }) => init)],
    [4, 'EXT-X-BYTERANGE', segments.some(({ start }) => start !== undefined)],
    [3, 'a fraction in EXTINF', segments.some(({ duration }) => duration % SECOND !== 0)],
  ] as const;
  const [needed = 1, feature = ''] = needs.find(([, , isUsed]) => isUsed) ?? [];
  if (Number(version?.value ?? 1) < needed)
    add('hls-version-low', '7', version?.number, `${feature} needs EXT-X-VERSION ${needed}`);
  return findings;
}

/** Checks that a text playlist has the video's periods and length. */
export function checkAgainstVideo(text: MediaPlaylist, video: MediaPlaylist): Finding[] {
  if (text.live || video.live) return [];
  const place = { input: text.source.name, clause: 'RFC 8216, 6.2.4' };
  const findings: Finding[] = [];
  const sequences = ({ periods }: MediaPlaylist): string => periods.map(({ sequence }) => sequence).join();
  if (sequences(text) !== sequences(video)) {
    const range = ({ periods }: MediaPlaylist): string =>
      `${periods[0]?.sequence ?? 0} to ${periods.at(-1)?.sequence ?? 0}`;
    const message = `the text has discontinuity sequence numbers ${range(text)} and the video ${range(video)}, so players cannot match their clocks`;
    findings.push({ code: 'hls-discontinuities-differ', severity: 'error', message, ...place });
  }
  const short = subtract(video.duration, text.duration);
  if (short > SEGMENT_SLACK) {
    const message = `the text ends ${toSeconds(short).toFixed(3)} s before the video, and some players stop there`;
    findings.push({ code: 'hls-text-short', severity: 'warning', message, ...place });
  }
  return findings;
}
