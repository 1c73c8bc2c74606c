import type { Report } from '../../../../packaging/report/report.js';
import type { Job } from '../api.js';
import { CLOCK, fetchFile, type Manifest } from './clock.js';

/** What the report says of an HLS output. Timestamps are in 90 kHz. */
interface Facts {
  readonly originPts?: number;
  readonly periods?: readonly { readonly period: string; readonly firstPts: number }[];
  readonly renditions?: readonly { readonly playlist: string }[];
}

function clockSegments(duration: number, origin: number): string[] {
  return Array.from({ length: Math.ceil(duration / CLOCK.segmentSeconds - 1e-4) }, (_, number) => {
    const seconds = Math.min(CLOCK.segmentSeconds, duration - number * CLOCK.segmentSeconds);
    return `#EXTINF:${seconds.toFixed(6)},\n${CLOCK.url(`${number}.m4s?origin=${origin}`)}`;
  });
}

/** HLS text is timed against the media's timestamps, so the clock has the text's periods, and the media's in each. */
function clockPlaylist(textPlaylist: string, { originPts = 0, periods = [] }: Facts): string {
  const runs = textPlaylist.split(/^#EXT-X-DISCONTINUITY$/m).map((run, index) => {
    const duration = [...run.matchAll(/^#EXTINF:([\d.]+)/gm)].reduce((sum, [, seconds]) => sum + Number(seconds), 0);
    const firstPts = periods.find(({ period }) => period === `#${index + 1}`)?.firstPts ?? originPts;
    return clockSegments(duration, firstPts / 90_000).join('\n');
  });
  return [
    '#EXTM3U\n#EXT-X-VERSION:6\n#EXT-X-PLAYLIST-TYPE:VOD',
    `#EXT-X-TARGETDURATION:${CLOCK.segmentSeconds}`,
    ...(/^#EXT-X-DISCONTINUITY-SEQUENCE:\d+/m.exec(textPlaylist) ?? []),
    `#EXT-X-MAP:URI="${CLOCK.url('init.mp4')}"`,
    runs.join('\n#EXT-X-DISCONTINUITY\n'),
    '#EXT-X-ENDLIST\n',
  ].join('\n');
}

export async function hlsManifest(job: Job, path: string): Promise<Manifest> {
  const lines = (await (await fetchFile(job, path)).text()).split(/\r?\n/);
  const variants = lines.filter((line) => line.startsWith('#EXT-X-STREAM-INF:'));
  return {
    hasMedia: variants.some((line) => /RESOLUTION=|mp4a\./.test(line)),
    async withClock(isOwn) {
      const { outputs } = (await (await fetchFile(job, 'report.json')).json()) as Report;
      const facts = (outputs.find((output) => output.path === path) ?? {}) as Facts;
      const textPlaylist = await (await fetchFile(job, facts.renditions?.[0]?.playlist ?? path)).text();
      const uri = `data:application/x-mpegurl;base64,${btoa(clockPlaylist(textPlaylist, facts))}`;
      const renditions = lines.filter((line) => /^#EXT-X-MEDIA:(?:.*,)?TYPE=SUBTITLES/.test(line) && isOwn(line));
      const groups = new Set(renditions.map((line) => /GROUP-ID=("[^"]*")/.exec(line)?.[1] ?? ''));
      const clocks = Array.from(groups, (group) => {
        const stpp = /stpp[\w.]*/.exec(variants.find((line) => line.includes(`SUBTITLES=${group}`)) ?? '') ?? [];
        return `#EXT-X-STREAM-INF:BANDWIDTH=4000,CODECS="${[CLOCK.codecs, ...stpp].join()}",SUBTITLES=${group}\n${uri}`;
      });
      return ['#EXTM3U', ...renditions, ...clocks, ''].join('\n');
    },
  };
}
