import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readTtxt } from '../../../src/formats/ttxt/read.js';
import type { Tx3gDocument } from '../../../src/formats/tx3g/document.js';
import { OPEN_END } from '../../../src/model/time.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { fromHex, hex, readContext, timed, warningCodes } from '../../support/tracks.js';

const ttxt = (samples: string, header = '<TextStreamHeader/>'): string =>
  `<TextStream version="1.1">${header}\n${samples}</TextStream>`;

it('says all of tx3g', () => {
  const header = `<TextStreamHeader width="320" height="240" layer="-2" translation_x="5" translation_y="6">
    <TextSampleDescription/>
    <TextSampleDescription horizontalJustification="right" verticalJustification="top" backColor="1 2 3 ff" scroll="InOut"
        scrollMode="Marquee" continuousKaraoke="yes" verticalText="yes" fillTextRegion="yes">
      <FontTable><FontTableEntry fontName="A" fontID="7"/></FontTable>
      <TextBox top="1" left="2" bottom="3" right="4"/><Style styles="Bold Underlined" fontID="7" fontSize="9"/>
    </TextSampleDescription></TextStreamHeader>`;
  const samples = `<TextSample sampleTime="00:00:01.5" sampleDescriptionIndex="2" highlightColor="ff 0 0 ff" scrollDelay="0.5"
      wrap="Automatic">ab<Style fromChar="0" toChar="1" styles="Italic"/>
    <Highlight fromChar="1" toChar="2"/><Blinking fromChar="0" toChar="1"/><TextBox top="0" left="0" bottom="8" right="9"/>
    <HyperLink fromChar="0" toChar="2" URL="u" URLToolTip="t"/>
    <Karaoke startTime="0.1"><KaraokeRange fromChar="0" toChar="2" endTime="1"/></Karaoke>
    </TextSample><TextSample sampleTime="3"/>`;
  const { cues, native, nativeOnly } = readTtxt(ttxt(samples, header), readContext());
  const { descriptions, geometry, samples: stored } = (native as Tx3gDocument).track;
  expect(timed(cues)).toEqual([[1.5, 3, 'ab']]);
  expect(geometry).toEqual({ width: 320, height: 240, x: 5, y: 6, layer: -2 });
  expect(hex(descriptions[1]!)).toBe(
    hex(
      fromHex(`0000003c 74783367 000000000000 0001 000608e0 ff 00 010203ff 0001 0002 0003 0004
                 0000 0000 0007 05 09 ffffffff 0000000e 66746162 0001 0007 01 41`),
    ),
  );
  expect(hex(stored[0]!.data)).toBe(
    hex(
      fromHex(`0002 6162 00000016 7374796c 0001 0000 0001 0007 02 09 ffffffff 0000000c 68636c72 ff0000ff
                 0000000c 646c6179 000001f4 00000009 74777270 01 0000000c 686c6974 0001 0002 0000000c 626c6e6b 0000 0001
                 00000010 74626f78 0000 0000 0008 0009 00000010 68726566 0000 0002 01 75 01 74
                 00000016 6b726f6b 00000064 0001 000003e8 0000 0002`),
    ),
  );
  expect(nativeOnly).toEqual(expect.arrayContaining(['highlighting', 'scrolling', 'wrapping control']));
});

it("reads version 1.0's quoted lines, and leaves a last sample open", () => {
  const { cues, end } = readTtxt(ttxt(`<TextSample sampleTime="1" text="'it's one' 'two'"/>`), readContext());
  expect(cues).toMatchObject([{ end: OPEN_END, sourceLine: 2, lines: [[{ text: "it's one" }], [{ text: 'two' }]] }]);
  expect(end).toBeUndefined();
});

it('warns of each value that it cannot read', () => {
  const context = readContext();
  const samples = `<TextSample sampleTime="soon">lost</TextSample>
    <TextSample sampleTime="1" sampleDescriptionIndex="9">kept<Style color="red"/><b/></TextSample><TextSample sampleTime="2"/>`;
  const { cues, lostCues } = readTtxt(ttxt(samples), context);
  expect([timed(cues), lostCues]).toEqual([[[1, 2, 'kept']], 1]);
  expect(warningCodes(context.diagnostics)).toEqual([
    'ttxt-time-invalid',
    'ttxt-attribute-invalid',
    'ttxt-attribute-invalid',
    'ttxt-element-unknown',
  ]);
});

it('refuses a file without a header, and a sample that is too large', () => {
  expect(() => readTtxt('<TextStream/>', readContext())).toThrow(/TextStreamHeader/);
  expect(() => readTtxt(ttxt(`<TextSample sampleTime="1">${'x'.repeat(65_536)}</TextSample>`), readContext())).toThrow(
    /65,535/,
  );
});

describeNeeding(['corpus'], "GPAC's own file", () => {
  it('gives its text, times and styles', () => {
    const context = readContext();
    const { cues } = readTtxt(readFileSync(corpusPath('ttxt/gpac/subtitle.ttxt'), 'utf8'), context);
    expect(timed(cues)).toEqual([
      [1.262, 2.787, 'This is a sub-title\non 2 lines'],
      [3.418, 4.817, 'with italic support'],
      [5.986, 8.487, 'and also bold'],
      [9.223, 10.487, 'and unicode: é ï ö Ä'],
    ]);
    expect(cues[2]!.lines).toEqual([
      [
        { text: 'and', bold: true, blink: true, color: 0x00ffffff },
        { text: ' also bold', bold: true },
      ],
    ]);
    expect(context.diagnostics.warnings).toEqual([]);
  });
});
