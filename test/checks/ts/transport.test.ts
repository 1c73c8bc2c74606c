import { describe, expect, it } from 'vitest';
import { checkText } from '../../../src/index.js';
import { describeNeeding } from '../../support/needs.js';
import { programme } from '../../support/programmes.js';
import {
  built,
  pat,
  pes,
  pmt,
  PMT_PID,
  section,
  tablesWith,
  tagged,
  VIDEO_PID,
  type Builder,
} from '../../support/ts-builder.js';
import { findingsIn, saved } from '../../support/ts-jobs.js';

const sound = built().packets;
/** The frame after the first: packets 0 and 1 are tables, and each frame has a PCR before it. */
const FRAME = 5;

function changed(index: number, byte: number, change: (value: number) => number): Buffer[] {
  const packet = Buffer.from(sound[index]!);
  packet[byte] = change(packet[byte]!);
  return sound.with(index, packet);
}

const tablesAt =
  (hasPat: (frame: number) => boolean, hasPmt: (frame: number) => boolean) =>
  (out: Builder, frame: number): void => {
    if (hasPat(frame)) out.table(0, pat([1, PMT_PID]));
    if (hasPmt(frame)) out.table(PMT_PID, pmt());
  };
const every = (frames: number) => (frame: number) => frame % frames === 0;

const teletext = (late: number): Buffer[] =>
  built({
    tables: tablesWith(() =>
      pmt({
        streams: [
          [0x1b, VIDEO_PID],
          [6, 0x101, tagged(0x56, '656e671088')],
        ],
      }),
    ),
    after: (out, frame) => frame === 50 && out.unit(0x101, pes(0xbd, 11.54 - late, '10')),
  }).packets;

const BROKEN: [code: string, what: string, packets: Buffer[], offset?: number][] = [
  ['ts-sync-lost', 'bytes between packets', sound.toSpliced(20, 0, Buffer.alloc(33)), 20 * 188],
  ['ts-transport-error', 'a packet marked as damaged', changed(FRAME, 1, (flags) => flags | 0x80), FRAME * 188],
  ['ts-continuity', 'a lost packet', sound.toSpliced(FRAME, 1), (FRAME + 1) * 188],
  [
    'ts-continuity',
    'a packet sent three times',
    sound.toSpliced(FRAME, 0, sound[FRAME]!, sound[FRAME]!),
    (FRAME + 2) * 188,
  ],
  ['ts-crc', 'a damaged PAT', changed(12, 9, (byte) => byte ^ 1), 12 * 188],
  ['ts-crc', 'a damaged PMT', changed(13, 17, (byte) => byte ^ 1), 13 * 188],
  [
    'ts-table-invalid',
    'a PMT with a wrong length',
    built({ tables: tablesWith((frame) => (frame === 5 ? section(2, 1, 'e100f0ff') : pmt())) }).packets,
    13 * 188,
  ],
  ['ts-pat-missing', 'no PAT', built({ tables: () => undefined }).packets],
  ['ts-pmt-missing', 'no PMT', built({ tables: tablesAt(every(5), () => false) }).packets],
  ['ts-pat-interval', 'a PAT every 520 ms', built({ tables: tablesAt(every(13), every(5)) }).packets],
  ['ts-pat-interval', 'a PAT that stops', built({ tables: tablesAt((frame) => frame < 50, every(5)) }).packets],
  ['ts-pat-interval', 'one PAT among repeated PMTs', built({ tables: tablesAt(every(1000), every(5)) }).packets],
  ['ts-pmt-interval', 'a PMT every 520 ms', built({ tables: tablesAt(every(5), every(13)) }).packets],
  ['ts-pcr-missing', 'no PCR', built({ hasPcr: () => false }).packets],
  ['ts-pcr-interval', 'a PCR every 120 ms', built({ hasPcr: every(3) }).packets],
  ['ts-pcr-interval', 'a PCR that stops', built({ hasPcr: (frame) => frame < 50 }).packets],
  [
    'ts-pcr-jump',
    'a clock that goes back unannounced',
    built({ clock: (frame) => frame / 25 + (frame < 50 ? 10 : 5) }).packets,
  ],
  ['ts-teletext-late', 'teletext 60 ms after its PTS', teletext(0.06)],
];

const checked = (packets: readonly Buffer[]) => checkText(saved('stream.ts', Buffer.concat(packets)));

describe('the checks of a transport stream', () => {
  it.each(BROKEN)('find %s in %s', async (code, _, packets, offset) => {
    const { pass, findings } = await checked(packets);
    expect([pass, new Set(findings.map((finding) => finding.code))]).toEqual([false, new Set([code])]);
    expect(findings[0]!.clause).toMatch(/^(ISO\/IEC 13818-1|ETSI)/);
    expect(findings[0]!.offset).toEqual(offset ?? expect.any(Number));
  });

  it.each([
    ['ts-after-programme', teletext(-3600)],
    ['ts-tables-once', built({ tables: tablesAt(every(1000), every(1000)) }).packets],
    ['ts-cut-packet', [...sound, sound[0]!.subarray(0, 100)]],
    [
      'ts-pid-missing',
      built({
        tables: tablesWith(() =>
          pmt({
            streams: [
              [0x1b, VIDEO_PID],
              [3, 0x101],
            ],
          }),
        ),
      }).packets,
    ],
  ])('only warn of %s', async (code, packets) => {
    expect(await checked(packets)).toMatchObject({ pass: true, findings: [{ code, severity: 'warning' }] });
  });

  it.each([
    ['a sound stream', sound],
    ['a packet sent twice', sound.toSpliced(FRAME, 0, sound[FRAME]!)],
    ['tables every 480 ms', built({ tables: tablesAt(every(12), every(12)) }).packets],
    ['a PCR every 100 ms', built({ clock: (frame) => 10 + frame / 10, tables: tablesAt(every(4), every(4)) }).packets],
    [
      'a signalled discontinuity',
      built({ clock: (frame) => frame / 25 + (frame < 50 ? 10 : 5), signalAt: 50 }).packets,
    ],
    [
      'a new time base whose frames wait less',
      built({
        clock: (frame) => frame / 25 + (frame < 50 ? 10 : 5),
        stamp: (frame) => frame / 25 + (frame < 50 ? 11 : 5),
        signalAt: 50,
      }).packets,
    ],
    ['a wrap', built({ clock: (frame) => 2 ** 33 / 90_000 - 1 + frame / 25 }).packets],
    ['teletext 30 ms after its PTS', teletext(0.03)],
  ])('allow %s', async (_, packets) => {
    expect((await checked(packets)).findings).toEqual([]);
  });

  it('list a hundred of a kind, and count the rest', async () => {
    const { findings } = await checked(
      built({ clock: (frame) => 10 + frame / 5, seconds: 6, tables: tablesAt(every(1), every(1)) }).packets,
    );
    expect(findings).toHaveLength(101);
    expect(findings.at(-1)!.message).toMatch(/^49 more/);
  });
});

describeNeeding(['ffmpeg'], "the checks, on FFmpeg's own output", () => {
  it.each([{}, { muxrate: 500_000 }, { more: ['-r', '24000/1001'] }, { more: ['-mpegts_m2ts_mode', '1'] }])(
    'raise no alarm (%j)',
    async (recipe) => {
      expect(await findingsIn(programme({ seconds: 3, ...recipe }))).toEqual([]);
    },
  );
});
