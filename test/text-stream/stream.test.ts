import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runHtdOnArrivals } from '../../src/checks/htd/arrivals.js';
import { streamFindings } from '../../src/checks/htd/stream-faults.js';
import { decodeTx3g } from '../../src/codecs/tx3g/decode.js';
import { encodeTx3g } from '../../src/codecs/tx3g/encode.js';
import type { Tx3gDocument } from '../../src/formats/tx3g/document.js';
import { writeTextSample } from '../../src/formats/tx3g/sample.js';
import { CuepackError, Diagnostics } from '../../src/model/diagnostics.js';
import type { StoredTrack } from '../../src/model/sample.js';
import { fromSeconds, fromTicks, toTicks } from '../../src/model/time.js';
import type { SegmentPlan } from '../../src/model/timeline.js';
import { readTextConfig, writeTextConfig } from '../../src/text-stream/config.js';
import { readTextStream } from '../../src/text-stream/receive.js';
import { StreamReceiver } from '../../src/text-stream/receiver.js';
import {
  accessUnitBytes,
  buildTextStream,
  unitsOf,
  type TextStream,
  type TextStreamOptions,
} from '../../src/text-stream/stream.js';
import { chunksOf, description, regular, sample, streamOf, tx3gTrack } from '../support/text-stream.js';
import { cue, edges, fromHex, hex, timed, track, warningCodes } from '../support/tracks.js';

function send(source: StoredTrack, plan: SegmentPlan, options?: TextStreamOptions): TextStream {
  const { cues, native } = decodeTx3g(source, new Diagnostics());
  return buildTextStream(encodeTx3g(track(cues, { native }), plan, new Diagnostics()), plan, options);
}

/** Through the bytes of the configuration and the units, with times on a 90 kHz clock. */
function receive(stream: TextStream, diagnostics = new Diagnostics()) {
  const chunks = chunksOf(stream).map(({ time, data }) => ({ time: fromTicks(toTicks(time, 90_000), 90_000), data }));
  return decodeTx3g(readTextStream(readTextConfig(writeTextConfig(stream.config)), chunks, diagnostics), diagnostics);
}

const bytesOf = ({ descriptions, samples, timescale }: StoredTrack): unknown => ({
  descriptions: descriptions.map(hex),
  samples: samples.map((each) => [
    toTicks(each.start, timescale),
    toTicks(each.end, timescale),
    each.description,
    hex(each.data),
  ]),
});

describe('a stream', () => {
  it('repeats the description in every segment, before its first use', () => {
    const { accessUnits } = streamOf([cue(2, 6, 'A')], edges(0, 4, 8));
    expect(accessUnits.map((unit) => [unit.segment, ...unitsOf(unit).map(({ type }) => type)])).toEqual([
      [0, 5, 1],
      [0, 1],
      [1, 5, 1],
      [1, 1],
    ]);
    expect(hex(accessUnitBytes(accessUnits[3]!))).toBe('010008010007d00000');
  });

  it('fragments a large sample, and knows the size of every access unit', () => {
    const lines = [Array.from({ length: 400 }, (_, at) => ({ text: 'words ', bold: at % 2 === 0 }))];
    const { accessUnits } = streamOf([cue(1, 2, '', { lines }), cue(2, 3, 'x'.repeat(65_535))], edges(0, 4));
    expect(unitsOf(accessUnits[1]!).map(({ type }) => type)).toEqual([2, 2, 3, 4]);
    expect(accessUnits.map(({ size }) => size)).toEqual(accessUnits.map((unit) => accessUnitBytes(unit).length));
  });

  it('says when the unit size that was asked for is too small', () => {
    expect(() => streamOf([cue(1, 2, 'x'.repeat(99))], edges(0, 4), { unitSize: 14 })).toThrow(
      /00:00:01.000.*unitSize/,
    );
  });

  it('sends UTF-16 big-endian, without a mark, and duration 0 on all but the last sample', () => {
    const options = { encoding: 'utf-16', durations: 'until-next', descriptions: 'out-of-band' } as const;
    const stream = streamOf([cue(0, 1, 'é')], edges(0, 4), options);
    expect(chunksOf(stream).map(({ data }) => hex(data))).toEqual(['81000a81000000000200e9', '01000881000bb80000']);
    expect(timed(receive(stream).cues)).toEqual([[0, 1, 'é']]);
  });

  it('gives the last sample of every segment its duration', () => {
    const { accessUnits } = streamOf([cue(1, 6, 'A')], edges(0, 4, 8), { durations: 'until-next' });
    expect(accessUnits.map(({ duration }) => duration)).toEqual([0, 3000, 0, 2000]);
  });

  it.each(['explicit', 'until-next'] as const)('repeats a sample that outlasts 24 bits (%s)', (durations) => {
    const stream = streamOf([cue(0, 400, 'A')], edges(0, 400), { durationClock: 90_000, durations });
    const whole = durations === 'explicit' ? 0xffffff : 0;
    expect(stream.accessUnits.map(({ duration }) => duration)).toEqual([whole, whole, 36_000_000 - 2 * 0xffffff]);
    expect(timed(receive(stream).cues)).toEqual([[0, 400, 'A']]);
  });

  it('carries size, layer and position', () => {
    const geometry = { width: 400, height: 60, x: 120, y: -20, layer: -3 };
    const stream = send(tx3gTrack([], { geometry }), edges(0, 4), { scene: { width: 640, height: 480 } });
    expect(stream.config).toMatchObject({ layer: 3, scene: { width: 640, height: 480, x: 120, y: -20 } });
    expect((receive(stream).native as Tx3gDocument).track.geometry).toEqual(geometry);
  });
});

