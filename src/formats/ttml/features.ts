import { isVisible, parseColor } from './colors.js';
import { subtree, type TtmlDocument } from './document.js';
import type { Attributes } from './markup.js';
import { isImscStyle } from './profile.js';
import { fontsOf } from './resources.js';

/** The styles that cues cannot hold: a name for messages, and the values at which they do nothing. */
const NATIVE_STYLES: Partial<Record<string, readonly [feature: string, idle: RegExp]>> = {
  'tts:textOutline': ['text outline', /^none$/],
  'tts:textShadow': ['text shadow', /^none$/],
  'tts:textEmphasis': ['the marking of emphasis', /^none$/],
  'tts:textCombine': ['combined upright text', /^none$/],
  'tts:textOrientation': ['text orientation', /^mixed$/],
  'tts:textDecoration': ['overline', /^(?!.*\boverline)/],
  'tts:textAlign': ['justified text', /^(?!justify)/],
  'tts:fontVariant': ['the font variant', /^normal$/],
  'tts:letterSpacing': ['letter spacing', /^normal$/],
  'tts:lineHeight': ['line height', /^normal$/],
  'tts:opacity': ['opacity', /^1(?:\.0*)?$/],
  'tts:padding': ['padding', /^[^1-9]*$/],
  'tts:shear': ['shear', /^[^1-9]*$/],
  'tts:disparity': ['stereoscopic disparity', /^[^1-9]*$/],
  'tts:luminanceGain': ['luminance gain', /^1(?:\.0*)?$/],
  'tts:ruby': ['the layout of complex ruby', /^(?!textContainer)/],
  'tts:rubyAlign': ['ruby alignment', /^center$/],
  'tts:rubyPosition': ['ruby position', /^(?:outside|before)$/],
  'tts:rubyReserve': ['room reserved for ruby', /^none$/],
  'tts:unicodeBidi': ['bidirectional override', /^(?:normal|embed)$/],
  'tts:visibility': ['the room that hidden text takes', /^visible$/],
  'tts:wrapOption': ['a ban on wrapping', /^wrap$/],
  'tts:zIndex': ['the stacking of regions', /^auto$/],
  'ebutts:linePadding': ['line padding', /^[^1-9]*$/],
  'ebutts:multiRowAlign': ['multi-row alignment', /^auto$/],
  'itts:fillLineGap': ['the filling of line gaps', /^false$/],
};

/** The document's features that its cues do not hold. */
export function nativeFeatures(document: TtmlDocument): string[] {
  const features = new Set<string>();
  for (const styles of document.usedStyles) {
    for (const [name, value = ''] of Object.entries(styles)) {
      const entry = NATIVE_STYLES[name];
      if (entry && !entry[1].test(value)) features.add(entry[0]);
      if (!entry && !isImscStyle(name)) features.add(`the style ${name}`);
    }
  }
  const regionStyles = document.regions.flatMap((region) => subtree(region)).map(({ styles }) => styles);
  if (regionStyles.some((styles) => isVisible(parseColor(styles['tts:backgroundColor']))))
    features.add('the background of a region');
  if (embedsInLine(document)) features.add('a change of direction within a line');
  if (forcedShare(document) === 'some') features.add('the marking of some subtitles as forced');
  if (fontsOf(document.head).length > 0) features.add('an embedded font');
  return [...features];
}

/** A cue holds the direction of its paragraph only. */
function embedsInLine({ usedStyles, body }: TtmlDocument): boolean {
  const embeds = (styles: Attributes): boolean => styles['tts:unicodeBidi'] === 'embed';
  return (
    body !== undefined &&
    usedStyles.some(embeds) &&
    subtree(body).some(({ name, styles }) => name === 'span' && embeds(styles))
  );
}

/** How much of the document `itts:forcedDisplay` marks. */
export function forcedShare({ usedStyles, blocks, initialStyles }: TtmlDocument): 'none' | 'some' | 'all' {
  const name = 'itts:forcedDisplay';
  if (!usedStyles.some((styles) => styles[name] === 'true')) return 'none';
  const isForced = ({ element, regions }: (typeof blocks)[number]): boolean => {
    let holder = element;
    while (holder.styles[name] === undefined && holder.parent) holder = holder.parent;
    return (holder.styles[name] ?? regions[0]?.styles[name] ?? initialStyles[name]) === 'true';
  };
  return blocks.every(isForced) ? 'all' : 'some';
}
