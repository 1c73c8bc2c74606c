import { escapeAttribute, escapeText } from '../../formats/xml/escape.js';

/** An element to be written. What is undefined is left out. */
export interface Markup {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | number | bigint | boolean | undefined>>;
  readonly content: string | readonly (Markup | undefined)[];
}

/** How the document around an element is laid out. */
export interface Style {
  /** The line end and indentation before the element; empty in a document that is all on one line. */
  readonly margin: string;
  /** One level of indentation. */
  readonly step: string;
  /** The namespace prefix with its colon, or nothing. */
  readonly prefix: string;
}

export const element = (
  name: string,
  attributes: Markup['attributes'] = {},
  content: Markup['content'] = [],
): Markup => ({
  name,
  attributes,
  content,
});

/** From the element's `<` to its last `>`. */
export function render({ name, attributes, content }: Markup, style: Style): string {
  let text = `<${style.prefix}${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) text += ` ${key}="${escapeAttribute(String(value))}"`;
  }
  const close = `</${style.prefix}${name}>`;
  if (typeof content === 'string') return `${text}>${escapeText(content)}${close}`;
  const inner = { ...style, margin: style.margin + style.step };
  let children = '';
  for (const child of content) if (child) children += inner.margin + render(child, inner);
  return children === '' ? `${text}/>` : `${text}>${children}${style.margin}${close}`;
}
