import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageText, readText, type Job } from '../../src/index.js';
import { CuepackError } from '../../src/model/diagnostics.js';
import { Tally } from '../support/tally.js';

/** By extension; androidx media's SRT and WebVTT files have none. The IRT's own XML formats are not TTML. */
const SUBTITLES = /(?<![LT]XML)\.(?:srt|vtt|ttml|xml)$|^(?:srt|webvtt)\/androidx-media\/[a-z][^.]*$/;

/** The files that are invalid, by the end of their path, with the refusal that each must get. */
const INVALID: Readonly<Record<string, readonly string[]>> = {
  'format-unknown': ['go-astisub/broken-1-in.vtt', 'file-layout/garbage-signature.vtt'],
  'xml-invalid': ['androidx-media/multiple_regions.xml', 'androidx-media/shear.xml'],
  'ttml-root-invalid': ['gpac/ebu-ttd_sample_invalid_ns.ttml', 'gpac/ebu-ttd_sample_invalid_root.ttml'],
  'all-cues-lost': [
    'gpac/ebu-ttd_sample_invalid_mixed_namespaces.ttml',
    // No cue has times in WebVTT's form.
    'go-astisub/example-in.vtt',
    'go-astisub/example-in-non-utf8.vtt',
    'androidx-media/typical_with_bad_timestamps',
    'cue-times/fraction-digits.vtt',
    'cue-times/incorrect-delimiter.vtt',
    'cue-times/min-mid-digits.vtt',
    'cue-times/min-top-digits.vtt',
    'cue-times/minimum-spots-over-sixty.vtt',
    'cue-times/missing-separator.vtt',
    'file-layout/bad-double-webvtt.vtt',
    'file-parsing/timings-eof.vtt',
    'file-parsing/timings-garbage.vtt',
    // No cue ends after it starts.
    'cue-times/max-spots-over-sixty.vtt',
    'integration/arrows.vtt',
    'file-parsing/timings-negative.vtt',
  ],
};

/** A transport stream takes 7 MB an hour with no text at all, so this many seconds from the first cue are packaged. */
const LONGEST = 300;

const FILES = ['stream.ts', 'manifest.mpd'];

async function outcomeOf(source: string, outDir: string): Promise<string | undefined> {
  const { cues } = await readText(source);
  if (cues.some(({ images }) => images)) return undefined;
  const [first = 0, end = 1] = cues[0] ? [cues[0].start, Math.max(...cues.map((cue) => cue.end))] : [];
  const job: Job = {
    inputs: [{ source, offset: end > LONGEST ? -first : 0 }],
    outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'], layout: 'single-file' }, { type: 'ts' }],
    segmentDuration: Math.max(4, Math.ceil(Math.min(end, LONGEST) / 4)),
    ...(end > LONGEST && { duration: LONGEST }),
  };
  const { tracks } = await packageText(job, outDir);
  const kept = cues.filter(({ start }) => end <= LONGEST || start < first + LONGEST).length;
  if (tracks[0]?.cues !== kept) return `${tracks[0]?.cues} of ${kept} cues`;
  return FILES.every((name) => statSync(path.join(outDir, name)).size > 0) ? 'packaged' : 'an empty file';
}

/** Every SRT, WebVTT and text TTML file becomes wvtt, stpp, tx3g and a transport stream, or is refused as invalid. */
export async function packageCorpus(corpus: string): Promise<Tally['result']> {
  const tally = new Tally();
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-corpus-'));
  const names = readdirSync(corpus, { recursive: true, encoding: 'utf8' })
    .filter((name) => SUBTITLES.test(name) && !name.startsWith('schemas') && statSync(path.join(corpus, name)).isFile())
    .sort();
  const outcomes = new Map<string, string | undefined>();
  const waiting = names.values();
  const work = async (lane: number): Promise<void> => {
    for (const name of waiting) {
      const outcome = await outcomeOf(path.join(corpus, name), path.join(scratch, String(lane))).catch(
        (error: unknown) => (error instanceof CuepackError ? error.code : String(error)),
      );
      outcomes.set(name, outcome);
    }
  };
  try {
    // Jobs this small spend much of their time waiting for the disk.
    await Promise.all([1, 2, 3, 4].map(work));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  for (const name of names) {
    const outcome = outcomes.get(name);
    const refusal = Object.entries(INVALID).find(([, files]) => files.some((file) => name.endsWith(file)));
    if (outcome !== undefined) tally.compare(name, outcome, refusal?.[0] ?? 'packaged');
  }
  return tally.result;
}
