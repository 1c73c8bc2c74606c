import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ffmpegTitle, shakaTitle } from './titles.js';

/** The seconds after which a 90 kHz clock of 33 bits wraps. */
export const WRAP_SECONDS = 2 ** 33 / 90_000;

/** Has FFmpeg make an HLS title in a new folder, and gives its master. Its media playlist is `video.m3u8`. */
export function ffmpegHls(programme: string, folder: string, flags = ''): string {
  const options = '-f hls -hls_time 2 -hls_playlist_type vod -master_pl_name master.m3u8';
  ffmpegTitle(programme, folder, `${options} ${flags} video.m3u8`);
  return path.join(folder, 'master.m3u8');
}

/** The same by Shaka Packager, with the audio in a rendition of its own. */
export function shakaHls(programme: string, folder: string, files: (stream: string) => string, flags = ''): string {
  const named = (stream: string): string => `${files(stream)},playlist_name=${stream}.m3u8`;
  shakaTitle(programme, folder, named, `--hls_master_playlist_output master.m3u8 ${flags}`.trim());
  return path.join(folder, 'master.m3u8');
}

export const inTsSegments = (stream: string): string => `segment_template=${stream}/$Number$.ts`;

/**
 * Puts the first segment of the title in `advert`, which must lie beside it, after the third segment of one of FFmpeg's.
 * The result's master is `with-advert.m3u8`.
 */
export function withAdvert(master: string, advert: string): void {
  const read = (of: string): string => readFileSync(path.join(of, '../video.m3u8'), 'utf8');
  const mapOf = (playlist: string): string => /^#EXT-X-MAP.*\n/m.exec(playlist)?.[0] ?? '';
  const segmentsOf = (playlist: string): string[] => playlist.match(/^#EXTINF.*\n.*\n/gm) ?? [];
  const [main, other] = [read(master), read(advert)];
  const spot = (mapOf(other) + segmentsOf(other)[0]!).replace(
    /URI="|,\n/g,
    `$&../${path.basename(path.dirname(advert))}/`,
  );
  const third = segmentsOf(main)[2]!;
  const spliced = `${third}#EXT-X-CUE-OUT:2.002\n#EXT-X-DISCONTINUITY\n${spot}#EXT-X-CUE-IN\n#EXT-X-DISCONTINUITY\n${mapOf(main)}`;
  writeFileSync(path.join(master, '../break.m3u8'), main.replace(third, spliced));
  writeFileSync(
    path.join(master, '../with-advert.m3u8'),
    readFileSync(master, 'utf8').replace('video.m3u8', 'break.m3u8'),
  );
}
