import { escapeAttribute, escapeText } from '../xml/escape.js';
import { XML_NAMESPACE, XMLNS_NAMESPACE, type XmlElement, type XmlName } from '../xml/tree.js';
import { currentNamespace, NAMESPACES, TTML_NAMESPACE } from './namespaces.js';
import { respell } from './spelling.js';

export type Attributes = Record<string, string | undefined>;

/** An element whose names have this folder's prefixes (`p`, `tts:color`), whatever prefixes its file used. */
export interface Markup {
  readonly name: string;
  readonly attributes: Attributes;
  children: (Markup | string)[];
  readonly line: number;
}

const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';
const KNOWN_PREFIXES = new Map<string, string>(Object.entries(NAMESPACES).map(([prefix, name]) => [name, prefix]));

/** Renames a parsed document. `namespaces` maps each prefix that it now uses to its namespace. */
export function toMarkup(root: XmlElement): { tt: Markup; namespaces: Map<string, string> } {
  const namespaces = new Map<string, string>();
  const prefixes = new Map([
    ['', ''],
    [XML_NAMESPACE, 'xml:'],
  ]);

  function qualify({ namespace, name, prefix: own }: XmlName): string {
    let prefix = prefixes.get(namespace);
    if (prefix === undefined) {
      const current = currentNamespace(namespace);
      let chosen = KNOWN_PREFIXES.get(current) ?? own;
      const isTaken = (): boolean => chosen === '' || chosen in NAMESPACES || namespaces.has(chosen);
      for (let count = namespaces.size; !KNOWN_PREFIXES.has(current) && isTaken(); count++) chosen = `ns${count}`;
      if (current !== TTML_NAMESPACE) namespaces.set(chosen, current);
      prefix = current === TTML_NAMESPACE ? '' : `${chosen}:`;
      prefixes.set(namespace, prefix);
    }
    return respell(prefix + name);
  }

  function rename(element: XmlElement): Markup {
    const attributes: Attributes = {};
    for (const attribute of element.attributes) {
      if (attribute.namespace === XMLNS_NAMESPACE || attribute.namespace === SCHEMA_INSTANCE) continue;
      attributes[qualify(attribute)] = attribute.value;
    }
    const children = element.children.map((child) => (typeof child === 'string' ? child : rename(child)));
    return { name: qualify(element), attributes, children, line: element.line };
  }

  return { tt: rename(root), namespaces };
}

export const childrenNamed = (parent: Markup | undefined, name: string): Markup[] =>
  parent?.children.filter((child): child is Markup => typeof child !== 'string' && child.name === name) ?? [];

export function* descendants(parent: Markup | undefined): Generator<Markup> {
  for (const child of parent?.children ?? []) {
    if (typeof child === 'string') continue;
    yield child;
    yield* descendants(child);
  }
}

export const textOf = (node: Markup | string): string =>
  typeof node === 'string' ? node : node.children.map(textOf).join('');

export const tokens = (value: string | undefined): string[] => value?.match(/\S+/g) ?? [];

/** A copy of a tree without the elements that `unwanted` picks. */
export const without = (element: Markup, unwanted: (child: Markup) => boolean): Markup => ({
  ...element,
  children: element.children
    .filter((child) => typeof child === 'string' || !unwanted(child))
    .map((child) => (typeof child === 'string' ? child : without(child, unwanted))),
});

export function writeAttributes(attributes: Attributes): string {
  let text = '';
  for (const name in attributes) {
    const value = attributes[name];
    if (value !== undefined) text += ` ${name}="${escapeAttribute(value)}"`;
  }
  return text;
}

/** `attributes` and `content` are XML already. */
export const tag = (name: string, attributes: string, content = ''): string =>
  content === '' ? `<${name}${attributes}/>` : `<${name}${attributes}>${content}</${name}>`;

/** Writes a tree of definitions or metadata, without its indentation. */
export function writeMarkup(node: Markup | string): string {
  if (typeof node === 'string') return /\S/.test(node) ? escapeText(node) : '';
  return tag(node.name, writeAttributes(node.attributes), node.children.map(writeMarkup).join(''));
}

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
