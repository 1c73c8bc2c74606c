import { elementsOf, SVG_NAMESPACE, type Scene } from '../../formats/graphics/scene.js';
import { attribute, childElements, textContent, type XmlElement } from '../../formats/xml/tree.js';
import type { SceneMeasures } from './verdict.js';

const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/gi;
/** How many numbers make one segment of each path command. */
const ARGUMENTS: Partial<Record<string, number>> = { m: 2, l: 2, t: 2, h: 1, v: 1, s: 4, q: 4, c: 6, a: 7 };

const numbersIn = (text = ''): number => text.match(NUMBER)?.length ?? 0;

export const NO_MEASURES: SceneMeasures = { pathSegments: 0, textBytes: 0, dashArray: 0, gradientStops: 0, nodes: 0 };

export function measureScene({ root }: Scene): SceneMeasures {
  const elements = elementsOf(root);
  const drawn = elements.filter(({ namespace }) => namespace === SVG_NAMESPACE);
  const sum = (measure: (element: XmlElement) => number): number => drawn.reduce((all, each) => all + measure(each), 0);
  const most = (measure: (element: XmlElement) => number): number =>
    drawn.reduce((best, each) => Math.max(best, measure(each)), 0);
  return {
    pathSegments: sum(pathSegments),
    textBytes: sum((each) =>
      each.name === 'text' || each.name === 'textArea' ? Buffer.byteLength(textContent(each)) : 0,
    ),
    dashArray: most(longestDashArray),
    gradientStops: most((each) => childElements(each, 'stop').length),
    nodes: elements.length,
  };
}

/** Every command counts, and so does each repeat that leaves the command's letter out. */
function pathSegments(element: XmlElement): number {
  if (element.name === 'polyline' || element.name === 'polygon') {
    return Math.floor(numbersIn(attribute(element, 'points')) / 2) + Number(element.name === 'polygon');
  }
  let segments = 0;
  const data = attribute(element, element.name === 'animateMotion' ? 'path' : 'd') ?? '';
  for (const [, command = '', values] of data.matchAll(/([mlthvsqcaz])([^mlthvsqcaz]*)/gi)) {
    const each = ARGUMENTS[command.toLowerCase()];
    segments += each ? Math.max(Math.ceil(numbersIn(values) / each), 1) : 1;
  }
  return segments;
}

function longestDashArray(element: XmlElement): number {
  const animated = attribute(element, 'attributeName') === 'stroke-dasharray' ? ['values', 'from', 'to'] : [];
  const arrays = [
    ...['stroke-dasharray', ...animated].flatMap((name) => attribute(element, name)?.split(';') ?? []),
    /stroke-dasharray\s*:([^;]*)/.exec(attribute(element, 'style') ?? '')?.[1],
  ];
  return arrays.reduce((most, array) => Math.max(most, numbersIn(array)), 0);
}
