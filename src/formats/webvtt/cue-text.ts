import { decodeHTML } from 'entities/decode';
import type { Flicks } from '../../model/time.js';
import { refuseDeepNesting } from '../text/limits.js';
import { parseTimestamp } from './timestamp.js';

export interface CueElement {
  readonly tag: string;
  readonly classes: readonly string[];
  /** The speaker of `v`, or the language of `lang`. */
  readonly annotation: string;
  readonly children: CueNode[];
}

/** Text, a timestamp or an element. */
export type CueNode = string | Flicks | CueElement;

const TAGS = new Set(['c', 'i', 'b', 'u', 'ruby', 'rt', 'v', 'lang']);

/** The WebVTT cue text parsing rules (WebVTT, 6.4). `discard` is told of each tag that they pass over. */
export function parseCueText(payload: string, discard: (tag: string) => void, line?: number): CueNode[] {
  const root: CueNode[] = [];
  const open: CueElement[] = [];
  for (const [token, inside] of payload.matchAll(/<([^>]*)>?|[^<]+/g)) {
    const current = open.at(-1);
    const siblings = current?.children ?? root;
    if (inside === undefined) {
      siblings.push(decodeHTML(token));
    } else if (inside.startsWith('/')) {
      const tag = inside.slice(1);
      if (tag === current?.tag) open.pop();
      else if (tag === 'ruby' && current?.tag === 'rt') open.length -= 2;
      else if (!TAGS.has(tag) || open.some((element) => element.tag === tag)) discard(token);
    } else {
      const node = /^\d/.test(inside) ? parseTimestamp(inside) : startTag(inside, current);
      if (node === undefined) discard(token);
      else siblings.push(node);
      if (typeof node === 'object') refuseDeepNesting(open.push(node), line);
    }
  }
  return root;
}

function startTag(inside: string, parent: CueElement | undefined): CueElement | undefined {
  const space = inside.search(/[ \t\n\f]/);
  const [tag = '', ...classes] = (space === -1 ? inside : inside.slice(0, space)).split('.');
  if (!TAGS.has(tag) || (tag === 'rt' && parent?.tag !== 'ruby')) return undefined;
  const annotation =
    space === -1
      ? ''
      : decodeHTML(inside.slice(space))
          .replace(/[ \t\n\f\r]+/g, ' ')
          .trim();
  return { tag, classes: classes.filter((name) => name !== ''), annotation, children: [] };
}
