import { SaxesParser } from 'saxes';
import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { excerpt, grouped } from '../../model/wording.js';
import { linePast } from '../text/limits.js';
import { lineAt } from '../text/lines.js';
import type { XmlAttribute, XmlElement, XmlNode } from './tree.js';

export * from './tree.js';

interface OpenElement extends XmlElement {
  children: XmlNode[];
  contentEnd: number;
  end: number;
}

/**
 * The root element of a well-formed document; anything else is `xml-invalid` with its line. A DTD is skipped, so its
 * entities are never expanded and nothing is fetched. White space before the XML declaration is forgiven.
 */
export function parseXml(text: string): XmlElement {
  const skipped = Math.max(text.search(/\S/), 0);
  if (/[^<]/.test(text.charAt(skipped)) && text.includes('<')) {
    const message = `not well-formed XML: ${excerpt(text.slice(skipped, text.indexOf('<')).trim())} stands before the first tag; remove it`;
    throw new CuepackError('xml-invalid', message, { line: lineAt(text, skipped) });
  }
  const excess = linePast(LIMITS.xmlElements, text, /<[^/!?]/g);
  if (excess !== undefined) {
    const message = `an XML file may hold at most ${grouped(LIMITS.xmlElements)} elements`;
    throw new CuepackError('limit-elements', message, { line: excess });
  }
  const parser = new SaxesParser({ xmlns: true });
  parser.line += text.slice(0, skipped).match(/\r\n?|\n/g)?.length ?? 0;
  const position = (): number => skipped + parser.position;
  const open: OpenElement[] = [];
  let root: XmlElement | undefined;

  const addText = (data: string): void => {
    const children = open.at(-1)?.children;
    const last = children?.at(-1);
    if (children && typeof last === 'string') children[children.length - 1] = last + data;
    else children?.push(data);
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const contentStart = position();
    // An attribute value cannot hold a bare `<`, so the nearest one opens this tag.
    const start = text.lastIndexOf('<', contentStart - 1);
    const line = parser.line - lineEnds(text, start, contentStart);
    if (open.length >= LIMITS.nestingDepth) {
      throw new CuepackError('limit-nesting', `elements are nested past the limit of ${LIMITS.nestingDepth}`, { line });
    }
    const attributes = Object.values(tag.attributes).map(({ uri, prefix, local, value }): XmlAttribute => ({
      namespace: uri,
      prefix,
      name: local,
      value,
    }));
    const { uri: namespace, prefix, local: name } = tag;
    const [contentEnd, end] = [contentStart, contentStart];
    const element = { namespace, prefix, name, attributes, children: [], line, start, contentStart, contentEnd, end };
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  });
  let closed: OpenElement | undefined;
  parser.on('closetag', (tag) => {
    closed = open.pop();
    if (!closed || tag.isSelfClosing) return;
    closed.end = position();
    closed.contentEnd = text.lastIndexOf('<', closed.end - 1);
  });
  parser.on('error', (error) => {
    const fault = error.message.replace(/^\d+:\d+: /, '').replace(/\.$/, '');
    const cause = explain(fault, text.slice(Math.max(position() - 40, 0), position()), closed, root && !open.length);
    throw new CuepackError('xml-invalid', `not well-formed XML: ${cause}`, { line: parser.line });
  });

  parser.write(text.slice(skipped)).close();
  if (!root) throw new CuepackError('xml-invalid', 'not well-formed XML: there is no root element');
  return root;
}

function lineEnds(text: string, from: number, to: number): number {
  let count = 0;
  for (let index = from; index < to; index++) {
    const code = text.charCodeAt(index);
    if (code === 10 || (code === 13 && text.charCodeAt(index + 1) !== 10)) count++;
  }
  return count;
}

/** The parser's words, with the likely cause where they leave it out. `before` is the text just before the fault. */
function explain(fault: string, before: string, closed?: XmlElement, pastRoot?: boolean): string {
  if (fault === 'undefined entity') {
    const entity = before.slice(Math.max(before.lastIndexOf('&'), 0));
    return `${entity} is not one of XML's five entities, and those of a DTD are never expanded; write the character itself`;
  }
  if (fault.includes('entity name')) return 'an & starts no reference; write it as &amp;';
  if (fault === 'unexpected close tag' && closed) return `<${closed.name}> from line ${closed.line} is not closed`;
  if (fault.startsWith('unclosed tag')) return `${fault}; the file is cut short, or has a bare & that should be &amp;`;
  if (pastRoot) return `${fault}; something follows the end of the document, as when two files are joined`;
  return fault;
}
