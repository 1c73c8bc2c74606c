/** Names as people write them. XML would pass over `Begin` or `ttp:framerate` in silence, and show the text at other times. */
import type { Markup } from './markup.js';

/** The attributes in no namespace that content and regions may have (TTML2, 8.1 and 11.1), and DFXP's `id`. */
export const PLAIN_ATTRIBUTES = new Set(
  'animate begin condition dur end fill id region repeatCount src style timeContainer type'.split(' '),
);

const prefixed = (prefix: string, names: string): string[] => names.split(' ').map((name) => prefix + name);

const SPELLINGS = new Map(
  [
    ...PLAIN_ATTRIBUTES,
    ...prefixed('', 'tt head body div p span br set metadata styling layout'),
    ...prefixed(
      'ttp:',
      'cellResolution dropMode frameRate frameRateMultiplier markerMode subFrameRate tickRate timeBase',
    ),
    ...prefixed(
      'tts:',
      'backgroundColor color direction display displayAlign extent fontFamily fontSize fontStyle fontWeight lineHeight ' +
        'opacity origin overflow padding showBackground textAlign textDecoration textOutline unicodeBidi visibility ' +
        'wrapOption writingMode zIndex',
    ),
  ].map((name) => [name.toLowerCase(), name]),
);

/** A name of TTML's own in its right letter case; any other as it is. */
export const respell = (name: string): string => SPELLINGS.get(name.toLowerCase()) ?? name;

const BOLD = { 'tts:fontWeight': 'bold' };
const ITALIC = { 'tts:fontStyle': 'italic' };
const HTML_STYLES = new Map<string, Markup['attributes']>([
  ['b', BOLD],
  ['strong', BOLD],
  ['i', ITALIC],
  ['em', ITALIC],
  ['u', { 'tts:textDecoration': 'underline' }],
  ['font', {}],
]);

/** The span that one of HTML's style tags stands for, which tools that convert from SRT leave in. */
export function spanForHtml(element: Markup): Markup | undefined {
  const styles = HTML_STYLES.get(element.name.toLowerCase());
  if (!styles) return undefined;
  const { color, face, ...others } = element.attributes;
  const font = { ...(color && { 'tts:color': color }), ...(face && { 'tts:fontFamily': face }) };
  return { ...element, name: 'span', attributes: { ...others, ...styles, ...font } };
}
