import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import type { ReadContext } from '../../../src/formats/format.js';
import { decodeText } from '../../../src/formats/text/decode.js';
import type { Warning } from '../../../src/model/diagnostics.js';
import { readContext } from '../../support/tracks.js';

const oneCue = (text: string): string => `1\r\n00:00:01,000 --> 00:00:02,000\r\n${text}\r\n`;
const bytes = (latin1: string): Buffer => Buffer.from(latin1, 'latin1');

async function decode(
  data: Uint8Array,
  more: Partial<ReadContext> = {},
): Promise<{ text: string; warnings: Warning[] }> {
  const context = readContext('film.srt', more);
  return { text: await decodeText(data, context), warnings: context.diagnostics.warnings };
}

const SENTENCES = [
  ['fr', 'windows-1252', 'L’été, ça coûte 5 €.'],
  ['de-CH', 'windows-1252', 'Schöne Grüße!'],
  ['es', 'windows-1252', '¿Dónde está el niño?'],
  ['de', 'cp850', 'Schöne Grüße!'],
  ['fr', 'macintosh', 'Il a déjà été là.'],
  ['pl', 'windows-1250', 'Cześć, jak się masz? Dziękuję.'],
  ['pl', 'iso-8859-2', 'Cześć, oni są tutaj.'],
  ['cs', 'windows-1250', 'Děkuji, příteli.'],
  ['hu', 'windows-1250', 'Gyönyörű idő van.'],
  ['sr', 'windows-1250', 'Šta ćeš da radiš?'],
  ['sr', 'windows-1251', 'Шта ћеш да радиш?'],
  ['ro', 'windows-1250', 'Bună dimineaţa!'],
  ['ru', 'windows-1251', 'Привет, как дела?'],
  ['ru', 'koi8-r', 'Привет, как дела?'],
  ['ru', 'cp866', 'Привет, как дела?'],
  ['uk', 'windows-1251', 'Я її не бачив, дякую.'],
  ['el', 'windows-1253', 'Άσε με, τι κάνεις;'],
  ['el', 'iso-8859-7', 'Άσε με, τι κάνεις;'],
  ['tr', 'windows-1254', 'İyi akşamlar, nasılsın?'],
  ['ar', 'windows-1256', 'مرحبا، كيف حالك؟'],
  ['he', 'windows-1255', 'שלום, מה שלומך היום?'],
  ['lt', 'windows-1257', 'Ačiū, aš grįžtu.'],
  ['lv', 'windows-1257', 'Kā tev klājas, māsiņ?'],
  ['th', 'windows-874', 'สวัสดีครับ สบายดีไหม'],
  ['zh-Hans', 'gb18030', '你好，我们走吧。'],
  ['zh-Hant', 'big5', '你好，我們走吧。'],
  ['ja', 'shift_jis', 'こんにちは、元気ですか？'],
  ['ja', 'euc-jp', 'こんにちは、元気ですか？'],
  ['ko', 'euc-kr', '안녕하세요, 잘 지내요?'],
] as const;

describe('a file in a code page', () => {
  it.each(SENTENCES)('is read from one cue, given the language: %s in %s', async (language, encoding, sentence) => {
    const { text, warnings } = await decode(iconv.encode(oneCue(sentence), encoding), { language });
    expect(text).toBe(oneCue(sentence));
    expect(warnings).toMatchObject([
      { code: 'encoding-guessed', message: expect.stringContaining(encoding) as string },
    ]);
  });

  it.each(SENTENCES)('is read without the language: %s in %s', async (_, encoding, sentence) => {
    const file = oneCue(sentence).repeat(8);
    expect((await decode(iconv.encode(file, encoding))).text).toBe(file);
  });

  it('composes the tones of Vietnamese', async () => {
    const { text } = await decode(bytes('Ti\xea\xecng Vi\xea\xf2t r\xe2\xect \xf0e\xf2p'), { language: 'vi' });
    expect(text).toBe('Tiếng Việt rất đẹp');
  });

  it('overrules a language that the bytes contradict', async () => {
    const file = oneCue('Привет, как дела?');
    expect((await decode(iconv.encode(file, 'windows-1251'), { language: 'en' })).text).toBe(file);
  });

  it('takes a few lone accents for Western ones', async () => {
    expect((await decode(bytes('accents: \xe9 \xef \xf6 \xc4'))).text).toBe('accents: é ï ö Ä');
  });

  it('takes a lone pilcrow for the stand-in of a music note', async () => {
    expect((await decode(bytes('\xb6 la la \xb6'))).text).toBe('¶ la la ¶');
  });

  it('tells the two Greek code pages apart by the one rare letter in which they differ', async () => {
    const file = `${'Δεν ξέρω πώς να το πω, τι κάνεις εδώ;\n'.repeat(40)}Άσε με.\n`.repeat(4);
    expect((await decode(iconv.encode(file, 'iso-8859-7'), { language: 'el' })).text).toBe(file);
  });

  it('reads ISO-2022-JP, which would pass as ASCII', async () => {
    expect((await decode(bytes('\x1b$B$3$s\x1b(B'))).text).toBe('こん');
  });
});

