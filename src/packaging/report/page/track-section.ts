import type { HtdSegment, HtdViolation } from '../../../checks/htd/verdict.js';
import type { SvgVerdict } from '../../../checks/svg/verdict.js';
import { formatClock, fromSeconds } from '../../../model/time.js';
import type { RepairChange } from '../../repair/repair.js';
import type { TrackReport } from '../report.js';
import { count, grouped, shortSeconds } from '../../../model/wording.js';
import { markup, table, type Markup } from './markup.js';
import { bufferPlot, prerollPlot, timeAxis, verdictStrip } from './plot.js';
import { sceneFigures } from './scene-figures.js';

export const time = (seconds: number): Markup => markup`<time>${formatClock(fromSeconds(seconds))}</time>`;

const quote = (text?: string): Markup | undefined => (text ? markup`<q dir="auto">${text}</q>` : undefined);

export const badge = (pass: boolean): Markup =>
  markup`<span class="badge ${pass ? 'pass' : 'fail'}">${pass ? 'Pass' : 'Fail'}</span>`;

export function trackSection(track: TrackReport): Markup {
  const { id, label, input, format, role, cues, htd, hrm, svg, repairs } = track;
  const heading = markup`<h2><bdi>${label === undefined ? id : `${label} (${id})`}</bdi> ${badge(htd.pass && hrm?.pass !== false && svg?.pass !== false)}</h2>
<p class="note"><bdi>${input}</bdi> · ${format} · ${role} · ${count(cues, 'cue')}</p>`;
  if (svg) return markup`<section id="track-${id}">${heading}${sceneFigures(svg)}${sceneViolations(svg)}</section>`;
  if (htd.applies === false) {
    return markup`<section id="track-${id}">${heading}<p>A track of pictures has no 3GPP text stream for the HTD to judge.</p></section>`;
  }
  return markup`<section id="track-${id}">${heading}${figures(track)}
<figure>${bufferPlot(htd.segments)}${prerollPlot(htd.segments)}${verdictStrip('HTD', htd.segments)}${hrm && verdictStrip('HRM', hrm.segments)}${timeAxis(htd.segments.at(-1)?.end ?? 1)}
<figcaption class="note">For each segment: the peak fill of the decoder's buffer, the pre-roll that a receiver needs to tune in there, and the verdict. A full buffer is healthy: the text is there before it is due.</figcaption></figure>
${violations('Decoder violations', htd.segments)}${hrm && violations('Render model violations', hrm.segments)}${repairList(repairs ?? [])}</section>`;
}

function figures({ htd: { segments }, hrm }: TrackReport): Markup {
  const passed = segments.filter(({ pass }, at) => pass && hrm?.segments[at]?.pass !== false).length;
  const most = (pick: (segment: HtdSegment) => number): number =>
    segments.reduce((best, segment) => Math.max(best, pick(segment)), -Infinity);
  const figure = (name: string, value: string): Markup => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  return markup`<dl>${[
    figure('Segments passed', `${grouped(passed)} of ${grouped(segments.length)}`),
    figure(
      'Peak buffer',
      count(
        most((segment) => segment.peakBufferBytes),
        'byte',
      ),
    ),
    figure('Least margin', `${shortSeconds(-most((segment) => -segment.marginSeconds))} s`),
    figure('Longest pre-roll', `${shortSeconds(most((segment) => segment.prerollSeconds))} s`),
  ]}</dl>`;
}

function violations(
  title: string,
  segments: readonly { number: number; violations: readonly HtdViolation[] }[],
): Markup | false {
  const rows = segments.flatMap(({ number, violations: found }) =>
    found.map((violation) => ({ number, ...violation })),
  );
  const cells = (row: (typeof rows)[number]) => [
    row.number,
    time(row.time),
    quote(row.text),
    markup`${row.message} <code>${row.code}</code>`,
  ];
  return (
    rows.length > 0 &&
    markup`<h3>${title} (${grouped(rows.length)})</h3>${table(['Segment', 'Time', 'Cue', 'Cause and remedy'], rows, cells)}`
  );
}

function sceneViolations({ segments }: SvgVerdict): Markup | false {
  const rows = segments.flatMap(({ number, violations: found }) => found.map((each) => ({ number, ...each })));
  // Only the first rows are shown, and advice must not push an error out.
  rows.sort((a, b) => a.severity.localeCompare(b.severity));
  const cells = (row: (typeof rows)[number]) => [
    row.number,
    time(row.time),
    markup`<span class="badge ${row.severity === 'error' ? 'fail' : 'warn'}">${row.severity}</span>`,
    markup`<bdi>${row.input}${row.line !== undefined && `:${row.line}`}</bdi>`,
    markup`${row.message} <code>${row.code}</code>`,
  ];
  const headings = ['Segment', 'Time', 'Severity', 'Scene', 'Cause and remedy'];
  return (
    rows.length > 0 && markup`<h3>Findings in scenes (${grouped(rows.length)})</h3>${table(headings, rows, cells)}`
  );
}

function repairList(repairs: readonly RepairChange[]): Markup | false {
  const moved = (seconds: number): string =>
    seconds === 0 ? '–' : `${seconds > 0 ? '+' : ''}${shortSeconds(seconds)} s`;
  const cells = (change: RepairChange) => [
    change.line,
    time(change.time),
    quote(change.text),
    markup`<code>${change.kind}</code>${change.parts !== undefined && ` into ${change.parts}`}`,
    moved(change.movedSeconds),
    moved(change.endMovedSeconds),
  ];
  const headings = ['Line', 'Time', 'Cue', 'Change', 'Start moved', 'End moved'];
  return repairs.length > 0 && markup`<h3>Repairs (${grouped(repairs.length)})</h3>${table(headings, repairs, cells)}`;
}
