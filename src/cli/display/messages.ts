import { describeProblem, type Warning } from '../../model/diagnostics.js';
import { violationsOf, type TrackReport } from '../../packaging/report/report.js';
import { count, grouped } from '../../model/wording.js';
import { paint, printable, say } from './terminal.js';

const SHOWN_PER_KIND = 10;

/** Prints the first few problems of each kind, and says how many more `where` lists. */
export function printProblems(problems: Iterable<Warning>, level: 'warning' | 'error', where: string): void {
  const prefix = paint(level === 'error' ? 'red' : 'yellow', `${level}:`);
  const seen = new Map<string, number>();
  for (const problem of problems) {
    const number = (seen.get(problem.code) ?? 0) + (problem.unlisted ?? 1);
    seen.set(problem.code, number);
    if (number <= SHOWN_PER_KIND) say(`${prefix} ${printable(describeProblem(problem))}`);
  }
  for (const [code, number] of seen) {
    if (number > SHOWN_PER_KIND)
      say(`${prefix} ${grouped(number - SHOWN_PER_KIND)} more like this are in ${where} [${code}]`);
  }
}

export function printViolations(tracks: readonly TrackReport[], level: 'warning' | 'error'): void {
  printProblems(
    tracks.flatMap((track) => [...violationsOf(track)]),
    level,
    'the report',
  );
}

function verdictOf(
  model: string,
  { pass, segments }: { pass: boolean; segments: readonly { pass: boolean }[] },
): string {
  const all = count(segments.length, 'segment');
  if (pass) return `${model} ${paint('green', 'pass')} (${all})`;
  return `${model} ${paint('red', 'FAIL')} (${segments.filter((segment) => !segment.pass).length} of ${all})`;
}

/** One line a track. */
export function printTracks(
  tracks: readonly Pick<TrackReport, 'id' | 'cues' | 'htd' | 'hrm' | 'svg' | 'repairs'>[],
): void {
  const width = Math.max(0, ...tracks.map(({ id }) => id.length));
  for (const { id, cues, htd, hrm, svg, repairs } of tracks) {
    const facts = [
      count(cues, 'cue'),
      htd.applies === false ? 'pictures, no HTD' : verdictOf('HTD', htd),
      hrm && verdictOf('render model', hrm),
      svg && verdictOf('Level 5', svg),
      repairs?.length ? count(repairs.length, 'repair') : undefined,
    ];
    say(`${paint('bold', printable(id).padEnd(width))}  ${facts.filter(Boolean).join(', ')}`);
  }
}
