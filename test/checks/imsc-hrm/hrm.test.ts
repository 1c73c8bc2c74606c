import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkDocumentHrm, checkStoredHrm, checkTrackHrm } from '../../../src/checks/imsc-hrm/hrm.js';
import type { HrmVerdict } from '../../../src/checks/imsc-hrm/verdict.js';
import { readTtml } from '../../../src/formats/ttml/read.js';
import { writeTtml } from '../../../src/formats/ttml/write.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { checkText, packageText } from '../../../src/index.js';
import { trackOf } from '../../conformance/ttml.js';
import { fileWith } from '../../support/jobs.js';
import { cue, edges, readContext, track } from '../../support/tracks.js';
import { IMAGE_CUES, storedStpp, ttml } from '../../support/ttml.js';

const faults = (verdict: HrmVerdict | undefined): unknown[] =>
  verdict!.segments.flatMap(({ number, violations }) => violations.map(({ code, time }) => [number, code, time]));
const judge = async (content: string): Promise<unknown[]> =>
  faults(checkDocumentHrm((await readTtml(ttml(content), readContext())).native));

describe('the render model', () => {
  it('gives no verdict on a document of images', async () => {
    const { native } = await readTtml(writeTtml(track(IMAGE_CUES), new Diagnostics()), readContext());
    expect(checkDocumentHrm(native)).toBeUndefined();
  });

  // Clearing takes 1/12 s, and rendering one glyph of the default size (1/15)² / 1.2 s: 87.04 ms in all.
  it.each([
    [88, []],
    [87, [[1, 'hrm-paint-time', 0.087]]],
  ])('judges a new glyph after %i ms', async (ms, expected) => {
    expect(await judge(`<p end="${ms}ms">a</p><p begin="${ms}ms" end="1s">b</p>`)).toEqual(expected);
  });

  it.each([
    [225, []],
    [226, [[1, 'hrm-glyph-cache', 1]]],
  ])('judges %i distinct glyphs of the default size', async (count, expected) => {
    const glyphs = (length: number): string =>
      String.fromCodePoint(...Array.from({ length }, (_, index) => 0x100 + index));
    expect(await judge(`<p end="1s">${glyphs(200)}</p><p begin="1s" end="2s">${glyphs(count)}</p>`)).toEqual(expected);
  });

  //  segments  |0-------|4-------|8
  //  a                [3.95.4.02)
  //  b                      [4.02..5)
  it('does not paint again at an edge, and carries its clock across one', () => {
    expect(faults(checkTrackHrm(track([cue(3.95, 5, 'a')]), edges(0, 4, 8)))).toEqual([]);
    const hurried = checkTrackHrm(track([cue(3.95, 4.02, 'a'), cue(4.02, 5, 'b')]), edges(0, 4, 8));
    expect([hurried!.pass, faults(hurried)]).toEqual([false, [[2, 'hrm-paint-time', 4.02]]]);
  });

  it('does not judge images', () => {
    expect(checkTrackHrm(track(IMAGE_CUES), edges(0, 8))).toBeUndefined();
  });

  it('says of cues and of a source document what it says of the segments written from them', async () => {
    const run = fc.record(
      {
        text: fc.constantFrom('word ', 'אב', '漢字', 'عربي', 'A longer line of text'),
        bold: fc.boolean(),
        color: fc.constantFrom(0xffffffff, 0xff0000ff),
        background: fc.constantFrom(0, 0x0000ffff),
        fontScale: fc.constantFrom(0.5, 4),
        ruby: fc.constant('かな'),
      },
      { requiredKeys: ['text'] },
    );
    const lines = fc.array(fc.array(run, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 2 });
    const any = fc
      .tuple(fc.nat(40), fc.integer({ min: 1, max: 20 }), lines, fc.constantFrom(undefined, { anchor: 'top' as const }))
      .map(([start, length, content, placement]) =>
        cue(start / 20, (start + length) / 20, '', { lines: content, placement }),
      );
    let failing = 0;
    const property = fc.asyncProperty(fc.array(any, { maxLength: 6 }), async (cues) => {
      const [text, plan] = [track(cues.sort((a, b) => a.start - b.start)), edges(0, 1, 2, 3)];
      const verdict = checkTrackHrm(text, plan)!;
      failing += Number(!verdict.pass);
      expect(checkStoredHrm(storedStpp(text, plan), text, plan)).toEqual(verdict);
      const source = trackOf(await readTtml(writeTtml(text, new Diagnostics()), readContext()));
      expect(checkTrackHrm(source, plan)).toEqual(verdict);
      expect(checkStoredHrm(storedStpp(source, plan), source, plan)).toEqual(verdict);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
    expect(failing).toBeGreaterThan(10);
  });
});

describe('a check of stpp', () => {
  it("judges the samples' own documents, as the job that wrote them did", async () => {
    const large = '<p begin="5s" end="7s" tts:fontSize="400%">The quick brown fox jumps over the lazy dog</p>';
    const source = fileWith('large.ttml', ttml(large));
    const out = path.join(path.dirname(source), 'large');
    const { tracks } = await packageText({ inputs: [{ source }], outputs: [{ type: 'dash', codecs: ['stpp'] }] }, out);
    const checked = await checkText(path.join(out, 'manifest.mpd'));
    expect(faults(checked.tracks[0]!.hrm)).toEqual([
      [2, 'hrm-paint-time', 5],
      [2, 'hrm-glyph-cache', 5],
    ]);
    expect([checked.pass, faults(checked.tracks[0]!.hrm)]).toEqual([false, faults(tracks[0]!.hrm)]);
  });
});
