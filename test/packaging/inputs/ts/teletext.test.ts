import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { teletextDescriptorBody, writeTeletext } from '../../../../src/formats/teletext/write.js';
import { rgba, type Cue } from '../../../../src/model/cue.js';
import { CuepackError, Diagnostics } from '../../../../src/model/diagnostics.js';
import { toTicks } from '../../../../src/model/time.js';
import type { Role } from '../../../../src/model/track.js';
import { listTeletextPages } from '../../../../src/packaging/inputs/ts/teletext.js';
import { contextOf, embeddedText } from '../../../support/embedded-text.js';
import { corpusPath, describeNeeding } from '../../../support/needs.js';
import { teletextStream } from '../../../support/teletext-stream.js';
import { cue, hex, timed, track, warningCodes } from '../../../support/tracks.js';
import { built, pes, pmt, tablesWith, VIDEO_PID } from '../../../support/ts-builder.js';

const service = (language: string, role: Role, page: number, cues: Cue[]) => ({
  descriptor: teletextDescriptorBody(language, role, page),
  units: writeTeletext(track(cues), page, new Diagnostics()),
});

const SERVICES = [service('ger', 'caption', 150, [cue(1, 2, 'Grüße')]), service('fre', 'subtitle', 888, [])];

describe('listTeletextPages', () => {
  it('lists the announced pages with their language and role, empty ones too', async () => {
    const choices = await listTeletextPages(contextOf(teletextStream(SERVICES)));
    expect(choices.map(({ select, summary }) => [select, summary])).toEqual([
      ['150', 'teletext, de, caption, 1 cue'],
      ['888', 'teletext, fr, 0 cues'],
    ]);
    const { cues, language, role } = choices[0]!.read();
    expect([timed(cues), language, role]).toEqual([[[1, 2, 'Grüße']], 'de', 'caption']);
  });

  it('finds the pages that show text where there are no tables', async () => {
    const found = await embeddedText(teletextStream(SERVICES, { tables: false }));
    expect(Object.keys(found)).toEqual(['150']);
    expect(timed(found[150]!)).toEqual([[1, 2, 'Grüße']]);
  });

  it.each([
    ['none', () => undefined, ['teletext-untimed']],
    ['one from another clock', (seconds: number) => seconds + 30_000, ['teletext-untimed']],
    ['a good one', (seconds: number) => seconds, []],
  ])('times pages beside video whose PTS is %s', async (_, stamp, codes) => {
    // The frame that is shown at 1 s arrives at 0.5 s, so what is to arrive at 1 s follows the frame of 1.48 s.
    const { units } = service('ger', 'subtitle', 150, [cue(1, 2, 'Grüße')]);
    const stream = built({
      tables: tablesWith(() =>
        pmt({
          streams: [
            [0x1b, VIDEO_PID],
            [6, 0x200],
          ],
        }),
      ),
      after(out, frame) {
        for (const { payload } of units.filter(({ time }) => toTicks(time, 25) + 12 === frame))
          out.unit(0x200, pes(0xbd, stamp(10 + (frame - 12) / 25), hex(payload)));
      },
    });
    const context = contextOf(stream.bytes);
    const { 150: cues } = await embeddedText(stream.bytes, context);
    expect(timed(cues!)).toEqual([[expect.closeTo(1, 1), expect.closeTo(2, 1), 'Grüße']]);
    expect(warningCodes(context.diagnostics)).toEqual(codes);
  });

  it('gives cues or a clear error from a damaged stream', async () => {
    const clean = teletextStream([service('fre', 'subtitle', 888, [cue(0, 1, 'Ça été\nà Noël'), cue(2, 3, 'Œuf')])]);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.nat(clean.length - 1), fc.nat(255)), { maxLength: 80, size: 'max' }),
        async (changes) => {
          const data = Buffer.from(clean);
          for (const [offset, byte] of changes) data[offset] = byte;
          const context = contextOf(data);
          return listTeletextPages(context).then(
            (choices) => choices.flatMap((choice) => choice.read().cues).every(({ start, end }) => end > start),
            (error: unknown) => error instanceof CuepackError,
          );
        },
      ),
      { seed: 472, numRuns: 150 },
    );
  });
});

describeNeeding(['corpus'], 'a broadcast capture with no PAT or PMT', () => {
  it('gives German and Danish, with their colours', async () => {
    const found = await embeddedText(readFileSync(corpusPath('teletext/subtitleedit/sample_TS_with_teletext.ts')));
    expect(Object.keys(found)).toEqual(['150', '799']);
    expect(found[150]![0]!.lines).toEqual([
      [{ text: 'Für diese Klassenstufe ist er nicht' }],
      [{ text: 'geeignet. ' }, { text: 'Stufen Sie ihn zurück!', color: rgba(0, 255, 255) }],
    ]);
    expect(timed(found[799]!)).toEqual([
      [1.32, 4.36, 'Han er ikke egnet\ntil dette klassetrin.'],
      [4.84, 6.08, 'Så sæt ham et år ned, så han kan\nindhente det forsømte.'],
    ]);
  });
});
