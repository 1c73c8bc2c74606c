import type { SvgSegment, SvgVerdict } from '../../../checks/svg/verdict.js';
import { grouped } from '../../../model/wording.js';
import { markup, type Markup } from './markup.js';
import { timeAxis, verdictStrip } from './plot.js';

const FIGURES: readonly (readonly [string, (segment: SvgSegment) => number])[] = [
  ['Peak bit/s', (segment) => segment.bitsPerSecond],
  ['Most path segments', (segment) => segment.pathSegments],
  ['Most bytes of text', (segment) => segment.textBytes],
  ['Most elements', (segment) => segment.nodes],
];

/** How near a track's scenes come to the Level 5 limits, and the verdict on each segment. */
export function sceneFigures({ segments }: SvgVerdict): Markup {
  const passed = `${grouped(segments.filter(({ pass }) => pass).length)} of ${grouped(segments.length)}`;
  const peaks = FIGURES.map(([name, pick]) => {
    const peak = segments.reduce((most, segment) => Math.max(most, pick(segment)), 0);
    return markup`<div><dt>${name}</dt><dd>${grouped(peak)}</dd></div>`;
  });
  return markup`<dl><div><dt>Segments passed</dt><dd>${passed}</dd></div>${peaks}</dl>
<figure>${verdictStrip('SVG', segments)}${timeAxis(segments.at(-1)?.end ?? 1)}
<figcaption class="note">The verdict on each segment, by the restrictions and the Level 5 limits of 3GPP TS 26.430.</figcaption></figure>`;
}
