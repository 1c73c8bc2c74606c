/** Names that people use for a narrower set than their files really hold, as in the WHATWG Encoding Standard. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(?:utf8(?:sig|bom)?|cp65001)$/, 'utf-8'],
  [/^(?:utf16|ucs2|unicode)$/, 'utf-16'],
  [/^utf16le$/, 'utf-16le'],
  [/^utf16be$/, 'utf-16be'],
  [/^(?:utf32|ucs4)$/, 'utf-32'],
  [/^utf32le$/, 'utf-32le'],
  [/^utf32be$/, 'utf-32be'],
  [/^(?:latin1|iso88591|(?:us)?ascii)$/, 'windows-1252'],
  [/^iso88598i$/, 'iso-8859-8'],
  [/^iso2022jp$/, 'iso-2022-jp'],
];

/** The name to decode with, or nothing where no such character encoding is known. */
export async function resolveEncoding(name: string): Promise<string | undefined> {
  const bare = name.toLowerCase().replace(/[^a-z\d]/g, '');
  const alias = ALIASES.find(([pattern]) => pattern.test(bare));
  if (alias) return alias[1];
  if (/^(?:hex|base64|binary|internal|sbcs|dbcs|constructor)$/.test(bare)) return undefined;
  const { default: iconv } = await import('iconv-lite');
  const encoding = name.trim().toLowerCase();
  return iconv.encodingExists(encoding) ? encoding : undefined;
}

/** Bytes that the encoding does not have become U+FFFD. Node's own TextDecoder takes windows-1252 for Latin-1. */
export async function decodeAs(data: Buffer, encoding: string): Promise<string> {
  if (encoding === 'utf-8') return data.toString('utf8');
  if (encoding === 'iso-2022-jp') return new TextDecoder(encoding).decode(data);
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    const whole = data.subarray(0, data.length & ~1);
    const text = (encoding === 'utf-16le' ? whole : Buffer.from(whole).swap16()).toString('utf16le').toWellFormed();
    // A DOS tool's closing Ctrl-Z or NUL is one byte in any encoding.
    return whole.length === data.length || data.at(-1) === 0x1a || data.at(-1) === 0 ? text : `${text}\ufffd`;
  }
  const { default: iconv } = await import('iconv-lite');
  const text = iconv.decode(data, encoding);
  // This code page writes most Vietnamese tones as combining marks, which few subtitle renderers place well.
  return encoding.endsWith('1258') ? text.normalize('NFC') : text;
}
