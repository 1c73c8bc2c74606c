import type { OutputSink } from '../bytes/sink.js';
import type { Sources } from '../bytes/source.js';
import { blaming, Diagnostics } from '../model/diagnostics.js';
import { fromTicks, toSeconds } from '../model/time.js';
import { withDelivery } from './report/delivery.js';
import { openInput, readInput } from './inputs/open-input.js';
import { jobTimeline, type JobTimeline } from './job-timeline.js';
import type { Job, JobOutput } from './job.js';
import type { Output, OutputSetting, WrittenOutput } from './outputs/output.js';
import { openOutput, writingOrder } from './outputs/outputs.js';
import { planEnd } from './plan.js';
import { prepareTrack } from './prepare.js';
import type { PreparedTrack } from './prepared-track.js';
import { jobProgress, stageOf, type Progress } from './progress.js';
import { readMedia } from './read-media.js';
import { writeReport } from './report/files.js';
import { CheckFailedError, type Report, type TrackReport } from './report/report.js';
import { placeInput, toTrack, type PlacedInput } from './tracks.js';

/** Where a job reads and writes, and who watches it. */
export interface JobEnvironment {
  readonly sources: Sources;
  readonly sink: OutputSink;
  /** Takes the share done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
  readonly signal?: AbortSignal;
  /** For warnings that arose before the job began. */
  readonly diagnostics?: Diagnostics;
}

interface OpenedOutput {
  readonly options: JobOutput;
  readonly output: Output;
}

interface Tracks {
  readonly timeline: JobTimeline;
  readonly prepared: readonly PreparedTrack[];
  readonly reports: readonly (() => Promise<TrackReport>)[];
}

/** Runs a job: bytes, cues, samples, segments, checks, containers, manifests, storage. */
export async function runJob(job: Job, environment: JobEnvironment): Promise<Report> {
  const { sources, sink, diagnostics = new Diagnostics() } = environment;
  const progress = jobProgress(environment.onProgress, environment.signal);
  try {
    progress(0);
    warnOfIdleFields(job, diagnostics);
    const setting: OutputSetting = {
      job,
      media: await readMedia(job, sources, diagnostics, stageOf(progress, 0, 0.2)),
      sources,
      sink,
      diagnostics,
    };
    const outputs: OpenedOutput[] = [];
    for (const options of job.outputs) outputs.push({ options, output: await openOutput(options, setting) });
    const inputs = await readInputs(setting, outputs, stageOf(progress, 0, 0.2));
    const timeline = await jobTimeline(
      job,
      setting.media,
      outputs.map(({ output }) => output),
      inputs,
      diagnostics,
    );
    const tracks = await prepareTracks(inputs, timeline, outputs, setting, stageOf(progress, 0.2, 0.35));
    const report = await writeOutputs(outputs, tracks, setting, stageOf(progress, 0.35, 0.99));
    environment.onProgress?.(1);
    return report;
  } finally {
    await sink.close?.();
    await sources.close?.();
  }
}

function warnOfIdleFields({ programme, media, repair, htd }: Job, diagnostics: Diagnostics): void {
  if (programme !== undefined && media === undefined) {
    diagnostics.warn('field-ignored', 'programme applies only to media, and select chooses inside an input; ignored');
  }
  if (repair && htd !== 'repair')
    diagnostics.warn('field-ignored', 'maxShift applies only where htd is repair; ignored');
}

async function readInputs(
  { job, media, sources, diagnostics }: OutputSetting,
  outputs: readonly OpenedOutput[],
  progress: Progress,
): Promise<PlacedInput[]> {
  const [titleStart] = outputs.flatMap(({ output }) => output.programme?.firstTimestamp ?? []);
  const firstTimestamp = media?.ts ? fromTicks(media.ts.originPts, 90_000) : titleStart;
  const placed: PlacedInput[] = [];
  for (const input of job.inputs) {
    const opened = await openInput(
      input,
      sources,
      diagnostics,
      placed.map((each) => each.opened.name),
    );
    placed.push(placeInput(opened, await readInput(opened), firstTimestamp));
    progress(placed.length / job.inputs.length);
  }
  return placed;
}