describe('a tx3g track that is cut, streamed and joined again', () => {
  const entries = [
    { endTime: 1500, start: 0, end: 2 },
    { endTime: 7001, start: 2, end: 4 },
  ];
  const source = tx3gTrack(
    [
      sample(0, 1, fromHex('0000')),
      sample(
        1,
        10,
        writeTextSample('lala', [
          { type: 'krok', startTime: 250, entries },
          { type: 'dlay', delay: 7 },
        ]),
        2,
      ),
      sample(10, 11, fromHex('0006 feff 4f60 597d 00000009 78797a77 01')),
      sample(11, 19, writeTextSample('語'.repeat(900), [{ type: 'hlit', start: 0, end: 1 }])),
      sample(19, 20, fromHex('0000'), 2),
    ],
    { descriptions: [0, 1, 2].map((background) => description({ background })) },
  );

  it.each<TextStreamOptions>([
    {},
    { descriptions: 'out-of-band' },
    { descriptions: 'both', unitSize: 300 },
    { durations: 'until-next' },
  ])('keeps every byte with %j', (options) => {
    const diagnostics = new Diagnostics();
    const { native } = receive(send(source, regular(1.7, 20), options), diagnostics);
    expect(bytesOf((native as Tx3gDocument).track)).toEqual(bytesOf(source));
    expect(diagnostics.warnings).toEqual([]);
  });

  it.each([600, 1_000_000])('keeps its karaoke at a timescale of %i', (timescale) => {
    const { native } = receive(send({ ...source, timescale }, regular(1.701, 20)));
    expect(bytesOf((native as Tx3gDocument).track)).toEqual(bytesOf({ ...source, timescale }));
  });

  it('keeps 300 descriptions apart, while the indices wrap and never are 0', () => {
    const descriptions = Array.from({ length: 300 }, (_, background) => description({ background }));
    const samples = Array.from({ length: 600 }, (_, at) => sample(at, at + 1, writeTextSample(`${at}`), at % 300));
    const many = tx3gTrack(samples, { descriptions });
    const stream = send(many, regular(4, 600));
    expect(new Set(stream.accessUnits.map(({ index }) => index))).toEqual(
      new Set(Array.from({ length: 127 }, (_, at) => at + 1)),
    );
    expect(bytesOf((receive(stream).native as Tx3gDocument).track)).toEqual(bytesOf(many));
    expect(() => send(many, edges(0, 600), { descriptions: 'out-of-band' })).toThrow(/126/);
  });

  it('gives an error of ours or a result, whichever bytes are damaged', () => {
    const stream = send(source, regular(4, 20), { descriptions: 'both', unitSize: 400 });
    const parts = [writeTextConfig(stream.config), ...chunksOf(stream).map(({ data }) => data)];
    const damage = fc.array(fc.tuple(fc.nat(parts.length - 1), fc.nat(140), fc.nat(255)), {
      minLength: 1,
      maxLength: 6,
    });
    fc.assert(
      fc.property(damage, (changes) => {
        const [head, ...rest] = parts.map((part) => Buffer.from(part));
        for (const [part, at, value] of changes) [head!, ...rest][part]![at] = value;
        const chunks = rest.map((data, at) => ({ time: stream.accessUnits[at]!.time, data, arrivals: [] }));
        try {
          const config = readTextConfig(head!);
          streamFindings(config, chunks);
          runHtdOnArrivals(config, chunks);
          const { cues, native } = decodeTx3g(readTextStream(config, chunks, new Diagnostics()), new Diagnostics());
          buildTextStream(encodeTx3g(track(cues, { native }), edges(0, 20), new Diagnostics()), edges(0, 20));
        } catch (error) {
          expect(error).toBeInstanceOf(CuepackError);
        }
      }),
      { seed: 17, numRuns: 250 },
    );
  });
});