describe('a Unicode file', () => {
  const file = oneCue('Grüße 日本語 😀');

  it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    'is read in %s, marked or not',
    async (encoding) => {
      expect(await decode(iconv.encode(file, encoding, { addBOM: true }))).toEqual({ text: file, warnings: [] });
      const unmarked = await decode(iconv.encode(file, encoding));
      expect(unmarked.text).toBe(file);
      expect(unmarked.warnings.map(({ code }) => code)).toEqual(encoding === 'utf-8' ? [] : ['encoding-guessed']);
    },
  );

  it.each(['GrÃ¼ÃŸe', 'Itâ€™s', 'ÐŸÑ€Ð¸', 'Ïðèâåò', 'It\x92s', 'Gr\ufffde'])(
    'reports %j as misread before',
    async (words) => {
      expect(await decode(Buffer.from(oneCue(words)))).toMatchObject({
        text: oneCue(words),
        warnings: [{ code: 'encoding-garbled', line: 3 }],
      });
    },
  );

  it('finds nothing garbled in sound words', async () => {
    const words = ['“ATÉ AMANHÃ…”', 'Hääääää?', 'jäääär', ...SENTENCES.map(([, , sentence]) => sentence)];
    expect((await decode(Buffer.from(words.join('\n')))).warnings).toEqual([]);
  });

  it.each([
    ['utf-16le', 'utf-8'],
    ['utf-8', 'utf-16le'],
    ['utf-16le', 'utf-16be'],
  ])('is refused where %s goes on as %s', async (...encodings) => {
    const joined = Buffer.concat(encodings.map((encoding) => iconv.encode(file, encoding, { addBOM: true })));
    await expect(decode(joined)).rejects.toMatchObject({ code: 'formats-joined' });
  });

  it('loses only a damaged byte, and says on which line', async () => {
    const { text, warnings } = await decode(Buffer.concat([Buffer.from('one\nGrüße '), bytes('\xff\n')]));
    expect(text).toBe('one\nGrüße \ufffd\n');
    expect(warnings).toMatchObject([{ code: 'encoding-invalid-bytes', line: 2 }]);
  });

  it('keeps both halves where a file in a code page was joined on', async () => {
    const { text, warnings } = await decode(Buffer.concat([Buffer.from('Grüße\n'), bytes('plain\nsch\xf6n\n')]));
    expect(text).toBe('Grüße\nplain\nschön\n');
    expect(warnings).toMatchObject([{ code: 'encoding-guessed', line: 3 }]);
  });

  it.each([
    ['half a character', '\xff\xfeA\0B'],
    ['a lone surrogate', '\xff\xfeA\0\0\xd8'],
  ])('reports %s in UTF-16', async (_, data) => {
    expect(await decode(bytes(data))).toMatchObject({
      text: 'A\ufffd',
      warnings: [{ code: 'encoding-invalid-bytes' }],
    });
  });
});

describe('a named encoding', () => {
  it('needs no guess, and reads Latin-1 as Windows does', async () => {
    expect(await decode(bytes('\xe8'), { encoding: 'CP1250' })).toEqual({ text: 'č', warnings: [] });
    expect((await decode(bytes('\x92\x80'), { encoding: 'ISO-8859-1' })).text).toBe('’€');
    expect((await decode(bytes('\xfe\xff\0A'), { encoding: 'UTF-16' })).text).toBe('A');
  });

  it('wins over the evidence, with a warning', async () => {
    expect(await decode(Buffer.from('é'), { encoding: 'windows-1252' })).toMatchObject({
      text: 'Ã©',
      warnings: [{ code: 'encoding-conflict' }],
    });
    expect((await decode(bytes('\xe9'), { encoding: 'utf8' })).warnings).toMatchObject([
      { code: 'encoding-invalid-bytes' },
    ]);
  });

  it('may come from an XML declaration, unless that claims a UTF-16 that is not there', async () => {
    const xml = (name: string): string => `<?xml version="1.0" encoding='${name}'?>`;
    expect(await decode(bytes(`${xml('iso-8859-2')}\xb1`))).toEqual({ text: `${xml('iso-8859-2')}ą`, warnings: [] });
    expect((await decode(Buffer.from(`${xml('UTF-16')}ą`))).text).toBe(`${xml('UTF-16')}ą`);
  });

  it.each(['klingon', 'base64', 'constructor', ''])('is refused if it is %j', async (encoding) => {
    await expect(decode(bytes('a'), { encoding })).rejects.toMatchObject({ code: 'encoding-unknown' });
  });
});
