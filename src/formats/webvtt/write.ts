import type { Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { formatClock } from '../../model/time.js';
import type { TextTrack } from '../../model/track.js';
import { classesOf } from './classes.js';
import { webVttDocumentOf, type TimestampMap } from './document.js';
import { cueParts } from './payload.js';

/** A whole file: blocks with an empty line between them. */
export function writeWebVtt(track: TextTrack, diagnostics: Diagnostics): string {
  const cues = track.cues.flatMap((cue) => [...(cue.webvtt?.notes ?? []), writeWebVttCue(cue, diagnostics)]);
  return `${[writeWebVttHeader(track), ...cues, ...(webVttDocumentOf(track)?.closingNotes ?? [])].join('\n\n')}\n`;
}

/**
 * Everything before the first cue, without a closing line end: the source's own header and blocks, and a STYLE block
 * for the classes that the cues will use. It reads every cue, so call it once for a track.
 */
export function writeWebVttHeader(track: TextTrack, map?: TimestampMap): string {
  const { header = 'WEBVTT', blocks = [] } = webVttDocumentOf(track) ?? {};
  const mapLine = map ? `\nX-TIMESTAMP-MAP=MPEGTS:${map.mpegts},LOCAL:${formatClock(map.local)}` : '';
  return [header.replace(/^[^\n]*/, `$&${mapLine}`), ...blocks, ...styleBlock(track.cues)].join('\n\n');
}

/** One cue's block, without the notes before it or a closing line end. */
export function writeWebVttCue(cue: Cue, diagnostics: Diagnostics): string {
  const { id, settings, payload } = cueParts(cue, diagnostics);
  const timings = `${formatClock(cue.start)} --> ${formatClock(cue.end)}${settings && ` ${settings}`}`;
  return `${id && `${id}\n`}${timings}${payload && `\n${payload}`}`;
}

/** The default colour classes get rules too, since not every player knows them. */
function styleBlock(cues: readonly Cue[]): string[] {
  const rules = new Map<string, string>();
  for (const cue of cues) {
    if (cue.webvtt) continue;
    for (const line of cue.lines)
      for (const run of line) for (const [name, css] of classesOf(run)) rules.set(name, css);
  }
  return rules.size === 0
    ? []
    : [['STYLE', ...[...rules].map(([name, css]) => `::cue(.${name}) { ${css}; }`)].join('\n')];
}
