import { attribute } from '../../formats/xml/tree.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { trackIdentity } from '../menu-names.js';
import type { Addressing } from './addressing.js';
import { children, invalid } from './attributes.js';
import { applyEdits, type Edit } from './document.js';
import { render, type Markup } from './markup.js';
import type { AdaptationSet, Mpd, Period } from './read.js';
import { insertAfter, remove, replace, styleBeside } from './splice.js';
import { labelSets, textSetElement, type TextSet } from './text-set.js';

export interface Attachment {
  readonly sets: readonly TextSet[];
  /** The positions in the manifest of the periods that carry text, in the order of each set's `periods`. */
  readonly periods: readonly number[];
  /** The way from a period's base URL to the output folder. */
  readonly toOutput: (period: Period) => string;
}

/** The manifest with the sets added, in place of any earlier ones of the same tracks. Every other byte stays. */
export function attachSets(mpd: Mpd, { sets, periods, toOutput }: Attachment, diagnostics: Diagnostics): Buffer {
  const identities = new Set(sets.map(trackIdentity));
  const isReplaced = ({ track }: AdaptationSet): boolean => track !== undefined && identities.has(track);
  const staying = mpd.periods.flatMap((period) => period.sets).filter((set) => !isReplaced(set));
  const labels = new Set(staying.flatMap(({ kind, label }) => (kind === 'text' ? (label ?? []) : [])));
  const nextId = freeIds(mpd, staying);
  const placed = labelSets(sets, labels).map((labelled) => ({ ...labelled, id: nextId() }));
  warnOfRivals(placed, staying, diagnostics);
  const order = new Map(periods.map((position, index) => [position, index]));

  const edits = mpd.periods.flatMap((period, position) => {
    const old = period.sets.filter(isReplaced);
    const index = order.get(position);
    if (index === undefined) return old.map(({ element }) => remove(mpd, element));
    const place = {
      period: index,
      toOutput: toOutput(period),
      inherits: period.segmentInformation.length > 0,
      inheritsEnd: period.segmentInformation.some((each) => attribute(each, 'endNumber') !== undefined),
    };
    const added = placed.map(({ set, label, id }) => ({
      track: trackIdentity(set),
      markup: textSetElement(suited(set, period), { ...place, id, label }),
    }));
    return editPeriod(mpd, period, old, added);
  });
  return applyEdits(mpd, edits);
}

/** The title's other tracks stay as they are, so a new one can take neither a name nor the default from them. */
function warnOfRivals(
  added: readonly { set: TextSet; label: string }[],
  staying: readonly AdaptationSet[],
  diagnostics: Diagnostics,
): void {
  const others = staying.filter(({ kind }) => kind === 'text');
  const main = others.find(({ roles }) => roles.some(({ value }) => value === 'main'));
  for (const { set, label } of added.filter((each, at) => added[at - 1]?.set.name !== each.set.name)) {
    const [name, listed] = [set.name, label].map((each) => JSON.stringify(each));
    if (label !== set.name) {
      diagnostics.once('dash-label-changed', `the track ${name} is listed as ${listed}, since the name is taken`);
    }
    if (set.default && main) {
      const message = `another text track has the Role main and keeps it, so players may prefer that to ${listed}`;
      diagnostics.once('dash-default-shared', message, { line: main.element.line });
    }
  }
}

/** Ids that no set of any period has, so that a track has the same one throughout. */
function freeIds(mpd: Mpd, staying: readonly AdaptationSet[]): () => number {
  const others = mpd.periods.flatMap(({ element }) =>
    ['EmptyAdaptationSet', 'Preselection'].flatMap((name) => children(element, name)),
  );
  const taken = new Set(
    [...staying.map(({ element }) => element), ...others].map((each) => Number(attribute(each, 'id'))),
  );
  let id = taken.has(0) ? 0 : 1;
  return () => {
    while (taken.has(id)) id++;
    return id++;
  };
}

/** A template may not stand below a SegmentList (ISO/IEC 23009-1, 5.3.9.1), so there the same files are listed. */
function suited(set: TextSet, { segmentInformation }: Period): TextSet {
  if (!segmentInformation.some(({ name }) => name === 'SegmentList')) return set;
  const listed = (each: Addressing): Addressing => (each.kind === 'timeline' ? { ...each, kind: 'list' } : each);
  return { ...set, periods: set.periods.map(listed) };
}

/** A track that was there keeps its place; a new one goes after the last set. */
function editPeriod(
  mpd: Mpd,
  period: Period,
  old: readonly AdaptationSet[],
  added: readonly { track: string; markup: Markup }[],
): Edit[] {
  const [first, last] = [period.sets[0], period.sets.at(-1)];
  if (!first || !last) throw invalid(period.element, `period ${period.name} has no AdaptationSet`);
  const style = styleBeside(mpd, period.element, first.element);
  let waiting = added;
  const edits = old.map(({ element, track }) => {
    const successors = waiting.filter((each) => each.track === track);
    waiting = waiting.filter((each) => each.track !== track);
    const text = successors.map(({ markup }) => render(markup, style)).join(style.margin);
    return successors.length > 0 ? replace(element, text) : remove(mpd, element);
  });
  return [...edits, ...waiting.map(({ markup }) => insertAfter(last.element, markup, style))];
}

/** Whether two manifests are the same but for the text that cuepack has attached. */
export function isSameTitle(a: Mpd, b: Mpd): boolean {
  const bare = (mpd: Mpd): Buffer =>
    applyEdits(
      mpd,
      attachedSets(mpd).map(({ element }) => remove(mpd, element)),
    );
  return bare(a).equals(bare(b));
}

export const attachedSets = (mpd: Mpd): (AdaptationSet & { track: string })[] =>
  mpd.periods.flatMap(({ sets }) =>
    sets.flatMap(({ track, ...set }) => (track === undefined ? [] : { ...set, track })),
  );
