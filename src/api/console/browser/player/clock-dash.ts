import type { Job } from '../api.js';
import { CLOCK, fetchFile, type Manifest } from './clock.js';

function isText(set: Element): boolean {
  const kinds = [set, ...set.children].flatMap((each) =>
    ['contentType', 'mimeType'].map((name) => each.getAttribute(name) ?? ''),
  );
  return !kinds.some((kind) => /^(?:video|audio|image)\b/.test(kind));
}

export async function dashManifest(job: Job, path: string): Promise<Manifest> {
  const text = await (await fetchFile(job, path)).text();
  const mpd = new DOMParser().parseFromString(text, 'application/xml');
  const sets = [...mpd.getElementsByTagNameNS('*', 'AdaptationSet')];

  function add(parent: Element, name: string, attributes: Readonly<Record<string, string | number>>): Element {
    const element = mpd.createElementNS(parent.namespaceURI, parent.prefix ? `${parent.prefix}:${name}` : name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
    return parent.appendChild(element);
  }

  return {
    hasMedia: !sets.every(isText),
    withClock(isOwn) {
      for (const set of sets) if (!isText(set) || !isOwn(set.outerHTML)) set.remove();
      for (const period of mpd.getElementsByTagNameNS('*', 'Period')) {
        const set = add(period, 'AdaptationSet', { contentType: 'audio', mimeType: 'audio/mp4' });
        add(add(set, 'Representation', { id: 'clock', codecs: CLOCK.codecs, bandwidth: 4000 }), 'SegmentTemplate', {
          timescale: 1,
          duration: CLOCK.segmentSeconds,
          startNumber: 0,
          presentationTimeOffset: 0,
          initialization: CLOCK.url('init.mp4'),
          media: CLOCK.url('$Number$.m4s'),
        });
      }
      return new XMLSerializer().serializeToString(mpd);
    },
  };
}
