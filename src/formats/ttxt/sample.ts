import type { Diagnostics } from '../../model/diagnostics.js';
import { SHORT_STRING_BYTES, type StyleRecord } from '../tx3g/description.js';
import type { Modifier } from '../tx3g/modifiers.js';
import { LARGEST_SAMPLE_BYTES, writeTextSample } from '../tx3g/sample.js';
import { childElements, type XmlElement } from '../xml/tree.js';
import { Attributes, childrenNamed } from './values.js';

/** Version 1.0 has the text in an attribute, each line in single quotes: `'one' 'two'`. */
function unquoted(text: string): string {
  const trimmed = text.trim();
  if (trimmed.length < 2 || !trimmed.startsWith("'") || !trimmed.endsWith("'")) return text;
  return trimmed.slice(1, -1).split(/'\s*'/).join('\n');
}

/** White space between the modifier elements only lays out the file. */
function textOf(element: XmlElement, attributes: Attributes): string {
  const quoted = attributes.text('text');
  if (quoted !== undefined) return unquoted(quoted);
  return element.children.map((child) => (typeof child === 'string' && /\S/.test(child) ? child : '')).join('');
}

function readModifier(element: XmlElement, diagnostics: Diagnostics): Modifier | undefined {
  const attributes = new Attributes(element, diagnostics);
  const place = { line: element.line };
  switch (element.name.toLowerCase()) {
    case 'style':
      return undefined;
    case 'textbox':
      return { type: 'tbox', box: attributes.box() };
    case 'highlight':
      return { type: 'hlit', ...attributes.range() };
    case 'blinking':
      return { type: 'blnk', ...attributes.range() };
    case 'hyperlink': {
      const [url, alt] = [attributes.text('URL') ?? '', attributes.text('URLToolTip') ?? ''];
      if (Math.max(Buffer.byteLength(url), Buffer.byteLength(alt)) <= SHORT_STRING_BYTES) {
        return { type: 'href', ...attributes.range(), url, alt };
      }
      diagnostics.warn(
        'ttxt-link-too-long',
        `a link or its tool tip is longer than ${SHORT_STRING_BYTES} bytes; ignored`,
        place,
      );
      return undefined;
    }
    case 'karaoke': {
      const entries = childrenNamed(element, 'KaraokeRange')
        .map((range) => new Attributes(range, diagnostics))
        .map((range) => ({ endTime: Math.min(range.millis('endTime') ?? 0, 0xffffffff), ...range.range() }));
      return { type: 'krok', startTime: Math.min(attributes.millis('startTime') ?? 0, 0xffffffff), entries };
    }
    default:
      diagnostics.once(
        'ttxt-element-unknown',
        `<${element.name}> is not a TTXT modifier; ignored, with all in it`,
        place,
      );
      return undefined;
  }
}

/** A `TextSample` element as a tx3g sample at 1 kHz. `base` is its description's style. */
export function readSample(element: XmlElement, base: StyleRecord, diagnostics: Diagnostics): Uint8Array {
  const attributes = new Attributes(element, diagnostics);
  const text = textOf(element, attributes);
  const styles = childrenNamed(element, 'Style')
    .map((each) => new Attributes(each, diagnostics).style(base))
    .sort((a, b) => a.start - b.start);
  const color = attributes.color('highlightColor');
  const delay = attributes.millis('scrollDelay');
  const modifiers = [
    styles.length > 0 && { type: 'styl' as const, styles },
    color !== undefined && { type: 'hclr' as const, color },
    delay !== undefined && { type: 'dlay' as const, delay: Math.min(delay, 0xffffffff) },
    attributes.choice('wrap', { automatic: true, none: false }) && { type: 'twrp' as const, wrap: true },
    attributes.choice('forced', { yes: true, no: false }) && { type: 'frcd' as const },
    ...childElements(element).map((child) => readModifier(child, diagnostics)),
  ].filter((modifier) => modifier !== undefined && modifier !== false);

  const countsFit =
    styles.length <= 0xffff && modifiers.every((each) => each.type !== 'krok' || each.entries.length <= 0xffff);
  const data =
    countsFit && Buffer.byteLength(text) <= LARGEST_SAMPLE_BYTES ? writeTextSample(text, modifiers) : undefined;
  if (data && data.length - 2 <= LARGEST_SAMPLE_BYTES) return data;
  const message = 'a tx3g sample holds at most 65,535 bytes, and this one is larger';
  throw diagnostics.error('tx3g-sample-too-large', message, { line: element.line });
}
