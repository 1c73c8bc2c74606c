import { describe, expect, it } from 'vitest';
import { writeTtml } from '../../../src/formats/ttml/write.js';
import { writeWebVtt } from '../../../src/formats/webvtt/write.js';
import type { Cue } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { cue, track, warningCodes } from '../../support/tracks.js';

function write(only: Cue): { vtt: string; ttml: string; codes: string[] } {
  const diagnostics = new Diagnostics();
  const [vtt, ttml] = [writeWebVtt(track([only]), diagnostics), writeTtml(track([only]), diagnostics)];
  return { vtt, ttml, codes: warningCodes(diagnostics) };
}

describe('right-to-left words from a format that has no direction', () => {
  it.each([
    ['مرحبا!', 'مرحبا!', true],
    ['...שלום', '...שלום', true],
    ['שלום,\nBob!', 'שלום,\n&rlm;Bob!', true],
    ['!שלום', '&lrm;!שלום', false],
    ['Say שלום!', 'Say שלום!', false],
  ])('are laid out so that the punctuation of %j ends the sentence', (text, payload, rtl) => {
    const { vtt, ttml } = write(cue(1, 2, text));
    expect([vtt.endsWith(`000\n${payload}\n`), ttml.includes('tts:direction="rtl"')]).toEqual([true, rtl]);
  });
});

describe('dark text', () => {
  it('gets a white box in place of the black one', () => {
    const { vtt, ttml, codes } = write(cue(1, 2, '', { lines: [[{ text: 'a', color: 0x000000ff }]] }));
    expect(vtt).toContain('<c.black.bg_ffffffcc>a');
    expect(ttml).toContain('tts:color="#000000" tts:backgroundColor="#ffffffcc">a');
    expect(codes).toEqual(['background-added']);
  });

  it('gets none where it is transparent', () => {
    expect(write(cue(1, 2, '', { lines: [[{ text: 'a', color: 0 }]] })).codes).toEqual([]);
  });

  it('keeps a background of its own', () => {
    const { vtt, codes } = write(cue(1, 2, '', { lines: [[{ text: 'a', color: 0xff, background: 0xffff00ff }]] }));
    expect([vtt.includes('<c.black.bg_yellow>a'), codes]).toEqual([true, []]);
  });
});
