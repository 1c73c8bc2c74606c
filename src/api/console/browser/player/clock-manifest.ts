import { urlOf } from '../api.js';

// A player refuses a manifest that has only text. These give it the service's silent track as a clock, in place of
// any video and audio. The text is left as it was written.

const SEGMENT_SECONDS = 16;
const CODECS = 'mp4a.40.2';
const clockUrl = (name: string): string => urlOf(`console/clock/${name}`);

export interface Manifest {
  readonly hasMedia: boolean;
  withClock(): Promise<string>;
}

function isText(set: Element): boolean {
  const kinds = [set, ...set.children].flatMap((each) =>
    ['contentType', 'mimeType'].map((name) => each.getAttribute(name) ?? ''),
  );
  return !kinds.some((kind) => /^(?:video|audio|image)\b/.test(kind));
}

export function dashManifest(text: string): Manifest {
  const mpd = new DOMParser().parseFromString(text, 'application/xml');
  const media = [...mpd.getElementsByTagNameNS('*', 'AdaptationSet')].filter((set) => !isText(set));

  function add(parent: Element, name: string, attributes: Readonly<Record<string, string | number>>): Element {
    const element = mpd.createElementNS(parent.namespaceURI, parent.prefix ? `${parent.prefix}:${name}` : name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
    return parent.appendChild(element);
  }

  return {
    hasMedia: media.length > 0,
    withClock() {
      for (const set of media) set.remove();
      for (const period of mpd.getElementsByTagNameNS('*', 'Period')) {
        const set = add(period, 'AdaptationSet', { contentType: 'audio', mimeType: 'audio/mp4' });
        add(add(set, 'Representation', { id: 'clock', codecs: CODECS, bandwidth: 4000 }), 'SegmentTemplate', {
          timescale: 1,
          duration: SEGMENT_SECONDS,
          startNumber: 0,
          presentationTimeOffset: 0,
          initialization: clockUrl('init.mp4'),
          media: clockUrl('$Number$.m4s'),
        });
      }
      return Promise.resolve(new XMLSerializer().serializeToString(mpd));
    },
  };
}

function clockPlaylist(duration: number, origin: number): string {
  const segments = Array.from({ length: Math.ceil(duration / SEGMENT_SECONDS) }, (_, number) => {
    const seconds = Math.min(SEGMENT_SECONDS, duration - number * SEGMENT_SECONDS);
    return `#EXTINF:${seconds.toFixed(3)},\n${clockUrl(`${number}.m4s?origin=${origin}`)}`;
  });
  const head = ['#EXTM3U', '#EXT-X-VERSION:6', `#EXT-X-TARGETDURATION:${SEGMENT_SECONDS}`, '#EXT-X-PLAYLIST-TYPE:VOD'];
  return [...head, `#EXT-X-MAP:URI="${clockUrl('init.mp4')}"`, ...segments, '#EXT-X-ENDLIST', ''].join('\n');
}

/** HLS text is timed against the media's timestamps, so the clock starts at `originSeconds`, as the media would. */
export function hlsManifest(
  text: string,
  timing: () => Promise<{ duration: number; originSeconds: number }>,
): Manifest {
  const lines = text.split(/\r?\n/);
  const variants = lines.filter((line) => line.startsWith('#EXT-X-STREAM-INF:'));
  const renditions = lines.filter((line) => /^#EXT-X-MEDIA:(?:.*,)?TYPE=SUBTITLES/.test(line));
  return {
    hasMedia: variants.some((line) => /RESOLUTION=|mp4a\./.test(line)),
    async withClock() {
      const { duration, originSeconds } = await timing();
      const uri = `data:application/x-mpegurl;base64,${btoa(clockPlaylist(duration, originSeconds))}`;
      const groups = new Set(renditions.map((line) => /GROUP-ID=("[^"]*")/.exec(line)?.[1] ?? ''));
      const clocks = Array.from(groups, (group) => {
        const stpp = /stpp[\w.]*/.exec(variants.find((line) => line.includes(`SUBTITLES=${group}`)) ?? '') ?? [];
        return `#EXT-X-STREAM-INF:BANDWIDTH=4000,CODECS="${[CODECS, ...stpp].join()}",SUBTITLES=${group}\n${uri}`;
      });
      return ['#EXTM3U', ...renditions, ...clocks, ''].join('\n');
    },
  };
}
