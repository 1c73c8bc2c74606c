import type { OutputSink } from '../../../bytes/sink.js';
import type { RemuxedTrack, RemuxRequest } from '../../../containers/remux/remux.js';
import { streamsToRemux, type MediaStream } from '../../../containers/remux/streams.js';
import type { MediaFacts } from '../../../containers/remux/track.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { OutputSetting } from '../output.js';
import { samePlan, SharedFolders } from '../folders/shared-folders.js';
import { withStaged } from './staged-files.js';
import {
  layOutSingleFile,
  measureBandwidth,
  type MeasuredSegment,
  type Parts,
  type WrittenFragments,
} from './written-track.js';

/**
 * A video or audio track on the text's timeline. Its segments are cut at key frames and AAC frames, and may start
 * after 0 or be fewer than the plan's, so a manifest must list their own times.
 */
export type MediaTrack = WrittenFragments & MediaFacts & { readonly id: string; readonly language?: string };

export interface MediaTracksRequest {
  readonly plan: SegmentPlan;
  readonly singleFile?: boolean;
  readonly progress?: (fraction: number) => void;
}

type Pass = Omit<RemuxRequest, 'onSegment' | 'standalone'>;

const folders = new SharedFolders<MediaTracksRequest, MediaTrack[]>(
  (a, b) => (a.singleFile ?? false) === (b.singleFile ?? false) && samePlan(a.plan, b.plan),
);

/**
 * Remuxes the job's media into `media/<track>/`, video first, once for all outputs that ask for the same.
 * There are no tracks unless the media is a transport stream.
 */
export async function writeMediaTracks(
  setting: Pick<OutputSetting, 'job' | 'media' | 'sink' | 'diagnostics'>,
  request: MediaTracksRequest,
): Promise<MediaTrack[]> {
  const { job, media, sink } = setting;
  if (!media?.ts) return [];
  const diagnostics = setting.diagnostics.about(media.source.name);
  const pass: Pass = {
    source: media.source,
    programme: media.ts,
    streams: streamsToRemux(media.ts, diagnostics),
    edges: request.plan.edges,
    diagnostics,
    progress: request.progress ?? (() => undefined),
  };
  const write = request.singleFile ? writeSingleFiles : writeSeparateFiles;
  return folders.claim(job, 'media', request, (root) => write(sink, root, pass));
}

/** mux.js is loaded only by jobs that need it. */
async function remux(request: RemuxRequest): Promise<RemuxedTrack[]> {
  return (await import('../../../containers/remux/remux.js')).remux(request);
}

function describe(
  { stream: { id, language }, facts, timescale }: RemuxedTrack,
  root: string,
  parts: Parts,
): MediaTrack {
  const folder = `${root}/${id}`;
  return { id, language, folder, timescale, ...facts, ...parts, ...measureBandwidth(parts.segments, timescale) };
}

/** Remuxes, and gives each track with the sizes and times of its segments. `keep` gets each segment and its number. */
async function measure(
  pass: Pass,
  standalone: boolean,
  keep?: (stream: MediaStream, number: number, data: Uint8Array) => Promise<void>,
): Promise<(RemuxedTrack & { measured: MeasuredSegment[] })[]> {
  const lists = new Map(pass.streams.map((stream) => [stream, new Array<MeasuredSegment>()]));
  const tracks = await remux({
    ...pass,
    standalone,
    onSegment({ stream, data, start, duration }) {
      const number = lists.get(stream)?.push({ size: data.length, start, duration }) ?? 0;
      return keep?.(stream, number, data);
    },
  });
  return tracks.map((track) => ({ ...track, measured: lists.get(track.stream) ?? [] }));
}

async function writeSeparateFiles(sink: OutputSink, root: string, pass: Pass): Promise<MediaTrack[]> {
  const pathOf = ({ id }: MediaStream, number: number): string => `${root}/${id}/${number}.m4s`;
  // Staged, because `write` queues many files at once, and these are megabytes each.
  const tracks = await measure(pass, true, async (stream, number, data) => {
    await withStaged(sink, [pathOf(stream, number)], async ([file]) => file?.write(data));
  });
  const written: MediaTrack[] = [];
  for (const track of tracks) {
    const init = { path: `${root}/${track.stream.id}/init.mp4`, offset: 0, size: track.init.length };
    await sink.write(init.path, track.init);
    const segments = track.measured.map((each, index) => ({
      path: pathOf(track.stream, index + 1),
      offset: 0,
      ...each,
    }));
    written.push(describe(track, root, { init, segments }));
  }
  return written;
}

/** The index comes first in the file, so one pass measures and a second one writes. */
async function writeSingleFiles(sink: OutputSink, root: string, pass: Pass): Promise<MediaTrack[]> {
  const measured = await measure({ ...pass, progress: (fraction) => pass.progress(fraction / 2) }, false);
  const tracks = measured.map((track) => ({
    track,
    ...layOutSingleFile(`${root}/${track.stream.id}/track.mp4`, track.init, track.timescale, track.measured),
  }));
  const paths = tracks.map(({ parts }) => parts.init.path);
  await withStaged(sink, paths, async (files) => {
    for (const [index, { head }] of tracks.entries()) await files[index]?.write(head);
    await remux({
      ...pass,
      standalone: false,
      diagnostics: new Diagnostics(pass.diagnostics.input),
      progress: (fraction) => pass.progress((1 + fraction) / 2),
      onSegment: ({ stream, data }) => files[pass.streams.indexOf(stream)]?.write(data),
    });
  });
  return tracks.map(({ track, parts }) => describe(track, root, parts));
}
