import { describe, expect, it } from 'vitest';
import { rgba } from '../../../src/model/cue.js';
import { decodeConstructs, pairs } from '../../support/line21.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';

const [RCL, BS, DER, RU2, RU3, RDC, TR, EDM, CR, EOC] = [
  '1420',
  '1421',
  '1424',
  '1425',
  '1426',
  '1429',
  '142a',
  '142c',
  '142d',
  '142f',
];
const [ROW_1, ROW_14, ROW_15] = ['1140', '1440', '1460'];

const cc1 = (...steps: [number, string][]) => decodeConstructs(steps.map(([time, data]) => [time, 0, data])).CC1!;
const popOn = (data: string) => cc1([1, `${RCL} ${data} ${EOC}`], [2, EDM]);

describe('a CEA-608 channel', () => {
  it('shows a pop-on caption from its End Of Caption until the next, or the erase', () => {
    const cues = cc1(
      [0, `${RCL} ${ROW_15} ${pairs('One')}`],
      [1, EOC],
      [2, `${ROW_15} ${pairs('Two')}`],
      [3, EOC],
      [5, EDM],
    );
    expect(timed(cues)).toEqual([
      [1, 3, 'One'],
      [3, 5, 'Two'],
    ]);
  });

  it('acts once on a doubled code, and twice on one that comes again later', () => {
    expect(timed(cc1([0, `${RCL} ${pairs('A')}`], [1, EOC], [1.03, EOC], [4, EOC]))).toEqual([[1, 4, 'A']]);
    expect(timed(cc1([0, `${RCL} ${pairs('A')}`], [1, EOC], [4, EOC]))).toEqual([[1, 4, 'A']]);
    expect(timed(popOn('1137 1137 1137 1137'))).toEqual([[1, 2, '♪♪']]);
  });

  it('rolls rows up, and keeps as many as the window has', () => {
    const row = (time: number, text: string): [number, string] => [time, `${RU2} ${CR} ${ROW_15} ${pairs(text)}`];
    expect(timed(cc1(row(1, 'A'), row(2, 'B'), row(3, 'C'), [4, EDM]))).toEqual([
      [1, 2, 'A'],
      [2, 3, 'A\nB'],
      [3, 4, 'B\nC'],
    ]);
  });

  it('moves the roll-up window with its text', () => {
    const cues = cc1([1, `${RU3} ${ROW_15} ${pairs('A')}`], [2, `${CR} 1240 ${pairs('B')}`], [3, EDM]);
    expect(timed(cues)).toEqual([
      [1, 2, 'A'],
      [2, 3, 'A\nB'],
    ]);
    expect(cues[1]!.placement).toMatchObject({ anchor: 'top', area: { top: 0.1533 } });
  });

  it('does not show words before they are sent', () => {
    const cues = cc1([1, `${RDC} ${ROW_15} ${pairs('Wait')}`], [1.2, pairs('..')], [3, pairs(' now')], [4, EDM]);
    expect(timed(cues)).toEqual([
      [1, 3, 'Wait..'],
      [3, 4, 'Wait.. now'],
    ]);
  });

  it('keeps paint-on text that is overwritten or deleted a moment later', () => {
    const cues = cc1([1, `${RDC} ${ROW_15} ${pairs('Before')}`], [1.25, `${ROW_15} ${DER} ${pairs('Aft')}`], [2, EDM]);
    expect(timed(cues)).toEqual([
      [1, 1.25, 'Before'],
      [1.25, 2, 'Aft'],
    ]);
  });

  it('reads basic, special and extended characters, and backspaces', () => {
    const cues = popOn(
      `2a5c 7e7f 1130 113f ${pairs('E')} 1221 ${pairs('-')} 122a ${pairs('s')} 1334 ${pairs('x')} ${BS} ${pairs('<i>')}`,
    );
    expect(timed(cues)).toEqual([[1, 2, 'áéñ█®ûÉ—ß<i>']]);
  });

  it('keeps colours, italics, underlining and backgrounds', () => {
    const [cue] = popOn(
      `1468 ${pairs('red')} 112a ${pairs('yellow')} 112f ${pairs('both')} 1120 1024 ${pairs('boxed')}`,
    );
    const yellow = rgba(255, 255, 0);
    expect(cue!.lines).toEqual([
      [
        { text: 'red ', color: rgba(255, 0, 0) },
        { text: 'yellow ', color: yellow },
        { text: 'both', color: yellow, italic: true, underline: true },
        { text: ' boxed', background: rgba(0, 0, 255) },
      ],
    ]);
  });

  it('places text by row, indent and tab, and parts rows that are far from each other', () => {
    const [top, bottom] = popOn(`1152 1722 ${pairs('Top')} 1476 1722 ${pairs('Low.')}`);
    expect(top!.placement).toEqual({
      align: 'left',
      anchor: 'top',
      area: { left: 0.25, top: 0.1, width: 0.65, height: 0.8 },
    });
    expect(bottom!.placement).toBeUndefined();
    expect(timed(popOn(`${ROW_15} ${pairs('B')} ${ROW_14} ${pairs('A')}`))).toEqual([[1, 2, 'A\nB']]);
  });

  it('tells the four channels apart, and leaves out the text service and XDS', () => {
    const found = decodeConstructs([
      [1, 0, `${RDC} ${ROW_1} ${pairs('one')} 1c29 ${pairs('two')} ${TR} ${ROW_15} ${pairs('text')}`],
      [1, 1, `1529 ${pairs('three')} 0103 ${pairs('XDS')} 1d29 ${pairs('four')} 0203 ${pairs('more')} 0f1d`],
    ]);
    expect(Object.entries(found).map(([name, cues]) => [name, ...timed(cues).flat()])).toEqual([
      ['CC1', 1, 100, 'one'],
      ['CC2', 1, 100, 'two'],
      ['CC3', 1, 100, 'three'],
      ['CC4', 1, 100, 'four'],
    ]);
  });

  it('leaves room for a row that is indented too far', () => {
    const [cue] = popOn(`147a ${pairs('( horn honking )')}`);
    expect(cue!.placement).toMatchObject({ align: 'left', area: { left: 0.5, width: 0.4 } });
  });

  it('keeps a row that is too long, and says so', () => {
    const context = readContext();
    const text = 'This row has more than thirty-two characters';
    expect(timed(decodeConstructs([[1, 0, `${RCL} ${pairs(text)} ${EOC}`]], context).CC1!)).toEqual([[1, 100, text]]);
    expect(warningCodes(context.diagnostics)).toEqual(['caption-row-long']);
  });
});
