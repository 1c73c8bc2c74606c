import type { Sources } from '../bytes/source.js';
import { checkEditorial } from '../checks/editorial.js';
import type { HrmVerdict } from '../checks/imsc-hrm/verdict.js';
import { lostTextFindings } from '../checks/reading-faults.js';
import type { SvgVerdict } from '../checks/svg/verdict.js';
import { blaming, CuepackError, Diagnostics, type Warning } from '../model/diagnostics.js';
import type { Finding } from '../model/finding.js';
import { fromSeconds, subtract, toSeconds, ZERO } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles } from '../model/track.js';
import { hasScenes } from './codecs.js';
import type { TrackToCheck } from './inputs/container.js';
import { containerOf } from './inputs/containers.js';
import { openInput, readInput, type OpenInput } from './inputs/open-input.js';
import type { CheckOptions, JobInput } from './job.js';
import { planEnd, regularPlan } from './plan.js';
import { judge, judgeScenes } from './prepare.js';
import { loneTrack } from './read-track.js';
import type { TrackReport } from './report/report.js';

export type CheckedTrack = Pick<TrackReport, 'id' | 'format' | 'language' | 'cues' | 'htd' | 'hrm' | 'svg'>;

export interface CheckReport {
  readonly schemaVersion: 1;
  readonly input: string;
  /** True if no finding is an error. */
  readonly pass: boolean;
  readonly findings: readonly Finding[];
  readonly tracks: readonly CheckedTrack[];
  readonly warnings: readonly Warning[];
}

const HTD_CLAUSE = 'ISO/IEC 14496-17, 7.7';
const HRM_CLAUSE = 'W3C IMSC Hypothetical Render Model';

/** Runs every check that applies to a subtitle file, a container or a manifest. */
export async function checkInput(input: JobInput, sources: Sources, options: CheckOptions): Promise<CheckReport> {
  const opened = await openInput(input, sources, new Diagnostics());
  return blaming(opened.name, async () => {
    const container = await containerOf(opened.source);
    const found = (await container?.check(opened)) ?? {
      findings: [],
      tracks: [{ id: '1', subtitles: await readInput(opened) }],
    };
    const verdictFindings: Finding[][] = [];
    const tracks: CheckedTrack[] = [];
    for (const each of found.tracks) {
      const ttmlFile = each.subtitles.format === 'ttml' && !each.plan;
      const track = await checkTrack(each, opened, ttmlFile, options).catch((error: unknown) => {
        // A piece of a stream may hold no text of its own time. Each lost cue is a warning or a finding already.
        if (!container || !(error instanceof CuepackError) || error.code !== 'all-cues-lost') throw error;
        return checkTrack({ ...each, subtitles: withoutCues(each.subtitles) }, opened, ttmlFile, options);
      });
      const strict = (options.htd ?? (ttmlFile ? 'warn' : 'strict')) === 'strict';
      tracks.push(track);
      if (container) verdictFindings.push(lostTextFindings(track.id, each.subtitles.lostCues ?? 0, found.findings));
      verdictFindings.push(findingsOf(track.htd, track.id, HTD_CLAUSE, strict ? 'error' : 'warning'));
      if (track.hrm) verdictFindings.push(findingsOf(track.hrm, track.id, HRM_CLAUSE, 'error'));
      if (track.svg) verdictFindings.push(sceneFindings(track.svg, track.id));
    }
    const findings = [found.findings, ...verdictFindings].flat().map((finding) => ({ input: opened.name, ...finding }));
    const pass = findings.every(({ severity }) => severity !== 'error');
    // What a conversion would lose says nothing about the file.
    const warnings = opened.diagnostics.warnings.filter(({ code }) => code !== 'feature-lost');
    return { schemaVersion: 1, input: opened.name, pass, findings, tracks, warnings };
  });
}

const withoutCues = ({ format, language, end }: Subtitles): Subtitles => ({ format, language, end, cues: [] });

async function checkTrack(
  { id, subtitles, plan: own, htd }: TrackToCheck,
  opened: OpenInput,
  ttmlFile: boolean,
  options: CheckOptions,
): Promise<CheckedTrack> {
  // A track that was cut from a live stream is judged from its own first edge.
  const origin = own?.edges[0] ?? ZERO;
  const rebased = own && { ...own, edges: own.edges.map((edge) => subtract(edge, origin)) };
  const { track, duration, diagnostics } = rebased
    ? loneTrack(opened, { ...subtitles, programmeStart: origin }, { duration: toSeconds(planEnd(rebased)) })
    : loneTrack(opened, subtitles);
  const plan: SegmentPlan = rebased ?? regularPlan(duration, fromSeconds(options.segmentDuration));
  if (options.editorial) checkEditorial(track.cues, options.editorial, diagnostics);

  let hrm: HrmVerdict | undefined;
  if (subtitles.native?.format === 'ttml' || subtitles.stored) {
    const { checkDocumentHrm, checkStoredHrm, checkTrackHrm } = await import('../checks/imsc-hrm/hrm.js');
    if (subtitles.stored) hrm = checkStoredHrm(subtitles.stored, track, plan);
    else hrm = ttmlFile ? checkDocumentHrm(subtitles.native) : checkTrackHrm(track, plan);
  }
  const svg = hasScenes(track) || track.format === 'dims' ? await judgeScenes(track, plan) : undefined;
  const { format, language, cues } = track;
  return {
    id,
    format,
    language,
    cues: cues.length,
    htd: htd ?? judge(track, plan),
    ...(hrm && { hrm }),
    ...(svg && { svg }),
  };
}

const sceneFindings = ({ segments }: SvgVerdict, track: string): Finding[] =>
  segments.flatMap(({ number: segment, violations }) => violations.map((each) => ({ ...each, track, segment })));

interface Verdict {
  readonly segments: readonly {
    readonly number: number;
    readonly violations: readonly { code: string; message: string; time: number }[];
  }[];
}

const findingsOf = ({ segments }: Verdict, track: string, clause: string, severity: Finding['severity']): Finding[] =>
  segments.flatMap(({ number: segment, violations }) =>
    violations.map(({ code, message, time }) => ({ code, severity, message, clause, track, segment, time })),
  );
