import { childElements, type XmlElement } from '../../formats/xml/tree.js';
import type { Edit, MpdDocument } from './document.js';
import { render, type Markup, type Style } from './markup.js';

/** The line end and indentation before an element that begins its line; otherwise nothing. */
export function marginOf({ text }: MpdDocument, { start }: XmlElement): string {
  let from = start;
  while (text[from - 1] === ' ' || text[from - 1] === '\t') from--;
  if (text[from - 1] === '\n') return text.slice(text[from - 2] === '\r' ? from - 2 : from - 1, start);
  return text[from - 1] === '\r' ? text.slice(from - 1, start) : '';
}

/** How to write a new sibling of `model` so that it looks as if it had always been there. */
export function styleBeside(document: MpdDocument, parent: XmlElement, model: XmlElement): Style {
  const margin = marginOf(document, model);
  const deeper = (outer: string, inner: string): string => (inner.startsWith(outer) ? inner.slice(outer.length) : '');
  const inner = childElements(model).map((child) => deeper(margin, marginOf(document, child)));
  const step = inner.find(Boolean) ?? deeper(marginOf(document, parent), margin);
  // The model's own prefix could be declared on the model itself; the parent's is certainly in scope.
  return { margin, step: margin === '' ? '' : step, prefix: parent.prefix && `${parent.prefix}:` };
}

export const insertAfter = (sibling: XmlElement, markup: Markup, style: Style): Edit => ({
  start: sibling.end,
  end: sibling.end,
  text: style.margin + render(markup, style),
});

export const replace = ({ start, end }: XmlElement, text: string): Edit => ({ start, end, text });

/** Takes an element out with the line that it stood on: the reverse of `insertAfter`. */
export const remove = (document: MpdDocument, element: XmlElement): Edit => ({
  start: element.start - marginOf(document, element).length,
  end: element.end,
  text: '',
});
