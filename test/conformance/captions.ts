import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readMcc } from '../../src/formats/cea/mcc.js';
import { readScc } from '../../src/formats/scc/read.js';
import { cueText, type Cue } from '../../src/model/cue.js';
import { toMillis } from '../../src/model/time.js';
import { embeddedText, joinFiles } from '../support/embedded-text.js';
import { Tally } from '../support/tally.js';
import { readContext } from '../support/tracks.js';

/** Times in milliseconds. A reference gives no end for the caption that is still showing when it stops. */
interface Caption {
  readonly start: number;
  end?: number;
  readonly text: string;
}

/** How far our times may be from the reference's. */
interface Tolerance {
  readonly early: number;
  readonly late: number;
}

const ROUNDING: Tolerance = { early: 2, late: 2 };

/** Caption Inspector stamps a CEA-708 packet when the next one starts, up to a frame after it is complete. */
const NEXT_PACKET: Tolerance = { early: 44, late: 2 };

const letters = (text: string): string => text.replace(/\s/g, '');

function judge(
  tally: Tally,
  name: string,
  cues: readonly Cue[] = [],
  expected: readonly Caption[],
  { early, late } = ROUNDING,
): void {
  const near = (ours: number, theirs = ours): boolean => theirs - ours <= early && ours - theirs <= late;
  const screens = new Map<number, Caption>();
  for (const cue of cues) {
    const start = toMillis(cue.start);
    screens.set(start, { start, end: toMillis(cue.end), text: (screens.get(start)?.text ?? '') + cueText(cue) });
  }
  tally.compare(`${name}, count`, screens.size, expected.length);
  for (const { start, end, text } of expected) {
    const ours = [...screens.values()].find((screen) => near(screen.start, start));
    const same = ours !== undefined && near(ours.end!, end) && letters(ours.text) === letters(text);
    tally.judge(
      `${name} at ${start} ms`,
      same,
      `${JSON.stringify(ours)}, expected ${JSON.stringify({ start, end, text })}`,
    );
  }
}

/** The captions in one of Caption Inspector's timed decodes, which are all pop-on. */
function inspectorCaptions(decode: string): Caption[] {
  const captions: Caption[] = [];
  const windows = new Map<number, string>();
  let [now, current, previous] = [0, 0, ''];
  const hide = (): void => {
    for (const caption of captions) caption.end ??= now;
  };
  const show = (text = ''): void => {
    if (letters(text) !== '') captions.push({ start: now, text });
  };
  const chosen = (bitmap: string): number[] => [...windows.keys()].filter((id) => bitmap[7 - id] === '1');
  if (decode.includes('CEA-608')) windows.set(0, '');
  for (const [, clock, code = '', argument = '', quoted] of decode.matchAll(
    /^(\d\d:\d\d:\d\d,\d{3})|\{(\w+):?([^}]*)\}|"(.*?)(?:"(?= |$)|$)/gm,
  )) {
    const text = code === 'P16' ? String.fromCharCode(Number(argument)) : quoted;
    if (clock) now = Date.parse(`1970-01-01T${clock.replace(',', '.')}Z`);
    else if (text !== undefined && windows.has(current)) windows.set(current, windows.get(current)! + text);
    else if (code === 'EDM' || code === 'HDW') hide();
    else if (code === 'EOC' && previous !== 'EOC') {
      hide();
      show(windows.get(0));
      windows.set(0, '');
    } else if (code === 'TGW')
      show(
        chosen(argument)
          .map((id) => windows.get(id))
          .join(''),
      );
    else if (code === 'DLW') for (const id of chosen(argument)) windows.delete(id);
    else if (code.startsWith('DF')) windows.set((current = Number(code[2])), windows.get(current) ?? '');
    if (!clock) previous = code;
  }
  return captions;
}

/** The `TextOutput` of one of androidx media's playback dumps. */
function playerCaptions(dump: string): Caption[] {
  const captions: Caption[] = [];
  for (const subtitle of dump.slice(dump.indexOf('TextOutput')).split('Subtitle[').slice(1)) {
    const start = Number(/presentationTimeUs = (\d+)/.exec(subtitle)![1]) / 1000;
    for (const caption of captions) caption.end ??= start;
    const text = /text = (.*)/.exec(subtitle)?.[1];
    if (text !== undefined) captions.push({ start, text });
  }
  return captions;
}

/** Caption decodes against other decoders' results: a case for each caption, and one for each track's count. */
export async function captionConformance(corpus: string): Promise<Tally['result']> {
  const file = (name: string): string => path.join(corpus, 'cea-608-708', name);
  const text = (name: string): string => readFileSync(file(name), 'utf8');
  const tally = new Tally();

  const bunny = 'caption-inspector/BigBuckBunny_256x144-24fps';
  const inVideo = await embeddedText(joinFiles(file(`${bunny}.ts`)));
  for (const name of ['C1.608', 'C3.608', 'S1.708', 'S2.708', 'S3.708', 'S4.708', 'S5.708', 'S6.708']) {
    const select = `${name.startsWith('C') ? 'CC' : 'SERVICE'}${name[1]!}`;
    const expected = inspectorCaptions(text(`${bunny}-${name}`));
    const tolerance = name.startsWith('C') ? ROUNDING : NEXT_PACKET;
    judge(tally, `TS ${select}`, inVideo[select], expected, tolerance);
    judge(
      tally,
      `MCC ${select}`,
      readMcc(text(`${bunny}.mcc`), readContext('mcc', { select })).cues,
      expected,
      tolerance,
    );
  }

  for (const [media, dump] of [
    ['hls/cea608/sd-hls0000000000.ts', 'hls/cea608.dump'],
    ['dash/cea608/sd-dash0000000000.m4s', 'dash/cea608.dump'],
    ['mp4/fragmented_captions.mp4', 'subtitles/fragmented_captions.mp4.dump'],
    ['mp4/fragmented_captions_h265.mp4', 'subtitles/fragmented_captions.mp4.dump'],
  ] as const) {
    const { CC1 } = await embeddedText(joinFiles(file(`androidx-media/${media}`)));
    judge(tally, media, CC1, playerCaptions(text(`androidx-media/expected/${dump}`)));
  }

  // The golden file starts at 00:00:10:00, and labels each sample a frame early.
  const golden = readScc(text('mp4ff/golden_captions.scc'), readContext()).cues;
  const expected = golden.map((cue) => ({ start: toMillis(cue.start) - 10_010 + 33, text: cueText(cue) }));
  judge(tally, 'c608 track', (await embeddedText(joinFiles(file('mp4ff/main_1.mp4')))).CC1, expected);

  const pages = await embeddedText(joinFiles(path.join(corpus, 'teletext/subtitleedit/sample_TS_with_teletext.ts')));
  for (const [page, words] of [
    ['150', 'Für diese Klassenstufe ist er nicht\ngeeignet.'],
    ['799', 'Han er ikke egnet\ntil dette klassetrin.'],
  ] as const) {
    tally.judge(`teletext page ${page}`, pages[page]?.some((cue) => cueText(cue).startsWith(words)) ?? false);
  }
  return tally.result;
}
