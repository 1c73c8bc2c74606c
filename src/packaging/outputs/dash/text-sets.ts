import type { Addressing } from '../../../manifests/dash/addressing.js';
import type { TextSet } from '../../../manifests/dash/text-set.js';
import { add, subtract, toTicks } from '../../../model/time.js';
import type { CodecName, PreparedTrack } from '../../prepared-track.js';
import { writeFragments } from '../mp4/fragments.js';
import type { WrittenFragments } from '../mp4/written-track.js';
import type { OutputSetting } from '../output.js';
import type { TextFolders } from '../folders/text-folders.js';
import type { NamedTrack } from '../folders/track-keys.js';
import { hasSidecar, SIDECARS, writeSidecar } from './sidecars.js';
import { runsOf, spanOf, type TextRun, type TextTimeline } from './text-timeline.js';

export interface WrittenSet extends TextSet {
  readonly track: string;
  readonly folder: string;
}

interface SetWork {
  readonly setting: OutputSetting;
  readonly timeline: TextTimeline;
  readonly prepared: PreparedTrack;
  readonly codec: CodecName;
  readonly folder: string;
  readonly progress: (fraction: number) => void;
}

type Files = Pick<WrittenSet, 'mimeType' | 'codecs' | 'bandwidth' | 'periods' | 'folder'>;

/** Writes the files of every track in every codec. */
export async function writeTextSets(
  setting: OutputSetting,
  timeline: TextTimeline,
  { tracks, codecs, folders }: { tracks: readonly NamedTrack[]; codecs: readonly CodecName[]; folders: TextFolders },
  progress: (fraction: number) => void,
): Promise<WrittenSet[]> {
  const sets: WrittenSet[] = [];
  const distinct = new Set(codecs);
  for (const { prepared, name, key } of tracks) {
    for (const codec of distinct) {
      const share = (fraction: number): void => progress((sets.length + fraction) / (tracks.length * distinct.size));
      const work = { setting, timeline, prepared, codec, folder: folders(key, codec), progress: share };
      const files = await (timeline.layout === 'sidecar' ? writeSidecars(work) : writeMp4(work));
      const { id: track, language, role, default: isDefault } = prepared.track;
      const representationId = `text-${key}-${codec}`;
      sets.push({ track, language, role, default: isDefault, name, codec, representationId, ...files });
    }
  }
  return sets;
}

/** Where periods have files of their own, these lie in a folder named for the first that uses them. */
const periodFolder = ({ folder, timeline }: SetWork, index: number): string =>
  timeline.periods.length > 1 ? `${folder}/period-${index + 1}` : folder;

async function writeSidecars(work: SetWork): Promise<Files> {
  const { setting, timeline, prepared, codec, folder } = work;
  if (!hasSidecar(codec)) throw new Error(`${codec} has no sidecar form`);
  const periods: Addressing[] = [];
  let bandwidth = 0;
  for (const [index, period] of timeline.periods.entries()) {
    const part = { stem: `${periodFolder(work, index)}/track`, span: spanOf(timeline.plan, period), lead: period.lead };
    const file = await writeSidecar(setting.sink, prepared, SIDECARS[codec], {
      ...part,
      isFollowed: index < timeline.periods.length - 1,
    });
    periods.push({ kind: 'sidecar', path: file.path });
    bandwidth = Math.max(bandwidth, file.bandwidth);
    work.progress(periods.length / timeline.periods.length);
  }
  return { mimeType: SIDECARS[codec].mimeType, bandwidth, periods, folder };
}

async function writeMp4(work: SetWork): Promise<Files> {
  const { timeline } = work;
  const periods: Addressing[] = [];
  let bandwidth = 0;
  let codecs: string | undefined;
  for (const run of runsOf(timeline)) {
    const delayed = run.delay === 0 ? work : { ...work, prepared: work.prepared.delayed(run.delay) };
    for (const sharing of timeline.layout === 'single-file' ? run.periods.map((period) => [period]) : [run.periods]) {
      const holdsAll = sharing.length === timeline.periods.length;
      const done = periods.length;
      const folder = holdsAll ? work.folder : periodFolder(work, done);
      const progress = (share: number): void =>
        work.progress((done + share * sharing.length) / timeline.periods.length);
      const files = await writeShared({ ...delayed, folder, progress }, { periods: sharing, delay: run.delay });
      if (holdsAll) return files;
      periods.push(...files.periods);
      bandwidth = Math.max(bandwidth, files.bandwidth);
      codecs = files.codecs;
    }
  }
  return { mimeType: 'application/mp4', codecs, bandwidth, periods, folder: work.folder };
}

/** Writes the files that some periods share. The work's track is delayed already. */
async function writeShared(work: SetWork, { periods, delay }: TextRun): Promise<Files> {
  const { setting, timeline, prepared, codec, progress } = work;
  const { layout } = timeline;
  const [first = 0, last = 0] = [periods[0]?.first, periods.at(-1)?.last];
  const plan = { ...timeline.plan, edges: timeline.plan.edges.slice(first, last + 1).map((edge) => add(edge, delay)) };
  const encoded = await prepared.encode(codec, plan);
  const request = { track: prepared.track, encoded, plan, folder: work.folder, progress };
  const written = await writeFragments(setting, { ...request, singleFile: layout === 'single-file' });
  const { folder, timescale, bandwidth } = written;
  const addressings = periods.map((period): Addressing => {
    const offset = toTicks(subtract(add(spanOf(timeline.plan, period).start, delay), period.lead), timescale);
    if (layout !== 'timeline' && layout !== 'number') return addressingOf(written, offset);
    const segments = written.segments.slice(period.first - first, period.last - first);
    const step = period.step === undefined ? undefined : (period.step * timescale) / plan.timescale;
    return { kind: layout, folder, timescale, offset, firstNumber: period.first - first + 1, segments, step };
  });
  return { mimeType: 'application/mp4', codecs: encoded.codecs, bandwidth, periods: addressings, folder };
}

/** For a track that lies in one period: its index where it has one, else a timeline. */
export function addressingOf({ folder, timescale, init, index, segments }: WrittenFragments, offset = 0): Addressing {
  return index
    ? { kind: 'single-file', path: init.path, init, index, timescale, offset }
    : { kind: 'timeline', folder, firstNumber: 1, segments, timescale, offset };
}

/** The sets as the report lists them. */
export const reportSets = (sets: readonly WrittenSet[]): object[] =>
  sets.map(({ track, codec, codecs, folder, bandwidth }) => ({ track, codec, codecs, folder, bandwidth }));
