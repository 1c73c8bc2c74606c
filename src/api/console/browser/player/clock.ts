import { type Job, signedUrl, urlOf } from '../api.js';
import { Fault } from '../fault.js';

// A player refuses a manifest that has only text, so the console gives it the service's silent track as a clock, in
// place of any video and audio. The text's own files are played as they were written.

export const CLOCK = {
  segmentSeconds: 16,
  codecs: 'mp4a.40.2',
  url: (name: string): string => urlOf(`console/clock/${name}`),
} as const;

export interface Manifest {
  readonly hasMedia: boolean;
  /** It keeps the text tracks whose markup `isOwn` accepts. */
  withClock(isOwn: (markup: string) => boolean): string | Promise<string>;
}

export async function fetchFile(job: Job, path: string): Promise<Response> {
  const response = await fetch(signedUrl(job, path));
  if (!response.ok) throw new Fault({ message: `the service answered with status ${response.status}`, input: path });
  return response;
}