async function prepareTracks(
  inputs: readonly PlacedInput[],
  timeline: JobTimeline,
  outputs: readonly OpenedOutput[],
  { job, sink }: OutputSetting,
  progress: Progress,
): Promise<Tracks> {
  const { plan, durationKnown } = timeline;
  const [carrier] = job.htd === 'repair' ? outputs.flatMap(({ output }) => output.carrier?.(plan) ?? []) : [];
  const prepared: PreparedTrack[] = [];
  const reports: (() => Promise<TrackReport>)[] = [];
  for (const input of inputs) {
    const { name, diagnostics } = input.opened;
    const others = prepared.map(({ track }) => track);
    const track = toTrack(input, { duration: planEnd(plan), durationKnown, others });
    const preparation = { job, plan, carrier, mayGrow: !durationKnown, judgeLater: sink.writesMeanwhile, diagnostics };
    const result = await blaming(name, () => prepareTrack(track, input.subtitles, preparation));
    prepared.push(result.prepared);
    reports.push(() => blaming(name, result.report));
    progress(prepared.length / inputs.length);
  }
  return { timeline, prepared, reports };
}

/** Segments first, then the report, then streams and manifests, so that nothing ever points at what is not there. */
async function writeOutputs(
  outputs: readonly OpenedOutput[],
  { timeline, prepared, reports }: Tracks,
  { job, sink, diagnostics }: OutputSetting,
  progress: Progress,
): Promise<Report> {
  let tracks: readonly TrackReport[] = [];
  const written = new Map<OpenedOutput, WrittenOutput>();
  const refused = (): boolean => job.htd !== 'warn' && tracks.some(({ htd }) => !htd.pass);
  const reportNow = (): Report => ({
    schemaVersion: 1,
    duration: toSeconds(planEnd(timeline.plan)),
    tracks,
    outputs: refused() ? [] : outputs.flatMap((each) => written.get(each)?.entries ?? []),
    warnings: diagnostics.warnings,
  });

  const unpublished: WrittenOutput[] = [];
  const writing = stageOf(progress, 0, 0.9);
  try {
    for (const each of outputs.toSorted((a, b) => writingOrder(a.options.type) - writingOrder(b.options.type))) {
      if (job.htd !== 'warn') tracks = await reportTracks(reports, unpublished);
      if (refused()) break;
      const share = stageOf(writing, written.size / outputs.length, (written.size + 1) / outputs.length);
      const result = await each.output.write({
        tracks: prepared,
        plan: timeline.planFor(each.output),
        progress: share,
      });
      written.set(each, result);
      unpublished.push(result);
    }
    // The sink may still be writing, so checks that could wait run now.
    tracks = await reportTracks(reports, unpublished, stageOf(progress, 0.9, 1));
    for (const track of tracks) warnOfVerdicts(track, diagnostics);
    const report = reportNow();
    await writeReport(report, sink);
    if (refused()) throw new CheckFailedError(report);

    for (; unpublished[0]; unpublished.shift()) await unpublished[0].publish();
    // Changing a manifest that others change too can bring warnings of its own.
    const final = reportNow();
    if (final.warnings.length > report.warnings.length) await writeReport(final, sink);
    return final;
  } finally {
    for (const result of unpublished) await result.discard?.();
  }
}

async function reportTracks(
  reports: Tracks['reports'],
  outputs: readonly WrittenOutput[],
  progress?: Progress,
): Promise<TrackReport[]> {
  const tracks: TrackReport[] = [];
  for (const report of reports) {
    tracks.push(
      outputs.reduce((track, { violations }) => withDelivery(track, violations?.get(track.id)), await report()),
    );
    progress?.(tracks.length / reports.length);
  }
  return tracks;
}

/** So that a caller who reads only the warnings misses no failed check. */
function warnOfVerdicts({ id, input, htd, hrm, svg }: TrackReport, diagnostics: Diagnostics): void {
  const failing = (segments: readonly { pass: boolean }[]): string =>
    `track ${id} fails in ${segments.filter(({ pass }) => !pass).length} of ${segments.length} segments`;
  if (!htd.pass) diagnostics.warn('htd-violations', `Hypothetical Text Decoder: ${failing(htd.segments)}`, { input });
  if (hrm?.pass === false) diagnostics.warn('hrm-violations', `IMSC render model: ${failing(hrm.segments)}`, { input });
  if (svg?.pass === false)
    diagnostics.warn('svg-violations', `SVG timed graphics: ${failing(svg.segments)}`, { input });
}
