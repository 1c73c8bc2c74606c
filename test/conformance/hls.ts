import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageText, readText } from '../../src/index.js';
import { Tally } from '../support/tally.js';
import { codeOf, inMillis, manifestsIn, screensInDump, screensOf, SUBRIP } from './manifests.js';

type Result = Tally['result'];

const isMedia = (playlist: string): boolean => playlist.includes('#EXTINF');

/** Each master gains a track, twice over, and keeps every other byte. Each media playlist is refused as that. */
export async function attachToPlaylists(corpus: string): Promise<Result> {
  const tally = new Tally();
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-hls-'));
  const source = path.join(scratch, 'film.fi.srt');
  writeFileSync(source, SUBRIP);
  for (const name of manifestsIn(corpus, '.m3u8')) {
    const title = path.join(corpus, 'dash-hls', name);
    const before = readFileSync(title, 'utf8');
    const outDir = path.join(scratch, name);
    const attach = isMedia(before) ? title : path.join(outDir, path.basename(name));
    if (attach !== title) cpSync(path.dirname(title), outDir, { recursive: true });
    const codec = before.includes('stpp') ? 'stpp' : 'webvtt';
    const run = async (): Promise<string> => {
      await packageText({ inputs: [{ source }], outputs: [{ type: 'hls', codecs: [codec], attach }] }, { outDir });
      return readFileSync(attach, 'utf8');
    };
    const outcome = async (): Promise<object> => {
      const [once, twice] = [await run(), await run()];
      const cues = inMillis(await readText({ source: attach, select: 'fi' }));
      return {
        kept: once.replace(/\n#EXT-X-MEDIA:.*LANGUAGE="fi".*/, '') === before,
        repeatable: once === twice,
        cues,
      };
    };
    const expected = isMedia(before)
      ? 'hls-master-required'
      : { kept: true, repeatable: true, cues: [[200, 900, 'Hei']] };
    tally.compare(name, await outcome().catch(codeOf), expected);
  }
  rmSync(scratch, { recursive: true, force: true });
  return tally.result;
}

/**
 * By ffprobe, this title's two periods start at 140 s and 3.083 s; the first lasts 5.583 s. Its maps put cue time on
 * that clock, and its cues start at 140 s, 142 s and 3.5 s.
 */
const ACROSS_A_DISCONTINUITY = [
  "0 You'reajerkTom!",
  "2000 You'rejealousofmyrobothand!",
  '4000 ',
  '6000 cuesafterdiscontinuity',
  '8000 ',
];

/** The text of each master, against its source or a record of its playback. */
export async function readCorpusPlaylists(corpus: string): Promise<Result> {
  const tally = new Tally();
  const root = path.join(corpus, 'dash-hls');
  const bear = screensOf(await readText(path.join(root, 'shaka-packager/input/bear-english.vtt')));
  for (const name of manifestsIn(corpus, '.m3u8')) {
    if (isMedia(readFileSync(path.join(root, name), 'utf8'))) continue;
    const dump = path.join(root, 'androidx-media/expected/hls', `${path.basename(path.dirname(name))}.dump`);
    const expected = name.startsWith('androidx')
      ? screensInDump(dump)
      : name.startsWith('shaka-player')
        ? ACROSS_A_DISCONTINUITY
        : bear;
    tally.compare(name, await readText(path.join(root, name)).then(screensOf, codeOf), expected);
  }
  return tally.result;
}
