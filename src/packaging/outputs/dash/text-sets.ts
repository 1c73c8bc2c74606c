import type { Addressing } from '../../../manifests/dash/addressing.js';
import type { TextSet } from '../../../manifests/dash/text-set.js';
import { add, later, subtract, toTicks, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { CodecName, PreparedTrack } from '../../prepared-track.js';
import { writeFragments } from '../mp4/fragments.js';
import type { WrittenFragments } from '../mp4/written-track.js';
import type { OutputSetting } from '../output.js';
import type { TextFolders } from '../folders/text-folders.js';
import type { NamedTrack } from '../folders/track-keys.js';
import { hasSidecar, SIDECARS, writeSidecar } from './sidecars.js';
import type { TextPeriod, TextTimeline } from './text-timeline.js';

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

const spanOf = ({ edges }: SegmentPlan, { first, last }: TextPeriod): Interval => ({
  start: edges[first] ?? ZERO,
  end: edges[last] ?? ZERO,
});

/** Where each period has files of its own, they lie in a folder of their own. */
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

/** A presentationTimeOffset cannot be negative, so text for a video that starts late must itself start as late. */
const delayFor = ({ plan, periods }: TextTimeline): Flicks =>
  periods.reduce((delay, period) => later(delay, subtract(period.lead, spanOf(plan, period).start)), ZERO);

async function writeMp4(work: SetWork): Promise<Files> {
  const { setting, timeline, codec } = work;
  const { layout, periods } = timeline;
  const delay = delayFor(timeline);
  const prepared = delay === 0 ? work.prepared : work.prepared.delayed(delay);
  const plan =
    delay === 0 ? timeline.plan : { ...timeline.plan, edges: timeline.plan.edges.map((edge) => add(edge, delay)) };
  const offsetOf = (period: TextPeriod, timescale: number): number =>
    toTicks(subtract(spanOf(plan, period).start, period.lead), timescale);

  let codecs: string | undefined;
  const write = async (part: SegmentPlan, folder: string, progress: SetWork['progress']): Promise<WrittenFragments> => {
    const encoded = await prepared.encode(codec, part);
    codecs = encoded.codecs;
    const singleFile = layout === 'single-file';
    return writeFragments(setting, { track: prepared.track, encoded, plan: part, folder, singleFile, progress });
  };

  if (layout === 'timeline' || layout === 'number') {
    const { folder, timescale, segments, bandwidth } = await write(plan, work.folder, work.progress);
    const addressings = periods.map((period) => ({
      kind: layout,
      folder,
      timescale,
      offset: offsetOf(period, timescale),
      firstNumber: period.first + 1,
      segments: segments.slice(period.first, period.last),
      step: period.step === undefined ? undefined : (period.step * timescale) / plan.timescale,
    }));
    return { mimeType: 'application/mp4', codecs, bandwidth, periods: addressings, folder };
  }

  const addressings: Addressing[] = [];
  let bandwidth = 0;
  for (const [index, period] of periods.entries()) {
    const part = { ...plan, edges: plan.edges.slice(period.first, period.last + 1) };
    const file = await write(part, periodFolder(work, index), (done) => work.progress((index + done) / periods.length));
    addressings.push(addressingOf(file, offsetOf(period, file.timescale)));
    bandwidth = Math.max(bandwidth, file.bandwidth);
  }
  return { mimeType: 'application/mp4', codecs, bandwidth, periods: addressings, folder: work.folder };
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
