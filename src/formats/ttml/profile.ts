import { subtree, type Block, type TtmlDocument } from './document.js';
import { descendants, textOf, writeAttributes, type Attributes } from './markup.js';
import { TTML_NAMESPACE } from './namespaces.js';
import { regionFault } from './region-rules.js';
import { fontsOf } from './resources.js';

/** A code of the W3C's TTML profile registry: IMSC 1.0.1 (1), 1.1 (2), 1.2 (3) or 1.3 (4), text or image. */
export type Profile = 'im1t' | 'im2t' | 'im3t' | 'im4t' | 'im1i' | 'im2i';

const TEXT_PROFILES = ['im1t', 'im2t', 'im3t', 'im4t'] as const;

function claimOf(profile: Profile): Attributes {
  const kind = profile.endsWith('t') ? 'text' : 'image';
  const edition = Number(profile[2]) - 1;
  return edition === 0
    ? { 'ttp:profile': `${TTML_NAMESPACE}/profile/imsc1/${kind}` }
    : { 'ttp:contentProfiles': `${TTML_NAMESPACE}/profile/imsc1.${edition}/${kind}` };
}

/** The attribute by which a document claims a profile. */
export const profileClaim = (profile: Profile): string => writeAttributes(claimOf(profile));

const IMSC_CLAIM = /\/imsc1(?:\.([1-3]))?\/(text|image)/g;

/** A root's attributes, with any claim to a profile of IMSC that the document is not in replaced by one to `profile`. */
export function withTrueClaims(attributes: Attributes, profile: Profile | undefined): Attributes {
  const names = ['ttp:profile', 'ttp:contentProfiles'];
  const claims = names.flatMap((name) => [...(attributes[name] ?? '').matchAll(IMSC_CLAIM)]);
  const holds = ([, edition = '0', kind = '']: RegExpExecArray): boolean =>
    profile === `im${Number(edition) + 1}${kind.charAt(0)}`;
  if (claims.length === 0 || claims.some(holds)) return attributes;
  const mended = { ...attributes };
  for (const name of names) if (mended[name]?.includes('/imsc1')) mended[name] = undefined;
  return { ...mended, ...(profile && claimOf(profile)) };
}

/** Whether a style is one of IMSC's, or in another's namespace. */
export const isImscStyle = (name: string): boolean => !name.startsWith('tts:') || editionOf(name) !== -1;

/** The styles that each edition of IMSC adds, from 1.0.1 on. */
const STYLES_BY_EDITION = [
  'backgroundColor color direction display displayAlign extent fontFamily fontSize fontStyle fontWeight lineHeight ' +
    'opacity origin overflow padding showBackground textAlign textDecoration textOutline unicodeBidi visibility ' +
    'wrapOption writingMode zIndex',
  'disparity luminanceGain position ruby rubyAlign rubyPosition rubyReserve shear textCombine textEmphasis textShadow',
  '',
  'fontVariant',
].map((names) => new Set(names.split(' ').map((name) => `tts:${name}`)));

/** The earliest IMSC profile that has every feature of a document and is no earlier than the one it claims, or why none has. */
export type Conformance =
  | { readonly profile: Profile; readonly outside?: undefined }
  | { readonly profile?: undefined; readonly outside: string };

export function conformanceOf(document: TtmlDocument): Conformance {
  const images = document.blocks.filter((block) => block.image !== undefined);
  const outside =
    imageFault(document, images) ?? styleFault(document) ?? contentFault(document) ?? regionFault(document);
  if (outside !== undefined) return { outside };
  const edition = Math.max(editionNeeded(document), Number(/imsc1\.([1-3])\//.exec(claimsOf(document))?.[1] ?? 0));
  if (images.length === 0) return { profile: TEXT_PROFILES[edition] ?? 'im4t' };
  return { profile: edition > 0 || images.some(({ element }) => element.name === 'image') ? 'im2i' : 'im1i' };
}

export const MIXED_CONTENT = 'it has both images and text';
export const NOT_PNG = 'it has images that are not PNG';

function imageFault({ blocks, resources }: TtmlDocument, images: readonly Block[]): string | undefined {
  if (images.length > 0 && images.length < blocks.length) return MIXED_CONTENT;
  return images.every(({ image = '' }) => resources.get(image)?.mediaType === 'image/png') ? undefined : NOT_PNG;
}

/** Font names are left out, since they could be taken for lengths. */
const stylesOf = ({ usedStyles }: TtmlDocument): [name: string, value: string][] =>
  usedStyles.flatMap((styles) =>
    Object.entries(styles).flatMap(([name, value = '']): [string, string][] =>
      name.startsWith('tts:') && name !== 'tts:fontFamily' ? [[name, value]] : [],
    ),
  );

const editionOf = (style: string): number => STYLES_BY_EDITION.findIndex((names) => names.has(style));

/** Values that IMSC lacks, of styles that it has. A second length in an outline is its blur. */
const FOREIGN_VALUES: Partial<Record<string, RegExp>> = {
  'tts:display': /^inlineBlock$/,
  'tts:displayAlign': /^justify$/,
  'tts:textAlign': /^justify$/,
  'tts:textOutline': /\d(?:px|em|%|r[wh])\s+[0.]*[1-9]/,
  'tts:unicodeBidi': /^isolate$/,
};

function styleFault(document: TtmlDocument): string | undefined {
  for (const [name, value] of stylesOf(document)) {
    if (editionOf(name) === -1) return `IMSC has no ${name}`;
    if (FOREIGN_VALUES[name]?.test(value)) return `IMSC has no ${name}="${value}"`;
    if (/\dc\b/.test(value.replace(/#\w+/g, ''))) return `${name} is in cells`;
    if (name === 'tts:fontSize' && new Set(value.split(' ')).size > 1) return `${name} stretches the letters`;
    if (/\dpx/.test(value) && !document.attributes['tts:extent']?.includes('px'))
      return `${name} is in pixels, and <tt> has no tts:extent`;
  }
  return undefined;
}

function contentFault({ body }: TtmlDocument): string | undefined {
  for (const { name, attributes } of body ? subtree(body) : []) {
    if (name !== 'set' && attributes['tts:origin']) return `a <${name}> is placed by tts:origin and not by a region`;
    if (attributes.condition !== undefined) return 'IMSC has no conditions';
  }
  return undefined;
}

function claimsOf({ attributes, head }: TtmlDocument): string {
  const elements = [...descendants(head)].filter(({ name }) => name === 'ebuttm:conformsToStandard');
  return [attributes['ttp:profile'], attributes['ttp:contentProfiles'], ...elements.map(textOf)].join(' ');
}

function editionNeeded(document: TtmlDocument): number {
  const { attributes, initialStyles, head } = document;
  const isTtml2 = Object.keys(initialStyles).length > 0 || attributes['ttp:displayAspectRatio'] !== undefined;
  return stylesOf(document).reduce(
    (edition, [name, value]) => Math.max(edition, editionOf(name), Number(/\dr[wh]\b/.test(value))),
    fontsOf(head).length > 0 ? 2 : Number(isTtml2),
  );
}
