import { subtree, type TtmlDocument } from './document.js';
import { descendants, textOf } from './markup.js';
import { TTML_NAMESPACE } from './namespaces.js';
import { fontsOf } from './resources.js';

/** A code of the W3C's TTML profile registry: IMSC 1.0.1 (1), 1.1 (2), 1.2 (3) or 1.3 (4), text or image. */
export type Profile = 'im1t' | 'im2t' | 'im3t' | 'im4t' | 'im1i' | 'im2i';

const TEXT_PROFILES = ['im1t', 'im2t', 'im3t', 'im4t'] as const;

/** The attribute by which a document claims a profile. */
export function profileClaim(profile: Profile): string {
  const kind = profile.endsWith('t') ? 'text' : 'image';
  const edition = Number(profile[2]) - 1;
  return edition === 0
    ? ` ttp:profile="${TTML_NAMESPACE}/profile/imsc1/${kind}"`
    : ` ttp:contentProfiles="${TTML_NAMESPACE}/profile/imsc1.${edition}/${kind}"`;
}

/** The styles that each edition of IMSC adds, from 1.0.1 on. */
const STYLES_BY_EDITION = [
  'backgroundColor color direction display displayAlign extent fontFamily fontSize fontStyle fontWeight lineHeight ' +
    'opacity origin overflow padding showBackground textAlign textDecoration textOutline unicodeBidi visibility ' +
    'wrapOption writingMode zIndex',
  'disparity luminanceGain position ruby rubyAlign rubyPosition rubyReserve shear textCombine textEmphasis textShadow',
  '',
  'fontVariant',
].map((names) => new Set(names.split(' ').map((name) => `tts:${name}`)));

/**
 * The earliest IMSC profile that has every feature of the document, and is no earlier than the one that it claims.
 * Undefined where no IMSC profile has them all.
 */
export function profileOf(document: TtmlDocument): Profile | undefined {
  const images = document.blocks.filter((block) => block.image !== undefined);
  const claims = claimsOf(document);
  const edition = Math.max(editionNeeded(document), Number(/imsc1\.([1-3])\//.exec(claims)?.[1] ?? 0));
  if (images.length === 0) return TEXT_PROFILES[edition];
  const isAllPng = images.every(({ image = '' }) => document.resources.get(image)?.mediaType === 'image/png');
  if (images.length < document.blocks.length || !isAllPng || edition === Infinity) return undefined;
  return edition > 0 || images.some(({ element }) => element.name === 'image') ? 'im2i' : 'im1i';
}

function claimsOf({ attributes, head }: TtmlDocument): string {
  const elements = [...descendants(head)].filter(({ name }) => name === 'ebuttm:conformsToStandard');
  return [attributes['ttp:profile'], attributes['ttp:contentProfiles'], ...elements.map(textOf)].join(' ');
}

function editionNeeded(document: TtmlDocument): number {
  const { attributes, usedStyles, initialStyles, head, body } = document;
  const isTtml2 = Object.keys(initialStyles).length > 0 || attributes['ttp:displayAspectRatio'] !== undefined;
  let edition = fontsOf(head).length > 0 ? 2 : Number(isTtml2);
  for (const styles of usedStyles) {
    for (const [name, value = ''] of Object.entries(styles)) {
      if (!name.startsWith('tts:') || name === 'tts:fontFamily') continue;
      const added = STYLES_BY_EDITION.findIndex((names) => names.has(name));
      // IMSC has no cell units, no anamorphic font sizes, and pixels only in a root container of known size.
      const isBarred =
        /\dc\b/.test(value.replace(/#\w+/g, '')) ||
        (name === 'tts:fontSize' && new Set(value.split(' ')).size > 1) ||
        (/\dpx/.test(value) && !attributes['tts:extent']?.includes('px'));
      if (added === -1 || isBarred) return Infinity;
      edition = Math.max(edition, added, Number(/\dr[wh]\b/.test(value)));
    }
  }
  const isPlacedInline = body && subtree(body).some(({ name, attributes: own }) => name !== 'set' && own['tts:origin']);
  return isPlacedInline ? Infinity : edition;
}
