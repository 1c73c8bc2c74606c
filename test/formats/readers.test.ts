import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readSubtitles } from '../../src/formats/readers.js';
import { CuepackError } from '../../src/model/diagnostics.js';
import type { Subtitles } from '../../src/model/track.js';
import { corpusFiles, describeNeeding } from '../support/needs.js';
import { readContext, timed } from '../support/tracks.js';

const read = (file: string | Uint8Array): Promise<Subtitles> =>
  readSubtitles(Buffer.from(file), readContext('film.txt'));

const CLEAN = {
  srt: '1\n00:00:01,000 --> 00:00:02,000\nGrüße\n\n2\n00:00:03,000 --> 00:00:04,000\nTwo\nlines\n',
  webvtt: 'WEBVTT\n\n1\n00:01.000 --> 00:02.000\nGrüße\n\n2\n00:03.000 --> 00:04.000\nTwo\nlines\n',
  ass: '[Script Info]\nTitle: A\n\n[Events]\nFormat: Start, End, Text\nDialogue: 0:00:01.00,0:00:02.00,Grüße\nDialogue: 0:00:03.00,0:00:04.00,Two\\Nlines\n',
};
const CUES = [
  [1, 2, 'Grüße'],
  [3, 4, 'Two\nlines'],
];

describe.each(Object.entries(CLEAN))('%s as people save it', (format, clean) => {
  it.each<[string, string | Uint8Array]>([
    ['as it is', clean],
    ['with CR LF', clean.replaceAll('\n', '\r\n')],
    ['with CR', clean.replaceAll('\n', '\r')],
    ['with CR CR LF', clean.replaceAll('\n', '\r\r\n')],
    ['with a byte-order mark', `\ufeff${clean}`],
    ['with two byte-order marks', `\ufeff\ufeff${clean}`],
    ['in UTF-16', Buffer.from(clean, 'utf16le')],
    ['in Latin-1', Buffer.from(clean, 'latin1')],
    ['with no last line end', clean.trimEnd()],
    ['with blanks after every line', clean.replaceAll('\n', ' \t\n')],
    ['with blanks before every line', clean.replace(/^/gm, '  ')],
    ['after empty lines', `\n\n${clean}`],
    ['under a title', `My film: part 2\n\n${clean}`],
    [
      'with keywords in lower case',
      clean.replace(/WEBVTT|Script Info|Events|Format.*|Dialogue/g, (word) => word.toLowerCase()),
    ],
    ['ending in Ctrl-Z', `${clean}\x1a`],
    ['padded with NULs', `${clean}\0\0\0\0`],
  ])('is read %s', async (_, file) => {
    const subtitles = await read(file);
    expect([subtitles.format, subtitles.lostCues, timed(subtitles.cues)]).toEqual([format, 0, CUES]);
  });

  it.each([
    ['an empty line', `${clean}\n${clean}`],
    ['nothing', clean + clean],
    ['a byte-order mark', `${clean}\ufeff${clean}`],
    ['a byte-order mark and no line end', `${clean.trimEnd()}\ufeff${clean}`],
    ['Ctrl-Z', `${clean}\x1a${clean}`],
  ])('is read twice where two files are joined by %s', async (_, file) => {
    expect(timed((await read(file)).cues)).toEqual([...CUES, ...CUES]);
  });
});

describe('two files of different formats, joined', () => {
  const FILES = {
    ...CLEAN,
    scc: 'Scenarist_SCC V1.0\n\n00:00:01:00\t9420 9470 c1c1 942f\n',
    ttml: '<tt xmlns="http://www.w3.org/ns/ttml"><body/></tt>\n',
  };

  it.each([
    ['srt', 'webvtt'],
    ['srt', 'ass'],
    ['srt', 'scc'],
    ['srt', 'ttml'],
    ['webvtt', 'ass'],
    ['webvtt', 'ttml'],
    ['ass', 'webvtt'],
    ['scc', 'ass'],
  ] as const)('are refused where the second begins: %s, %s', async (first, second) => {
    const line = FILES[first].split('\n').length;
    await expect(read(FILES[first] + FILES[second])).rejects.toMatchObject({ code: 'formats-joined', line });
  });
});

describe('telling the format', () => {
  it.each(['', ' \r\n\t', '\ufeff', '\x1a'])('takes %j for a file with no cues', async (file) => {
    expect((await read(file)).cues).toEqual([]);
  });

  it('is not misled by a cue that quotes another format', async () => {
    expect((await read('1\n00:00:01,000 --> 00:00:02,000\nWEBVTT\n[Events]\n<tt >\n')).format).toBe('srt');
  });

  it.each<[string, string | Uint8Array]>([
    ['MicroDVD', '{25}{50}Hello'],
    ['SAMI', '<SAMI>\n<BODY><SYNC Start=0>'],
    ['VobSub', '# VobSub index file, v7'],
    ['SBV', '0:00:01.000,0:00:02.000\nHello'],
    ['PGS', Buffer.from('5047000000010000000016', 'hex')],
    ['Matroska', Buffer.from('1a45dfa301', 'hex')],
    ['gzip', gzipSync(CLEAN.srt)],
    ['begins "Dear all', 'Dear all,\nplease find the subtitles attached.'],
    ['binary data', Buffer.alloc(100)],
  ])('names the cause: %s', async (cause, file) => {
    await expect(read(file)).rejects.toThrow(cause);
  });

  it.each([
    ['limit-file-size', () => Buffer.alloc(64 * 1024 * 1024 + 1)],
    ['limit-cues', () => '0:01-->0:02\n'.repeat(1_000_001)],
    ['limit-cues', () => `WEBVTT\n\n${'00:01.000 --> 00:02.000\n'.repeat(1_000_001)}`],
    ['limit-cues', () => `[Events]\n${'Dialogue:\n'.repeat(1_000_001)}`],
    ['limit-cues', () => `<tt>${'<p/>'.repeat(1_000_001)}`],
    ['limit-cues', () => `<TextStream>${'<TextSample >a'.repeat(1_000_001)}`],
    ['limit-cues', () => `00:00:00:00${' c1c1 94ad'.repeat(1_000_001)}`],
    ['limit-elements', () => `<tt>${'<a/>'.repeat(4_000_000)}`],
    ['limit-nesting', () => CLEAN.webvtt + '<b>'.repeat(201)],
    ['limit-nesting', () => CLEAN.srt + '<font color=red>'.repeat(201)],
  ])('refuses past a limit with %s', async (code, file) => {
    await expect(read(file())).rejects.toMatchObject({ code });
  });
});

describeNeeding(['corpus'], 'the ASS and SSA files of the corpus', () => {
  it('are read, but for the fragments of a script', async () => {
    const files = ['ass-ssa', 'conversion'].flatMap((folder) => corpusFiles(folder, /\.(?:ass|ssa)$|\/[^./]+$/));
    const refused: string[] = [];
    for (const file of files) {
      const subtitles = await read(readFileSync(file)).catch((error: unknown) => {
        if (!(error instanceof CuepackError)) throw error;
      });
      if (!subtitles || (subtitles.cues.length === 0 && subtitles.lostCues)) refused.push(path.basename(file));
    }
    expect(files.length).toBeGreaterThan(25);
    expect(refused).toEqual(['typical_dialogue', 'typical_format']);
  });
});
