import type { BoxHeader } from '../../../bytes/box.js';
import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { eachChild, type HeldBox } from './children.js';
import { reportDamage } from './damage.js';
import { topLevelBoxes } from './top-level.js';
import { holdBox } from './walk.js';
import { SourceWindow } from './window.js';

export interface BoxNode {
  readonly type: string;
  readonly offset: number;
  readonly size: number;
  readonly boxes?: readonly BoxNode[];
}

const withFields = (bytes: number, types: string): [string, number][] => types.split(' ').map((type) => [type, bytes]);

/** The boxes that hold boxes, and how many bytes of fields come first. */
const PARENTS = new Map([
  ...withFields(0, 'moov trak edts tref mdia minf dinf stbl udta mvex moof traf mfra sinf schi'),
  ...withFields(8, 'stsd dref wvtt tigr dims'),
  ...withFields(38, 'tx3g'),
  ...withFields(78, 'avc1 avc3 hvc1 hev1 encv'),
]);

/** No file of the standard nests deeper. */
const DEEPEST = 12;
const MOST_LISTED = 1000;

/** A file's boxes, without loading its media. Outermost boxes past the first thousand are only counted. */
export async function readBoxTree(
  source: ByteSource,
  diagnostics: Diagnostics,
): Promise<{ boxes: BoxNode[]; unlistedBoxes?: number }> {
  const window = new SourceWindow(source);
  const boxes: BoxNode[] = [];
  let count = 0;
  try {
    for await (const header of topLevelBoxes(window)) {
      if (++count > MOST_LISTED) continue;
      boxes.push(PARENTS.has(header.type) ? nodeOf(await holdBox(window, header), 1, diagnostics) : leafOf(header));
    }
  } catch (error) {
    reportDamage(error, 'nothing after it can be read', diagnostics);
  }
  return count > MOST_LISTED ? { boxes, unlistedBoxes: count - MOST_LISTED } : { boxes };
}

const leafOf = ({ type, offset, size }: BoxHeader): BoxNode => ({ type, offset, size });

function nodeOf(box: HeldBox, depth: number, diagnostics: Diagnostics): BoxNode {
  const fields = PARENTS.get(box.type);
  if (fields === undefined || depth > DEEPEST) return leafOf(box);
  const boxes: BoxNode[] = [];
  try {
    for (const child of eachChild(box, fields)) boxes.push(nodeOf(child, depth + 1, diagnostics));
  } catch (error) {
    reportDamage(error, `the rest of the "${box.type}" box is not listed`, diagnostics);
  }
  return { ...leafOf(box), boxes };
}
