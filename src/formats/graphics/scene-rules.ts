// What a scene may hold (3GPP TS 26.430, 5.2 and 5.7).
import { excerpt } from '../../model/wording.js';
import { lineAt } from '../text/lines.js';
import { attribute, XMLNS_NAMESPACE, type XmlAttribute, type XmlElement } from '../xml/tree.js';
import { elementsOf, SVG_NAMESPACE, type Scene } from './scene.js';

/** `refused` is never packaged, `error` fails a check, and `warning` is against the standard's advice. */
export const SCENE_RULES = {
  'svg-script': { level: 'refused', clause: '5.2' },
  'svg-event-handler': { level: 'refused', clause: '5.2' },
  'svg-media-element': { level: 'refused', clause: '5.2' },
  'svg-not-tiny': { level: 'error', clause: '5.2' },
  'svg-viewport-fill': { level: 'error', clause: '5.7' },
  'svg-profile': { level: 'warning', clause: '5.2' },
  'svg-dims-extension': { level: 'warning', clause: '5.2' },
  'svg-external-reference': { level: 'warning', clause: '5.10' },
} as const;

export interface SceneFault {
  readonly code: keyof typeof SCENE_RULES;
  readonly message: string;
  readonly line: number;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

const ANIMATIONS = words('animate animateColor animateMotion animateTransform discard set');
/** SVG Tiny 1.2's other elements, less those that are refused. */
const STILL = words(
  'a circle defs desc ellipse font font-face font-face-src font-face-uri foreignObject g glyph hkern image line ' +
    'linearGradient metadata missing-glyph mpath path polygon polyline prefetch radialGradient rect solidColor stop ' +
    'svg switch tbreak text textArea title tspan use',
);
const MEDIA = words('audio video animation');
/** Inside a foreignObject, these bring in a document or a plug-in that may do anything. */
const XHTML_EMBEDDING = words('iframe frame embed object applet');
const XHTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';
const EVENTS_NAMESPACE = 'http://www.w3.org/2001/xml-events';
const DIMS_NAMESPACE = /^(?:http:\/\/www\.3gpp\.org\/richmedia|urn:mpeg:mpeg4:LASeR)/i;

/** The attributes that hold an address, or give one to another by animation. */
const ADDRESSES = words('href src action formaction to from by values');
const TIME = String.raw`\d[\d:.]*(?:h|min|s|ms)?`;
/** A time that needs no event: an offset, `indefinite`, or another animation's begin, end or repeat. */
const SCHEDULED = new RegExp(
  String.raw`^(?:|indefinite|[+-]?${TIME}|\S+\.(?:begin|end|repeat\(\d+\))(?:[+-]${TIME})?)$`,
);

export const isAnimated = ({ root }: Scene): boolean => elementsOf(root).some(({ name }) => ANIMATIONS.has(name));

/** The address of a file that an element draws on, if that lies outside the scene. A link draws on nothing. */
export function externalReference(element: XmlElement): string | undefined {
  const href = element.attributes.find(({ name }) => name === 'href')?.value.trim();
  return href && element.name !== 'a' && !/^(?:#|data:)/i.test(href) ? href : undefined;
}

/** A gradient or solid colour that lies in another file. */
const externalPaint = ({ attributes }: XmlElement): string | undefined =>
  attributes
    .filter(({ name }) => name === 'fill' || name === 'stroke')
    .map(({ value }) => /^\s*url\(\s*["']?([^\s"'#)][^"')]*)/.exec(value)?.[1])
    .find((address) => address !== undefined && !address.startsWith('data:'));

export function sceneFaults(scene: Scene): SceneFault[] {
  const faults = [...documentFaults(scene)];
  for (const element of elementsOf(scene.root)) {
    const refusal = elementRefusal(element);
    const found = refusal ? [refusal] : [...elementFaults(element), ...attributeFaults(element)];
    for (const [code, message] of found) faults.push({ code, message, line: element.line });
  }
  return faults;
}

type Found = readonly [SceneFault['code'], string];

function* documentFaults({ text, root }: Scene): Generator<SceneFault> {
  // The parser passes over both, and a terminal's might not.
  const hidden = /<!ATTLIST|<\?xml-stylesheet/.exec(text.slice(0, root.start));
  if (hidden) {
    const message = `${hidden[0]} can add scripts and handlers that no check sees; remove it`;
    yield { code: 'svg-script', message, line: lineAt(text, hidden.index) };
  }
  const { line } = root;
  const [version = '1.2', profile = 'tiny', fill = 'none'] = ['version', 'baseProfile', 'viewport-fill'].map((name) =>
    attribute(root, name)?.trim(),
  );
  if (version !== '1.2' || profile !== 'tiny') {
    yield { code: 'svg-profile', message: 'the scene claims another version or profile than SVG Tiny 1.2', line };
  }
  if (fill !== 'none') {
    const message = `viewport-fill is ${excerpt(fill)}, which hides the video; it must be "none"`;
    yield { code: 'svg-viewport-fill', message, line };
  }
}

function elementRefusal({ name, namespace }: XmlElement): Found | undefined {
  const isXhtml = namespace === XHTML_NAMESPACE;
  const isSvg = namespace === SVG_NAMESPACE;
  if (name === 'script') return ['svg-script', '<script> is not allowed in timed graphics; remove it'];
  if (namespace === EVENTS_NAMESPACE || (isSvg && (name === 'handler' || name === 'listener'))) {
    return ['svg-event-handler', `<${name}> handles events, which timed graphics does not allow; remove it`];
  }
  if (((isSvg || isXhtml) && MEDIA.has(name)) || (isXhtml && XHTML_EMBEDDING.has(name))) {
    return ['svg-media-element', `<${name}> plays media, which timed graphics does not allow; remove it`];
  }
  return undefined;
}

function* elementFaults(element: XmlElement): Generator<Found> {
  const { name, namespace, attributes } = element;
  if (namespace === SVG_NAMESPACE && !STILL.has(name) && !ANIMATIONS.has(name)) {
    yield ['svg-not-tiny', `<${name}> is not in SVG Tiny 1.2, so a terminal will not draw it`];
  }
  const extension = [element, ...attributes].find((each) => DIMS_NAMESPACE.test(each.namespace));
  if (extension) yield ['svg-dims-extension', `${extension.name} is a DIMS extension, which a scene should not hold`];
  const reference = externalReference(element) ?? externalPaint(element);
  if (reference !== undefined) {
    yield ['svg-external-reference', `<${name}> needs ${excerpt(reference)}, which the track does not carry`];
  }
}

function* attributeFaults(element: XmlElement): Generator<Found> {
  for (const each of element.attributes) {
    if (each.namespace === XMLNS_NAMESPACE) continue;
    const where = `${each.name} on <${element.name}>`;
    // A URL parser drops white space and control characters.
    const address = ADDRESSES.has(each.name) ? each.value.replace(/[\s\p{Cc}]/gu, '') : '';
    if (handlesEvents(each, element)) {
      yield ['svg-event-handler', `${where} handles an event, which timed graphics does not allow; remove it`];
    } else if (/(?:^|;)(?:(?:java|vb|ecma)script:|data:[^,;]{0,40}(?:html|script))/i.test(address)) {
      yield ['svg-script', `${where} holds a script, which timed graphics does not allow; remove it`];
    } else if (element.name !== 'a' && /(?:^|;)data:(?:audio\/|video\/|image\/svg)/i.test(address)) {
      yield [
        'svg-media-element',
        `${where} holds audio, video or another scene, which timed graphics does not allow; remove it`,
      ];
    }
  }
}

function handlesEvents({ name, namespace, value }: XmlAttribute, element: XmlElement): boolean {
  if (namespace !== '') return namespace === EVENTS_NAMESPACE;
  if (/^on[a-z]/i.test(name)) return [SVG_NAMESPACE, XHTML_NAMESPACE].includes(element.namespace);
  if (!ANIMATIONS.has(element.name)) return false;
  if (name === 'attributeName') return /^\s*on/i.test(value);
  const times = name === 'begin' || name === 'end' ? value.replace(/\s/g, '').split(';') : [];
  return times.some((time) => time.length > 200 || !SCHEDULED.test(time));
}
