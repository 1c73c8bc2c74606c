import { countWarnings, type Warning } from '../../../model/diagnostics.js';
import type { OutputEntry, Report, TrackReport } from '../report.js';
import { count, grouped } from '../../../model/wording.js';
import { markup, table, type Markup } from './markup.js';
import { STYLE } from './style.js';
import { badge, time, trackSection } from './track-section.js';

/** `report.html`: one file, with no script and nothing to fetch. */
export function reportPage(report: Report): string {
  const { duration, tracks, outputs, warnings } = report;
  const { pass, headline } = verdictOf(tracks);
  const repairs = tracks.reduce((sum, track) => sum + (track.repairs?.length ?? 0), 0);
  const warned = count(countWarnings(warnings), 'warning');
  const facts = [
    count(tracks.length, 'track'),
    warnings.length > 0 ? markup`<a class="warn" href="#warnings">${warned}</a>` : warned,
    ...(repairs > 0 ? [count(repairs, 'repair')] : []),
    ...(outputs.length === 0 ? ['no output was written'] : []),
  ];
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${headline} · cuepack</title><style>${STYLE}</style></head><body>
<header class="${pass ? 'pass' : 'fail'}"><p class="note">cuepack report</p><h1>${headline}</h1>
<p>${time(duration)}${facts.map((fact) => markup` · ${fact}`)}</p>${tracks.length > 1 && overview(tracks)}</header>
<main>${tracks.map(trackSection)}${warningSection(warnings)}${outputSection(outputs)}</main>
</body></html>
`.text;
}

function verdictOf(tracks: readonly TrackReport[]): { pass: boolean; headline: string } {
  const failing = (verdict: (track: TrackReport) => { segments: readonly { pass: boolean }[] } | undefined): number =>
    tracks.reduce((sum, track) => sum + (verdict(track)?.segments.filter(({ pass }) => !pass).length ?? 0), 0);
  const [htd, hrm] = [failing((track) => track.htd), failing((track) => track.hrm)];
  if (htd > 0) return { pass: false, headline: `Fail: the decoder cannot keep up in ${count(htd, 'segment')}` };
  if (hrm > 0) return { pass: false, headline: `Fail: the IMSC render model is exceeded in ${count(hrm, 'segment')}` };
  const svg = failing((track) => track.svg);
  if (svg > 0)
    return { pass: false, headline: `Fail: scenes break the rules of timed graphics in ${count(svg, 'segment')}` };
  const judged = tracks.some((track) => track.htd.applies !== false);
  if (!judged && tracks.some((track) => track.svg)) {
    return { pass: true, headline: 'Pass: the scenes keep to Level 5 in every segment' };
  }
  return {
    pass: true,
    headline: judged
      ? 'Pass: the decoder keeps up in every segment'
      : 'Done: there is no text for the decoder to judge',
  };
}

function overview(tracks: readonly TrackReport[]): Markup {
  const hasScenes = tracks.some(({ svg }) => svg);
  return table(
    ['Track', 'Input', 'Cues', 'Text decoder (HTD)', 'Render model (HRM)', ...(hasScenes ? ['Scenes (Level 5)'] : [])],
    tracks,
    ({ id, input, cues, htd, hrm, svg }) => [
      markup`<a href="#track-${id}">${id}</a>`,
      input,
      grouped(cues),
      htd.applies === false ? '–' : badge(htd.pass),
      hrm ? badge(hrm.pass) : '–',
      ...(hasScenes ? [svg ? badge(svg.pass) : '–'] : []),
    ],
  );
}

function warningSection(warnings: readonly Warning[]): Markup | false {
  const kinds = new Map<string, Warning[]>();
  for (const warning of warnings) {
    if (!kinds.get(warning.code)?.push(warning)) kinds.set(warning.code, [warning]);
  }
  const placeOf = ({ input, line, offset }: Warning): string =>
    `${input ?? ''}${line === undefined ? (offset === undefined ? '' : `, byte ${offset}`) : `:${line}`}`;
  const groups = [...kinds].map(
    ([
      code,
      list,
    ]) => markup`<details${list.length <= 5 && ' open'}><summary><code>${code}</code> <span class="badge warn">${grouped(countWarnings(list))}</span> <span class="note">${list[0]?.message}</span></summary>
${table(['Where', 'What'], list, (warning) => [placeOf(warning), warning.message])}</details>`,
  );
  return warnings.length > 0 && markup`<section id="warnings"><h2>Warnings</h2>${groups}</section>`;
}

function outputSection(outputs: readonly OutputEntry[]): Markup | false {
  const cells = ({ type, path, ...facts }: OutputEntry) => [
    type,
    markup`<code>${path}</code>`,
    Object.entries(facts)
      .flatMap(([name, value]) =>
        ['string', 'number', 'boolean'].includes(typeof value) ? [`${name}: ${String(value)}`] : [],
      )
      .join(' · '),
  ];
  return (
    outputs.length > 0 && markup`<section><h2>Outputs</h2>${table(['Type', 'File', 'Facts'], outputs, cells)}</section>`
  );
}
