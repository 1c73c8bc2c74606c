import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { blocksOf } from '../../src/formats/webvtt/blocks.js';
import { CueReader } from '../../src/formats/webvtt/cue-reader.js';
import { parseCueText, type CueNode } from '../../src/formats/webvtt/cue-text.js';
import { readWebVtt } from '../../src/formats/webvtt/read.js';
import type { CueSettings } from '../../src/formats/webvtt/settings.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import { formatClock, toSeconds } from '../../src/model/time.js';

type VttCue = CueSettings & Record<string, unknown> & { text: string };

interface FileCase {
  readonly cueCount: number;
  readonly cues?: readonly Record<string, unknown>[];
}

/** The Web Platform Tests for WebVTT: a case for each file-parsing file, and for each cue of the cue-text files. */
export function webVttConformance(corpus: string): { passed: number; total: number; failures: string[] } {
  const read = (...parts: string[]): string =>
    readFileSync(path.join(corpus, 'webvtt/wpt-webvtt.js', ...parts), 'utf8');
  const failures: string[] = [];
  let total = 0;
  const judge = (name: string, fault: string | undefined): void => {
    total++;
    if (fault !== undefined) failures.push(`${name}: ${fault}`);
  };

  const files = JSON.parse(read('wpt-file-parsing/expected.json')) as Record<string, FileCase>;
  for (const [name, expected] of Object.entries(files))
    judge(name, faultIn(vttCues(read('wpt-file-parsing', name)), expected));

  const names = readdirSync(path.join(corpus, 'webvtt/wpt-webvtt.js/wpt-cue-parsing'));
  for (const name of names.filter((each) => each.endsWith('.json')).sort()) {
    const cases = JSON.parse(read('wpt-cue-parsing', name)) as { text: string; expectedTree: string }[];
    for (const { text, expectedTree } of cases) {
      const [cue] = vttCues(`WEBVTT\n\n00:00.000 --> 00:01.000\n${text}`);
      const tree = cue && printTree(parseCueText(cue.text, () => undefined));
      judge(`${name} ${JSON.stringify(text)}`, tree === expectedTree ? undefined : `got ${JSON.stringify(tree)}`);
    }
  }
  return { passed: total - failures.length, total, failures };
}

/** The reader's own cues, with their settings spelled out as a browser's VTTCue has them. */
function vttCues(file: string): VttCue[] {
  const diagnostics = new Diagnostics();
  const reader = new CueReader(diagnostics);
  const { cues, native } = readWebVtt(file, { diagnostics });
  for (const block of blocksOf([native.header, ...native.blocks].join('\n\n'), diagnostics)) {
    if (block.kind === 'region') reader.define(block.kind, block.text);
  }
  return cues.map(({ start, end, id = '', webvtt: { settings, payload } = { settings: '', payload: '' } }) => ({
    ...reader.settingsOf({ start, end, id, settings, payload }),
    id,
    text: payload,
    startTime: toSeconds(start),
    endTime: toSeconds(end),
  }));
}

function faultIn(cues: readonly VttCue[], expected: FileCase): string | undefined {
  if (cues.length !== expected.cueCount) return `${cues.length} cues, not ${expected.cueCount}`;
  for (const [index, properties] of (expected.cues ?? []).entries()) {
    const cue = cues[index]!;
    for (const [key, value] of Object.entries(properties)) {
      const sameRegion = (): boolean => cue.region === cues[value as number]?.region;
      const right =
        key === 'sameRegionAsCue' || key === 'otherRegionThanCue'
          ? cue.region !== null && sameRegion() === (key === 'sameRegionAsCue')
          : key === 'region' && value !== null
            ? cue.region !== null && isDeepStrictEqual({ ...cue.region, ...(value as object) }, cue.region)
            : cue[key] === value;
      if (!right) return `cue ${index} has ${key} ${JSON.stringify(cue[key])}, not ${JSON.stringify(value)}`;
    }
  }
  return undefined;
}

/** The html5lib notation for the DOM that a browser builds from the nodes. */
function printTree(nodes: readonly CueNode[], indent = '| '): string {
  return nodes
    .map((node) => {
      if (typeof node === 'string') return `${indent}"${node}"\n`;
      if (typeof node === 'number') return `${indent}<?timestamp ${formatClock(node)}>\n`;
      const { tag, classes, annotation, children } = node;
      const lines = [
        `<${['c', 'v', 'lang'].includes(tag) ? 'span' : tag}>`,
        ...(classes.length > 0 ? [`  class="${classes.join(' ')}"`] : []),
        ...(tag === 'v' || tag === 'lang' ? [`  ${tag === 'v' ? 'title' : 'lang'}="${annotation}"`] : []),
      ];
      return lines.map((line) => `${indent}${line}\n`).join('') + printTree(children, `${indent}  `);
    })
    .join('');
}
