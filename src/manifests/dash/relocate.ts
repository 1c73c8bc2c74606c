import { escapeAttribute, escapeText } from '../../formats/xml/escape.js';
import { attribute, childElements, type XmlElement } from '../../formats/xml/tree.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import { isRelative, joinReferences } from '../references.js';
import { baseUrlOf, children } from './attributes.js';
import { applyEdits, type Edit } from './document.js';
import { XLINK_NAMESPACE, type Mpd, type Period } from './read.js';
import { marginOf, remove, replace } from './splice.js';

/** One way through the BaseURL elements of several levels, with the attributes of the last one that had any. */
interface Base {
  readonly reference: string;
  readonly attributes: string;
}

/** Alternatives multiply from level to level. */
const MOST_ALTERNATIVES = 64;
const AFTER_BASE_URL = new Set(['SegmentBase', 'SegmentList', 'SegmentTemplate', 'Representation']);

/** The way back from a base URL that only descends from the manifest's folder; undefined for any other. */
export function climbFrom(base: string): string | undefined {
  if (!isRelative(base)) return undefined;
  const folders = joinReferences(joinReferences('./', base), './').split('/').slice(0, -1);
  return folders.includes('..') ? undefined : '../'.repeat(folders.filter((folder) => folder !== '.').length);
}

/**
 * The manifest as it must read in another folder, from which `home` leads to the title's own. The way back goes into
 * each AdaptationSet and not into the MPD, since new sets would inherit it there. For the same reason the BaseURLs of
 * the MPD and its periods move down into the sets if they lead somewhere from which no relative URL returns. That does
 * not matter outside `relativeText`: the positions of the periods that will get text with relative URLs.
 */
export function relocate(mpd: Mpd, home: string, relativeText: ReadonlySet<number>, diagnostics: Diagnostics): Buffer {
  const top = basesBelow(mpd, mpd.root, [{ reference: '', attributes: '' }]);
  const periods = mpd.periods.map((period) => ({ period, bases: basesBelow(mpd, period.element, top) }));
  const stays = ({ bases }: { bases: readonly Base[] }, position: number): boolean =>
    (bases.length === 1 && bases.every(({ reference }) => climbFrom(reference) !== undefined)) ||
    (!relativeText.has(position) && bases.every(({ reference }) => joinReferences(home, reference) === reference));
  const moveDown = !periods.every(stays);
  const upper = moveDown ? [mpd.root, ...mpd.periods.map(({ element }) => element)] : [];
  if (moveDown) {
    const message =
      "the BaseURLs of the MPD and its periods have moved into the title's AdaptationSets, so that the text is found beside the new manifest";
    diagnostics.warn('dash-base-url-moved', message);
  }
  const [location] = children(mpd.root, 'Location');
  if (location) {
    const message =
      "the manifest keeps the title's Location, from which players may resolve its references and so miss the text; remove it or point it at the new manifest";
    diagnostics.warn('dash-location-kept', message, { line: location.line });
  }
  const edits = [
    ...upper.flatMap((element) => children(element, 'BaseURL')).map((element) => remove(mpd, element)),
    ...periods.flatMap(({ period, bases }) => {
      const climb = moveDown ? '' : climbFrom(period.base);
      return climb === undefined ? [] : redirectSets(mpd, period, bases, joinReferences(climb, home));
    }),
    ...redirectLinks(mpd, mpd.root, home),
  ];
  return applyEdits(mpd, edits);
}

function basesBelow(mpd: Mpd, element: XmlElement, above: readonly Base[]): readonly Base[] {
  const own = children(element, 'BaseURL');
  if (own.length === 0) return above;
  if (own.length * above.length > MOST_ALTERNATIVES) {
    const message = `the BaseURLs here give more than the limit of ${MOST_ALTERNATIVES} alternatives`;
    throw new CuepackError('limit-base-urls', message, { line: element.line });
  }
  return own.flatMap((each) => {
    const reference = baseUrlOf(each);
    const attributes = mpd.text.slice(each.start, each.contentStart).replace(/^<[^\s/>]+|\/?>$/g, '');
    return (isRelative(reference) || reference.startsWith('/') ? above : above.slice(0, 1)).map((base) => ({
      reference: joinReferences(base.reference, reference),
      attributes: attributes.trim() === '' && isRelative(reference) ? base.attributes : attributes,
    }));
  });
}

function redirectSets(mpd: Mpd, period: Period, above: readonly Base[], home: string): Edit[] {
  return period.sets.flatMap(({ element }) => {
    const own = children(element, 'BaseURL');
    const model = own[0] ?? childElements(element).find(({ name }) => AFTER_BASE_URL.has(name));
    if (!model) return [];
    const name = `${element.prefix && `${element.prefix}:`}BaseURL`;
    const margin = marginOf(mpd, model);
    const bases = basesBelow(mpd, element, above).map((base) => ({
      ...base,
      reference: joinReferences(home, base.reference),
    }));
    if (bases.length === own.length && own.every((each, at) => baseUrlOf(each) === bases[at]?.reference)) return [];
    const text = bases
      .map(({ reference, attributes }) => `<${name}${attributes}>${escapeText(reference)}</${name}>`)
      .join(margin);
    if (own.length === 0) return [{ start: model.start, end: model.start, text: text + margin }];
    return [replace(model, text), ...own.slice(1).map((each) => remove(mpd, each))];
  });
}

/** Remote elements count from the manifest itself, whatever the BaseURLs say. */
function redirectLinks(mpd: Mpd, element: XmlElement, home: string): Edit[] {
  const below = childElements(element).flatMap((child) =>
    child.name === 'BaseURL' ? [] : redirectLinks(mpd, child, home),
  );
  const link = attribute(element, 'href', XLINK_NAMESPACE);
  if (link === undefined || joinReferences(home, link) === link) return below;
  const prefix = element.attributes.find(({ namespace }) => namespace === XLINK_NAMESPACE)?.prefix ?? '';
  const tag = mpd.text.slice(element.start, element.contentStart);
  for (const { 1: name, 2: value = '', 0: whole, index } of tag.matchAll(/\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/g)) {
    if (name !== `${prefix}:href`) continue;
    const end = element.start + index + whole.length;
    below.push({ start: end - value.length, end, text: `"${escapeAttribute(joinReferences(home, link))}"` });
  }
  return below;
}
