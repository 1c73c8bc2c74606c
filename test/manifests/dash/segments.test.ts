import { describe, expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { formatDuration, parseDuration } from '../../../src/manifests/dash/duration.js';
import { readMpd } from '../../../src/manifests/dash/read.js';
import { listSegments } from '../../../src/manifests/dash/segments.js';
import { fromSeconds, fromTicks, toSeconds } from '../../../src/model/time.js';
import { mpd, period, template, video } from '../../support/mpd.js';

async function listed(manifest: string): Promise<string[]> {
  const data = Buffer.from(manifest);
  const first = readMpd(data).periods[0]!;
  const segments = await listSegments(memorySource('film.mpd', data), first, first.sets[0]!.representations[0]!);
  return segments.spans.map(({ start, duration }, index) => {
    const { reference, start: from, end } = segments.part(index);
    return `${reference}${from === undefined ? '' : `[${from},${end!})`} ${start}+${duration}`;
  });
}

const lasting = (seconds: number, set: string): string => mpd(period(set), `mediaPresentationDuration="PT${seconds}S"`);

describe('durations', () => {
  it.each([
    ['PT0H1M2.500S', 62.5],
    ['P1DT1H', 90_000],
    ['P0Y0M0DT0H0M.5S', 0.5],
  ])('reads %s', (text, seconds) => expect(parseDuration(text)).toBe(fromSeconds(seconds)));

  it.each(['P', '1s', '-PT1S', 'PT1.5M'])('refuses %s', (text) => expect(parseDuration(text)).toBeUndefined());

  it('writes microseconds, rounded down', () => {
    const times = [fromSeconds(7200), fromSeconds(100.1), fromTicks(2, 3)];
    expect(times.map(formatDuration)).toEqual(['PT7200S', 'PT100.1S', 'PT0.666666S']);
  });
});

describe('periods', () => {
  it('takes starts and durations from the neighbours and the presentation', () => {
    const periods = ['duration="PT2S"', 'duration="PT9S"', 'start="PT5S"'].map((times) => period(video(), times));
    const read = readMpd(Buffer.from(mpd(periods.join(''), 'mediaPresentationDuration="PT6S"'))).periods;
    expect(read.map(({ start, duration }) => `${toSeconds(start!)}+${toSeconds(duration!)}`)).toEqual([
      '0+2',
      '2+3',
      '5+1',
    ]);
  });
});

describe('segments', () => {
  it('fills in every identifier of a template, on a clock past 2^53', async () => {
    const segments = `<BaseURL>b/</BaseURL><SegmentTemplate media="$RepresentationID$$$$Bandwidth$/$Number%03d$-$Time$" startNumber="7"
      presentationTimeOffset="17000000000000001"><SegmentTimeline><S t="17000000000000003" d="4" r="1"/></SegmentTimeline></SegmentTemplate>`;
    expect(await listed(lasting(10, video(segments, '<BaseURL>a/</BaseURL>')))).toEqual([
      'a/b/v$1000/007-17000000000000003 2+4',
      'a/b/v$1000/008-17000000000000007 6+4',
    ]);
  });

  it('repeats r="-1" up to the next time, or the end of the period', async () => {
    const segments = template('', '<S d="2" r="-1"/><S t="4" d="3" r="-1"/>');
    expect(await listed(lasting(9, video(segments)))).toEqual(['1.m4s 0+2', '2.m4s 2+2', '3.m4s 4+3', '4.m4s 7+3']);
  });

  it('inherits attributes from the period and the set', async () => {
    const set = video('<SegmentTemplate startNumber="0"/>', '<SegmentTemplate duration="20"/>');
    expect(await listed(lasting(3, template('timescale="10" duration="1"') + set))).toEqual([
      '0.m4s 0+20',
      '1.m4s 20+20',
    ]);
  });

  it('implies no segment for a rounding error, and stops at endNumber', async () => {
    expect(await listed(lasting(4.0040001, video(template('timescale="1000" duration="2002"'))))).toHaveLength(2);
    expect(await listed(lasting(100, video(template('duration="2" endNumber="3"'))))).toHaveLength(3);
  });

  it('reads a list with byte ranges', async () => {
    const list =
      '<BaseURL>v.mp4</BaseURL><SegmentList duration="2"><SegmentURL mediaRange="10-19"/><SegmentURL media="w.mp4"/></SegmentList>';
    expect(await listed(lasting(4, video(list)))).toEqual(['v.mp4[10,20) 0+2', 'w.mp4 2+2']);
  });

  it.each([
    [template('timescale="0" duration="1"'), 'mpd-invalid', /SegmentTemplate@timescale is "0"/],
    [template('', '<S d="0" r="-1"/>'), 'mpd-invalid', /S@d is "0"/],
    [template('', '<S d="1" r="999999999999"/>'), 'limit-segments', /500000/],
    [template('timescale="999999999" duration="1"'), 'limit-segments', /500000/],
    ['<SegmentTemplate media="$Frame$" duration="1"/>', 'mpd-invalid', /\$Frame\$/],
    ['', 'mpd-invalid', /neither a file nor segments/],
  ])('refuses %s', async (segments, code, message) => {
    const refusal = listed(lasting(4, video(segments)));
    await expect(refusal).rejects.toMatchObject({ code, line: 5, message: expect.stringMatching(message) as string });
  });
});
