import { checkTextTrack, type CheckedRun } from '../../../checks/mp4/check-track.js';
import { findingsAmong } from '../../../checks/reading-faults.js';
import { reportDamage } from '../../../containers/mp4/read/damage.js';
import {
  openMp4,
  readSegmentIndex,
  readStoredTrack,
  type Mp4File,
  type Mp4Track,
  type SegmentIndex,
} from '../../../containers/mp4/read/read.js';
import { sampleRuns } from '../../../containers/mp4/read/walk.js';
import type { ReadContext } from '../../../formats/format.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import type { StoredTrack } from '../../../model/sample.js';
import { add, fromTicks, ZERO } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { captionChoices, subtitleTracks } from './choices.js';
import { decodeTextTrack, unlessUndecodable } from './text.js';

/** Checks every subtitle track's structure, and every other track for damage. */
export async function checkMp4(context: ReadContext): Promise<ContainerCheck> {
  const { source, diagnostics } = context;
  const reading = new Diagnostics(diagnostics.input);
  const file = await openMp4(source, reading);
  const subtitles = new Set(subtitleTracks(file));
  const index = file.tracks.length === 1 ? await indexOf(file, reading) : undefined;
  const findings: Finding[][] = [];
  const tracks: TrackToCheck[] = [];
  for (const track of file.tracks) {
    if (!subtitles.has(track)) {
      const walk = sampleRuns(file, track, reading);
      while (!(await walk.next()).done);
      continue;
    }
    const id = String(track.id);
    const runs: CheckedRun[] = [];
    const stored = await readStoredTrack(file, track, reading, {
      onRun: ({ base, samples, fragment }) => runs.push({ base, samples, fragment, input: source.name }),
    });
    findings.push(checkTextTrack(track, runs, index));
    const decoded = await unlessUndecodable(decodeTextTrack(track, stored, reading), ({ code, message }) => {
      const severity = code === 'codec-unsupported' || code === 'mp4-encrypted' ? 'warning' : 'error';
      findings.push([{ code, message, severity, clause: 'ISO/IEC 14496-12, 8.5.2', track: id, offset: track.offset }]);
    });
    if (decoded) tracks.push({ id, subtitles: decoded, plan: planOf(track, runs, stored) });
  }
  for (const channel of await captionChoices(file, { ...context, diagnostics: reading })) {
    tracks.push({ id: channel.select, subtitles: await channel.read() });
  }
  findings.push(findingsAmong(reading.warnings, diagnostics));
  return { findings: findings.flat().map((finding) => ({ ...finding, input: source.name })), tracks };
}

async function indexOf(file: Mp4File, diagnostics: Diagnostics): Promise<SegmentIndex | undefined> {
  try {
    return file.fragmented ? await readSegmentIndex(file.part.source) : undefined;
  } catch (error) {
    reportDamage(error, 'the index cannot be used', diagnostics);
    return undefined;
  }
}

/** A fragmented track's segments are its fragments, unless an edit list rearranges them. */
function planOf(track: Mp4Track, runs: readonly CheckedRun[], { samples }: StoredTrack): SegmentPlan | undefined {
  const [first] = runs;
  const [start, end] = [samples[0]?.start, samples.at(-1)?.end];
  if (!first?.fragment || start === undefined || !end || end < 0 || track.edits.length > 1) return undefined;
  if (end > LONGEST_PROGRAMME || track.edits.some(({ mediaTime }) => mediaTime > first.base)) return undefined;
  const edges = [ZERO];
  for (const { base } of runs.slice(1)) {
    const edge = add(start, fromTicks(base - first.base, track.timescale));
    if (edge > (edges.at(-1) ?? ZERO) && edge < end) edges.push(edge);
  }
  return { edges: [...edges, end], timescale: Math.max(track.timescale, 1000) };
}
