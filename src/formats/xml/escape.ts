/** What XML 1.0 (2.2) cannot hold even as a reference: most C0 controls, lone surrogates, U+FFFE and U+FFFF. */
const ILLEGAL = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
const EVERY_ILLEGAL = new RegExp(ILLEGAL, 'gu');

/** Anything but characters that stand for themselves everywhere; most text has none. */
const NOT_PLAIN = /[^\x20\x21\x23-\x25\x27-\x3B\x3D\x3F-\uD7FF\uE000-\uFFFD]/;

const reference = (character: string): string =>
  ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[character] ?? `&#${character.charCodeAt(0)};`;

/** Whether escaping would leave characters out; the caller warns of it. */
export const hasIllegalXml = (text: string): boolean => NOT_PLAIN.test(text) && ILLEGAL.test(text);

/** Character data, without the characters that XML cannot hold. */
export const escapeText = (text: string): string =>
  NOT_PLAIN.test(text) ? text.replace(EVERY_ILLEGAL, '').replace(/[&<>\r]/g, reference) : text;

/** The same for a value in double quotes, where a parser would turn a bare tab or line end into a space. */
export const escapeAttribute = (text: string): string =>
  NOT_PLAIN.test(text) ? text.replace(EVERY_ILLEGAL, '').replace(/[&<>"\t\n\r]/g, reference) : text;
