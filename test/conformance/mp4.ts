import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { memorySource } from '../../src/bytes/source.js';
import { openMp4, type Mp4File, type Mp4Track } from '../../src/containers/mp4/read/read.js';
import { sampleRuns } from '../../src/containers/mp4/read/walk.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import { isTextTrack, readTextTrack } from '../../src/packaging/inputs/mp4/text.js';
import { readWithMp4box } from '../support/mp4box.js';

const MP4_NAME = /\.(?:mp4|m4s|cmft|ismt)$/;

/** Segments that were published without their init segment, and one of the same codec and clock to read them with. */
const BORROWED_INITS: Readonly<Record<string, string>> = {
  'multi_vttc.mp4': '../shaka-player/vtt-init.mp4',
};

const hasMovie = (file: string): boolean => readFileSync(file).includes('moov');

/** The init segment in the same folder whose name starts most like the segment's. */
function initOf(segment: string): string | undefined {
  const [folder, name] = [path.dirname(segment), path.basename(segment)];
  const borrowed = BORROWED_INITS[name];
  if (borrowed !== undefined) return path.join(folder, borrowed);
  const shared = (other: string): number => Array.from(other).findIndex((letter, at) => letter !== name[at]);
  const [best] = readdirSync(folder)
    .filter((other) => MP4_NAME.test(other) && hasMovie(path.join(folder, other)))
    .sort((a, b) => shared(b) - shared(a));
  return best === undefined ? undefined : path.join(folder, best);
}

async function samplesOf(file: Mp4File, track: Mp4Track, diagnostics: Diagnostics): Promise<string[]> {
  const lines: string[] = [];
  for await (const { base, samples } of sampleRuns(file, track, diagnostics)) {
    for (const { offset, size, decodeTime, compositionOffset, duration } of samples) {
      lines.push([offset, size, Number(base) + decodeTime + compositionOffset, duration].join());
    }
  }
  return lines;
}

/** Files that mp4box cannot judge. The tests compare these with ffprobe or with their authors' own results instead. */
const NOT_FOR_MP4BOX: Readonly<Record<string, string>> = {
  'main_1.mp4': 'it misplaces samples after a second run',
  'dash-608-captions-seg.m4s': 'it ignores a tfdt that leaves a gap',
  'sample_MP4_chapter_track.mp4': "it stretches the last sample to the track's duration",
  'multi_vttc.mp4': 'the borrowed init segment has another track number',
  'vtt-segment-multi-payload.mp4': 'the data offset is wrong',
  'test-webvtt-init.mp4': 'elng is not a FullBox',
  'test-webvtt.m4s': 'elng is not a FullBox',
};

/** mp4box prints what it makes of other people's quirks. */
function quietly<T>(work: () => T): T {
  const { error } = console;
  console.error = () => undefined;
  try {
    return work();
  } finally {
    console.error = error;
  }
}

/** A corpus file as one that can be read alone: a media segment gets its init segment in front. */
export function withInitSegment(name: string): Buffer {
  const init = hasMovie(name) ? undefined : initOf(name);
  return Buffer.concat([...(init === undefined ? [] : [readFileSync(init)]), readFileSync(name)]);
}

/** Throws unless every sample has the place and time that mp4box gives it, and every text track decodes. */
async function readFile(name: string): Promise<void> {
  const bytes = withInitSegment(name);
  const diagnostics = new Diagnostics(name);
  const file = await openMp4(memorySource(name, bytes), diagnostics);
  const reference = path.basename(name) in NOT_FOR_MP4BOX ? undefined : quietly(() => readWithMp4box(bytes).file);
  for (const track of file.tracks) {
    const ours = await samplesOf(file, track, diagnostics);
    const theirs = reference
      ?.getTrackSamplesInfo(track.id)
      .map(({ offset, size, cts, duration }) => [offset, size, cts, duration].join());
    if (theirs && ours.join(' ') !== theirs.join(' '))
      throw new Error(`track ${track.id}: the samples differ from mp4box's`);
    if (!isTextTrack(track)) continue;
    const { lostCues = 0 } = await readTextTrack(file, track, diagnostics);
    if (lostCues > 0) throw new Error(`track ${track.id}: ${lostCues} cues are lost`);
  }
  const damage = diagnostics.warnings.find(({ code }) => code === 'mp4-damaged');
  if (damage) throw new Error(damage.message);
}

/** Reads every MP4 file and segment in the corpus. */
export async function mp4Conformance(corpus: string): Promise<{ passed: number; total: number; failures: string[] }> {
  const names = existsSync(corpus) ? readdirSync(corpus, { recursive: true, encoding: 'utf8' }) : [];
  const files = names.filter((name) => MP4_NAME.test(name)).sort();
  const failures: string[] = [];
  for (const name of files) {
    await readFile(path.join(corpus, name)).catch((error: unknown) => failures.push(`${name}: ${String(error)}`));
  }
  return { passed: files.length - failures.length, total: files.length, failures };
}
