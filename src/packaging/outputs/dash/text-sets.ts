import type { Addressing } from '../../../manifests/dash/addressing.js';
import type { TextSet } from '../../../manifests/dash/text-set.js';
import { add, subtract, toTicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { CodecName, PreparedTrack } from '../../prepared-track.js';
import { writeFragments } from '../mp4/fragments.js';
import type { WrittenFragments } from '../mp4/written-track.js';
import type { OutputSetting } from '../output.js';
import type { TextFolders } from '../folders/text-folders.js';
import type { NamedTrack } from '../folders/track-keys.js';
import { hasSidecar, SIDECARS, writeSidecar } from './sidecars.js';
import { runsOf, spanOf, type TextPeriod, type TextRun, type TextTimeline } from './text-timeline.js';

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

/** Periods that share their files. */
interface Stretch extends Readonly<TextRun> {
  readonly folder: string;
}

function stretchesOf(work: SetWork): Stretch[] {
  const runs = runsOf(work.timeline);
  const parts =
    work.timeline.layout === 'single-file'
      ? runs.flatMap(({ index, periods, delay }) =>
          periods.map((period, at) => ({ index: index + at, periods: [period], delay })),
        )
      : runs;
  return parts.map((part) => ({ ...part, folder: parts.length > 1 ? periodFolder(work, part.index) : work.folder }));
}

async function writeMp4(work: SetWork): Promise<Files> {
  const { setting, timeline, codec } = work;
  const { layout } = timeline;
  const stretches = stretchesOf(work);
  const files = { codecs: undefined as string | undefined, bandwidth: 0, folder: work.folder };
  const addressings: Addressing[] = [];
  for (const [done, { periods, delay, folder }] of stretches.entries()) {
    const [first = 0, last = 0] = [periods[0]?.first, periods.at(-1)?.last];
    const prepared = delay === 0 ? work.prepared : work.prepared.delayed(delay);
    const plan = {
      ...timeline.plan,
      edges: timeline.plan.edges.slice(first, last + 1).map((edge) => add(edge, delay)),
    };
    const encoded = await prepared.encode(codec, plan);
    const progress = (fraction: number): void => work.progress((done + fraction) / stretches.length);
    const request = { track: prepared.track, encoded, plan, folder, singleFile: layout === 'single-file', progress };
    const written = await writeFragments(setting, request);
    for (const period of periods) {
      const start = add(spanOf(timeline.plan, period).start, delay);
      const offset = toTicks(subtract(start, period.lead), written.timescale);
      addressings.push(
        layout === 'timeline' || layout === 'number'
          ? numbered(
              layout,
              written,
              { ...period, first: period.first - first, last: period.last - first },
              plan,
              offset,
            )
          : addressingOf(written, offset),
      );
    }
    files.codecs = encoded.codecs;
    files.bandwidth = Math.max(files.bandwidth, written.bandwidth);
    if (stretches.length === 1) files.folder = written.folder;
  }
  return { mimeType: 'application/mp4', periods: addressings, ...files };
}

/** A period's share of the segments that were cut by `plan`, whose edges it counts. */
function numbered(
  kind: 'timeline' | 'number',
  { folder, timescale, segments }: WrittenFragments,
  { first, last, step }: TextPeriod,
  plan: SegmentPlan,
  offset: number,
): Addressing {
  const ticks = step === undefined ? undefined : (step * timescale) / plan.timescale;
  return {
    kind,
    folder,
    timescale,
    offset,
    firstNumber: first + 1,
    segments: segments.slice(first, last),
    step: ticks,
  };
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
