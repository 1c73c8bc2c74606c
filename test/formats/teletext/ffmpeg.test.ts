import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { teletextDescriptorBody, writeTeletext } from '../../../src/formats/teletext/write.js';
import { cueText, rgba, type Cue } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { embeddedText } from '../../support/embedded-text.js';
import { describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { ORIGIN_SECONDS, teletextStream } from '../../support/teletext-stream.js';
import { cue, track } from '../../support/tracks.js';

/** A language, its text, and what libzvbi prints where its own tables differ from EN 300 706. */
const SAMPLES: readonly (readonly [language: string, text: string, printed?: string])[] = [
  ['en', '£5 or $6, #1 @home [sic] a_b\n“It’s ½ past” ♪ café & 100% *'],
  ['de', 'Zwölf Boxkämpfer, süße Grüße\nÄ Ö Ü § 30° für René'],
  ['fr', 'À Noël, où est le cœur âgé ?\n« Ça va être sûr », dit Éloïse'],
  ['es', '¿Qué pingüino? ¡Añádelo!\nÁngel y Ñu están aquí'],
  ['pt', 'Não há ações à mão\nAvô, você põe açúcar'],
  ['it', 'Perché è così? Più giù, però\nÈ già là'],
  ['nl', 'Eén reünie met ideeën'],
  ['sv', 'Åsa äter räksmörgås på Öland'],
  ['fi', 'Hyvää yötä, šakki'],
  ['da', 'Rødgrød med fløde på Ærø\nØl og æbler i Århus'],
  ['is', 'Þú færð góðan ís'],
  ['hu', 'Árvíztűrő tükörfúrógép\nŐ és Ű'],
  ['cs', 'Příliš žluťoučký kůň\núpěl ďábelské ódy, Čech Řek'],
  ['sk', 'Kŕdeľ ďatľov, mäso, vôňa, stĺp'],
  ['pl', 'Zażółć gęślą jaźń\nŻÓŁĆ GĘŚLĄ JAŹŃ'],
  ['tr', 'Pijamalı hasta yağız şoföre\nçabucak güvendi İŞÇĞÖÜ'],
  ['hr', 'Čačak, Ćuprija, žuti šal, međa'],
  ['ro', 'Înţelegi? Şase mături în pâine Ă'],
  ['et', 'Õun, jäääär, šokolaad, žürii'],
  ['lt', 'Įlinkdama špaga tęsė ąžuolų čiūžę'],
  ['lv', 'Glāžšķūņa rūķīši, ģērbj ļoti'],
  ['cy', 'Dŵr yn y tŷ'],
  ['el', 'Ξεσκεπάζω την ψυχοφθόρα\nΆλλη ώρα; Έλα, «προϊόν» 12'],
  ['bg', 'Жълтата дюля беше щастлива'],
  ['ru', 'Съешь этих мягких булок, вы\nЭто Apple iPhone 15, да?'],
  ['ru', 'Мой ёж', 'Моѝ ëж'],
  ['uk', 'Є ідея, Їхав щастя'],
  ['sr', 'Љубазни њен ђак ћути, Џеп'],
  ['sr-Latn', 'Ljubazni čađavi'],
  ['mk', 'Ѓорѓи ќе дојде'],
  ['uk', 'Київ', 'Киïв'],
  ['hr', 'Đuro', 'Ðuro'],
  ['he', 'שלום (12) עולם', 'םלוע (12) םולש'],
  ['he', 'זה Apple TV שלי', 'ילש Apple TV הז'],
];

const COLOURED: Cue = cue(1, 2, '', {
  lines: [
    [{ text: 'Red', color: rgba(255, 0, 0) }, { text: ' then ' }, { text: 'cyan', color: rgba(0, 255, 255) }],
    [{ text: 'On blue', color: rgba(255, 255, 0), background: rgba(0, 0, 255) }],
  ],
});

const service = (language: string, cues: Cue[], diagnostics: Diagnostics, page = 888) => ({
  descriptor: teletextDescriptorBody('und', 'subtitle', page),
  units: writeTeletext(track(cues, { language }), page, diagnostics),
});

/** What FFmpeg makes of each stream, in one run. */
function decode(stream: Uint8Array, count: number, format: 'text' | 'ass'): string[] {
  const folder = scratchFolder();
  const files = Array.from({ length: count }, (_, index) =>
    path.join(folder, `${index}.${format === 'ass' ? 'ass' : 'srt'}`),
  );
  writeFileSync(path.join(folder, 'in.ts'), stream);
  const input = [
    '-copyts',
    '-fix_sub_duration',
    '-txt_format',
    format,
    '-txt_page',
    'subtitle',
    '-f',
    'mpegts',
    '-i',
    path.join(folder, 'in.ts'),
  ];
  const outputs = files.flatMap((file, index) => ['-map', `0:${index}`, '-c:s', format, file]);
  execFileSync('ffmpeg', ['-v', 'error', ...input, ...outputs]);
  return files.map((file) => readFileSync(file, 'utf8'));
}

function srtCues(srt: string): [number, number, string][] {
  const seconds = (clock: string): number =>
    (Date.parse(`1970-01-01T${clock.replace(',', '.')}Z`) - ORIGIN_SECONDS * 1000) / 1000;
  return [...srt.replaceAll('\r', '').matchAll(/(\S+) --> (\S+)\n((?:.+\n)+)/g)].map(([, start, end, text]) => [
    seconds(start!),
    seconds(end!),
    text!.replace(/ +$/gm, '').trim(),
  ]);
}

describeNeeding(['ffmpeg'], "teletext through FFmpeg's libzvbi decoder", () => {
  const diagnostics = new Diagnostics();
  const stream = teletextStream(
    SAMPLES.map(([language, text]) =>
      service(language, [cue(1, 2.5, text), cue(2.5, 3.04, '1'), cue(7, 9, '2')], diagnostics),
    ),
  );
  let decoded: string[] = [];
  let ours: Cue[][] = [];
  beforeAll(async () => {
    decoded = decode(stream, SAMPLES.length, 'text');
    ours = Object.values(await embeddedText(stream));
  });

  it.each(SAMPLES.map((sample, index) => [sample[0], index] as const))(
    'gives back the text and times in %s',
    (_, index) => {
      const [, text, printed = text] = SAMPLES[index]!;
      expect(srtCues(decoded[index]!)).toEqual([
        [1, 2.5, printed],
        [2.5, 3.04, '1'],
        [7, 9, '2'],
      ]);
      expect(ours[index]!.map(cueText)).toEqual([text, '1', '2']);
    },
  );

  it('needs no warning for any of those', () => {
    expect(diagnostics.warnings).toEqual([]);
  });

  it('shows overlapping and wrapped cues, on any page', () => {
    const cues = [cue(0, 4, 'This line is a good deal wider than the forty columns of a page'), cue(2, 6, 'Second')];
    const wrapped = 'This line is a good deal wider\nthan the forty columns of a page';
    const [srt] = decode(teletextStream([service('en', cues, new Diagnostics(), 150)]), 1, 'text');
    expect(srtCues(srt!)).toEqual([
      [0, 2, wrapped],
      [2, 4, `${wrapped}\nSecond`],
      [4, 6, 'Second'],
    ]);
  });

  it('shows colours and the place on the screen', () => {
    const cues = [COLOURED, cue(3, 4, 'Top left', { placement: { anchor: 'top', align: 'left' } })];
    const [ass] = decode(teletextStream([service('en', cues, new Diagnostics())]), 1, 'ass');
    expect(ass).toMatch(
      /\\an2\}.*\\c&H0000FF&\}Red.*\\c&HFFFFFF&\}.*then.*\\c&HFFFF00&\}.*cyan.*\\N.*\\c&H00FFFF&\}.*\\3c&HFF0000&\}.*On\\hblue/,
    );
    expect(ass).toMatch(/\\an7\}.*Top\\hleft/);
  });
});
