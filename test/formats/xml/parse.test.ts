import { describe, expect, it } from 'vitest';
import { escapeAttribute, escapeText, hasIllegalXml } from '../../../src/formats/xml/escape.js';
import { attribute, childElements, parseXml, textContent } from '../../../src/formats/xml/parse.js';

describe('parseXml', () => {
  it('resolves namespaces, references and CDATA', () => {
    const root = parseXml('<a xmlns="urn:a" xmlns:x="urn:x" x:k="1" k="2">&lt;<![CDATA[&]]><!-- -->&#xE9;<x:b/></a>');
    expect([root.namespace, attribute(root, 'k', 'urn:x'), attribute(root, 'k')]).toEqual(['urn:a', '1', '2']);
    expect(root.children[0]).toBe('<&é');
    expect(childElements(root, 'b', 'urn:x')).toHaveLength(1);
  });

  it.each(['\n', '\r\n', '\r'])('gives lines and offsets with %j line ends, after stray space', (eol) => {
    const text = ['\uFEFF', '<?xml version="1.0"?>', '<a>😀<b', ' k=">">x</b >', '<c/></a>'].join(eol);
    const [b, c] = childElements(parseXml(text));
    expect([b!.line, c!.line]).toEqual([3, 5]);
    expect(text.slice(b!.start, b!.end)).toBe(`<b${eol} k=">">x</b >`);
    expect(text.slice(b!.contentStart, b!.contentEnd)).toBe('x');
    expect([text.slice(c!.start, c!.end), c!.contentEnd]).toEqual(['<c/>', c!.end]);
  });

  it.each([
    ['<!DOCTYPE a [<!ENTITY e "x">]>\n<a>&e;</a>', /&e; .* never expanded/],
    ['<a><b>\n</a>', /<b> from line 1 is not closed/],
    ['<a/>\n<a/>', /two files are joined/],
    ['<a/>\n<?xml version="1.0"?><a/>', /two files are joined/],
    ['<a>\n<b>', /cut short/],
    ['<a>\nTom & Jerry;</a>', /&amp;/],
  ])('refuses %j with its line and cause', (text, message) => {
    expect(() => parseXml(text)).toThrow(message);
    expect(() => parseXml(text)).toThrow(expect.objectContaining({ code: 'xml-invalid', line: 2 }));
  });

  it('takes 200 levels and refuses 201', () => {
    const nested = (depth: number): string => `${'<a>'.repeat(depth)}x${'</a>'.repeat(depth)}`;
    expect(textContent(parseXml(nested(200)))).toBe('x');
    expect(() => parseXml(nested(201))).toThrow(expect.objectContaining({ code: 'limit-nesting' }));
  });
});

describe('escaping', () => {
  it('keeps text as text', () => {
    const text = '<&>"\'\t\r\n]]>😀';
    const root = parseXml(`<a k="${escapeAttribute(text)}">${escapeText(text)}</a>`);
    expect([attribute(root, 'k'), textContent(root), hasIllegalXml(text)]).toEqual([text, text, false]);
  });

  it.each(['\0', '\x1B', '\uD83D', '\uFFFF'])('leaves out %j, which XML cannot hold', (character) => {
    expect([escapeText(`a${character}b`), hasIllegalXml(character)]).toEqual(['ab', true]);
  });
});
