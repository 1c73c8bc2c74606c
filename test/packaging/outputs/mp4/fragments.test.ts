import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { parseJob } from '../../../../src/packaging/job.js';
import { writeFragments, type FragmentsRequest } from '../../../../src/packaging/outputs/mp4/fragments.js';
import { fileSink } from '../../../../src/storage/file/sink.js';
import { encoded, sample, zeros } from '../../../support/mp4-boxes.js';
import { readWithMp4box } from '../../../support/mp4box.js';
import { scratchFolder } from '../../../support/scratch.js';
import { edges, track } from '../../../support/tracks.js';

const request: FragmentsRequest = {
  track: track([]),
  encoded: encoded([[sample(0, 1, 'A'), sample(1, 4, 'B')], [sample(4, 6, 'CCC')]]),
  plan: edges(0, 4, 6),
  folder: 'text/en/wvtt',
};

function setUp() {
  const folder = scratchFolder();
  const read = (file: string) => readFileSync(path.join(folder, file));
  return { folder, read, job: parseJob({ inputs: [{ source: 'film.srt' }] }), sink: fileSink(folder) };
}

it('writes an init segment and numbered segments, and measures them', async () => {
  const setting = setUp();
  const progress: number[] = [];
  const written = await writeFragments(setting, { ...request, progress: (fraction) => progress.push(fraction) });
  // styp 24, moof 96 and 8 for each sample, mdat 8 and the data
  expect(written.segments).toEqual([
    { path: 'text/en/wvtt/1.m4s', offset: 0, size: 146, start: 0, duration: 4000 },
    { path: 'text/en/wvtt/2.m4s', offset: 0, size: 139, start: 4000, duration: 2000 },
  ]);
  expect(written).toMatchObject({ bandwidth: (139 * 8) / 2, averageBandwidth: (285 * 8) / 6 });
  const { tracks } = readWithMp4box(...[written.init, ...written.segments].map((part) => setting.read(part.path)));
  expect(tracks[0]?.samples.map(({ start, data }) => `${start} ${String(data)}`)).toEqual(['0 A', '1 B', '4 CCC']);
  expect(progress).toEqual([0.5, 1]);
});

it('writes one file whose index and byte ranges mp4box agrees with', async () => {
  const setting = setUp();
  const { init, index, segments } = await writeFragments(setting, {
    ...request,
    singleFile: true,
    plan: edges(10, 14, 16),
    encoded: encoded([[sample(10, 11, 'A'), sample(11, 14, 'B')], [sample(14, 16, 'CCC')]]),
  });
  const { file, tracks } = readWithMp4box(setting.read('text/en/wvtt/track.mp4'));
  expect(file.getBox('sidx')).toMatchObject({
    start: init.size,
    size: index?.size,
    earliest_presentation_time: 10_000,
    references: [
      { referenced_size: 122, subsegment_duration: 4000 },
      { referenced_size: 115, subsegment_duration: 2000 },
    ],
  });
  expect(file.moofs.map(({ start }) => start)).toEqual(segments.map(({ offset }) => offset));
  expect(tracks[0]?.samples.map(({ start }) => start)).toEqual([10, 11, 14]);
});

it('encodes a large single file twice rather than hold it', async () => {
  const setting = setUp();
  const image = zeros(9 * 2 ** 20);
  const segments = vi.fn(() => [[sample(0, 4, image)], [sample(4, 6, image)]]);
  const written = await writeFragments(setting, { ...request, encoded: encoded([], { segments }), singleFile: true });
  const bytes = setting.read(written.init.path);
  expect(written.segments.map(({ offset }) => bytes.toString('latin1', offset + 4, offset + 8))).toEqual([
    'moof',
    'moof',
  ]);
  expect(segments).toHaveBeenCalledTimes(2);
});

it('writes once for two outputs of a job, and again for the next job', async () => {
  const setting = setUp();
  const write = vi.spyOn(setting.sink, 'write');
  const both = await Promise.all([
    writeFragments(setting, request),
    writeFragments(setting, { ...request, plan: edges(0, 4, 6) }),
  ]);
  expect(both[1]).toBe(both[0]);
  expect(write).toHaveBeenCalledTimes(3);
  await writeFragments({ ...setting, job: setUp().job }, request);
  expect(write).toHaveBeenCalledTimes(6);
});

it('keeps apart what has another layout or other edges', async () => {
  const setting = setUp();
  await writeFragments(setting, request);
  const before = setting.read('text/en/wvtt/1.m4s');
  await writeFragments(setting, { ...request, singleFile: true });
  await writeFragments(setting, { ...request, encoded: encoded([[sample(0, 6, 'A')]]), plan: edges(0, 6) });
  expect(readdirSync(path.join(setting.folder, 'text/en'))).toEqual(['wvtt', 'wvtt-2', 'wvtt-3']);
  expect(setting.read('text/en/wvtt/1.m4s')).toEqual(before);
});

it('stops when progress throws, as it does for a canceled job', async () => {
  const setting = setUp();
  const progress = () => {
    throw new Error('canceled');
  };
  await expect(writeFragments(setting, { ...request, progress })).rejects.toThrow('canceled');
  expect(readdirSync(path.join(setting.folder, 'text/en/wvtt')).sort()).toEqual(['1.m4s', 'init.mp4']);
});