describe('a receiver', () => {
  const { config } = streamOf([], edges(0, 1), { descriptions: 'out-of-band' });
  const read = (...chunks: [number, string][]): unknown[] => {
    const diagnostics = new Diagnostics();
    const timedChunks = chunks.map(([time, bytes]) => ({ time: fromSeconds(time), data: fromHex(bytes) }));
    return [
      timed(decodeTx3g(readTextStream(config, timedChunks, diagnostics), diagnostics).cues),
      ...warningCodes(diagnostics),
    ];
  };
  const [a, b] = ['01 0009 81 0003e8 0001 41', '01 0009 81 0003e8 0001 42'];
  const [first, second] = ['02 000a 20 0003e8 81 0002 43', '02 000a 21 0003e8 81 0002 44'];

  it('times a run of samples by their durations, past reserved units and repeats', () => {
    expect(read([1, `${a} 07 0003 00 ${second} ${first} ${second} ${b}`], [1, a])).toEqual([
      [
        [1, 2, 'A'],
        [2, 3, 'CD'],
        [3, 4, 'B'],
      ],
    ]);
  });

  it('joins fragments that come apart and out of order', () => {
    expect(read([1, second], [2, a], [1, first])).toEqual([
      [
        [1, 2, 'CD'],
        [2, 3, 'A'],
      ],
    ]);
  });

  it.each([
    ['samples', { entries: 4, bytes: 1000 }, a, /4 samples/],
    ['faults', { entries: 4, bytes: 1000 }, '01 0002', /4 samples, descriptions and faults/],
    ['bytes', { entries: 1000, bytes: 30 }, a, /MiB/],
  ])('refuses more %s than its limit, and counts no repeat', (_, limits, unit, message) => {
    const receiver = new StreamReceiver(config, undefined, limits);
    const take = (time: number, bytes: string) => receiver.receive({ time: fromSeconds(time), data: fromHex(bytes) });
    for (let copy = 0; copy < 10; copy++) take(0, a);
    take(1, unit);
    take(2, unit);
    expect(() => take(3, unit)).toThrow(message);
  });

  it('gives a sample a later description only if its index cannot have meant another', () => {
    const entry = (size: number) => hex(description({ box: { top: 0, left: 0, bottom: size, right: size } }));
    const describing = (index: string, size: number) =>
      `05 00${(entry(size).length / 2 + 3).toString(16)} ${index} ${entry(size)}`;
    const early: [number, string] = [0, '01 0009 01 0003e8 0001 41'];
    expect(read(early, [1, describing('01', 10)])).toEqual([[[0, 1, 'A']]]);
    const turned = [describing('01', 10), describing('41', 20), describing('01', 30)].join('');
    expect(read(early, [1, turned])).toEqual([[[0, 1, 'A']], 'description-missing']);
  });

  it('reports what it loses or has to guess', () => {
    expect(read([1, first])).toEqual([[], 'ttu-sample-lost']);
    expect(read([1, '01 0009 05 0003e8 0001 41'])).toEqual([[[1, 2, 'A']], 'description-missing']);
    expect(read([1, '01 0009 81 000000 0001 41'])).toEqual([[[1, 5, 'A']], 'ttu-last-duration-unknown']);
    expect(read([1, a], [1, b])).toEqual([[[1, 2, 'A']], 'ttu-time-reused']);
    expect(read([1, `${a} 01 00`])).toEqual([[[1, 2, 'A']], 'ttu-invalid']);
  });
});
