import { expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { checkText } from '../../../src/index.js';
import { container } from '../../../src/packaging/inputs/mp4.js';
import { fileWith } from '../../support/jobs.js';
import { box, fragment, initSegment, join, progressive, vttCue, type Field } from '../../support/mp4-boxes.js';
import { edges, fromHex, readContext } from '../../support/tracks.js';

const check = (...parts: Uint8Array[]) =>
  container.check(readContext('film.mp4', { source: memorySource('film.mp4', join(...parts)) }));
const faults = async (...parts: Uint8Array[]) =>
  (await check(...parts)).findings.map(({ severity, code }) => `${severity} ${code}`);

const init = initSegment();
const SHOWING: [number, Field][] = [[4000, vttCue('A')]];
const [first, second] = [fragment(1, 0n, SHOWING), fragment(2, 4000n, SHOWING)];
const sidx = (...entries: [number, number][]) =>
  box('sidx', 0, 1, 1000, 0, 0, entries.length, ...entries.flatMap((entry) => [...entry, 0x9000_0000]));

it('passes a sound file, and gives its fragments as its segments', async () => {
  const result = await check(init, sidx([first.length, 4000], [second.length, 4000]), first, second);
  expect(result).toMatchObject({ findings: [], tracks: [{ id: '1', plan: edges(0, 4, 8) }] });
});

it('gives a gap its place and its clause', async () => {
  expect((await check(init, first, fragment(2, 4250n, SHOWING))).findings).toEqual([
    {
      code: 'mp4-gap',
      severity: 'error',
      message: 'the fragment starts 0.25 s after the end of the one before it',
      clause: 'ISO/IEC 14496-12, 8.8.12',
      input: 'film.mp4',
      offset: init.length + first.length,
      track: '1',
      time: 4.25,
    },
  ]);
});

function patched(file: Buffer, type: string, fromType: number, value: number): Buffer {
  const copy = Buffer.from(file);
  copy.writeUInt32BE(value, copy.indexOf(type) + fromType);
  return copy;
}

it.each<[string, Uint8Array[]]>([
  ['error mp4-overlap', [init, first, fragment(2, 3999n, SHOWING)]],
  ['warning mp4-sequence', [init, first, fragment(1, 4000n, SHOWING)]],
  ['warning mp4-tfdt-missing', [init, fragment(1, undefined, SHOWING), fragment(2, undefined, SHOWING)]],
  ['error mp4-sample-size-zero', [progressive([[1000, ''], ...SHOWING])]],
  ['error mp4-sample-duration-zero', [progressive([...SHOWING, [0, vttCue('B')]])]],
  ['warning mp4-handler', [initSegment({ handler: 'subt', header: 'sthd' }), first]],
  ['warning mp4-media-header', [initSegment({ header: 'sthd' }), first]],
  ['error mp4-description-missing', [patched(init, 'trex', 12, 2), first]],
  ['error mp4-data-offset', [init, patched(first, 'trun', 12, 16), second]],
  ['error mp4-track-unknown', [init, patched(first, 'tfhd', 8, 5)]],
  ['error mp4-sub-samples', [init, fragment(1, 0n, SHOWING, box('subs', 0, 1, 1, fromHex('0001 0063 000000000000')))]],
  ['error mp4-index', [init, sidx([first.length, 4002]), first]],
  ['error mp4-index', [init, sidx([first.length - 1, 4000], [second.length + 1, 4000]), first, second]],
  ['error mp4-damaged', [init, first, second.subarray(0, 20)]],
  ['error mp4-damaged', [patched(progressive(SHOWING, { handler: 'soun', entries: [box('mp4a')] }), 'stco', 12, 9999)]],
  ['error wvtt-sample-invalid', [progressive([[1000, box('vttc', box('paxl', 'A'))]])]],
  ['error wvtt-sample-invalid', [progressive([[1000, join(vttCue('A'), box('vtxc', box('payl', 'B')))]])]],
  ['error encoding-invalid-bytes', [progressive([[1000, box('vttc', box('payl', fromHex('41ff')))]])]],
  ['warning codec-unsupported', [progressive(SHOWING, { entries: [box('sbtt')] })]],
])('finds %s', async (fault, parts) => {
  expect(await faults(...parts)).toEqual([fault]);
});

it.each([
  ['<p begin="0s" end="1s">B</p>', []],
  ['<p begin="0?" end="1s">B</p>', ['text-lost']],
  ['<q begin="0s" end="1s">B</q>', ['text-lost']],
  ['<p begin="7s" end="8s">B</p>', ['text-lost']],
  ['B', ['ttml-text-misplaced']],
])('judges an stpp sample with %s', async (content, codes) => {
  const document = `<tt xmlns="http://www.w3.org/ns/ttml"><body><div><p begin="0s" end="1s">A</p>${content}</div></body></tt>`;
  const entries = [box('stpp', 0, 1, 'http://www.w3.org/ns/ttml\0\0\0')];
  const file = progressive([[4000, document]], { handler: 'subt', header: 'sthd', entries });
  const { pass, findings } = await checkText(fileWith('film.mp4', file));
  expect([pass, findings.map(({ code }) => code)]).toEqual([codes.length === 0, codes]);
});
