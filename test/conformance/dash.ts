import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageText, readText } from '../../src/index.js';
import { Tally } from '../support/tally.js';
import { codeOf, inMillis, manifestsIn, screensInDump, screensOf, SUBRIP } from './manifests.js';

type Result = Tally['result'];

const OUR_SET =
  /\s*<AdaptationSet id="\d+" contentType="text" mimeType="application\/mp4" lang="fi"[^]*?<\/AdaptationSet>/g;

/** Each static manifest gains a track, twice over, and keeps every other byte. Each live one is refused as that. */
export async function attachToCorpus(corpus: string): Promise<Result> {
  const tally = new Tally();
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-dash-'));
  const source = path.join(scratch, 'film.fi.srt');
  writeFileSync(source, SUBRIP);
  for (const name of manifestsIn(corpus, '.mpd')) {
    const outDir = path.join(scratch, name);
    const attach = path.join(outDir, path.basename(name));
    cpSync(path.join(corpus, 'dash-hls', path.dirname(name)), outDir, { recursive: true });
    const before = readFileSync(attach, 'utf8');
    const run = async (): Promise<string> => {
      await packageText(
        { inputs: [{ source }], outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp'], attach }] },
        { outDir },
      );
      return readFileSync(attach, 'utf8');
    };
    const outcome = async (): Promise<object> => {
      const [once, twice] = [await run(), await run()];
      const cues = inMillis(await readText({ source: attach, select: 'fi' }));
      return { kept: once.replace(OUR_SET, '') === before, repeatable: once === twice, cues };
    };
    const expected = before.includes('type="dynamic"')
      ? 'manifest-live'
      : { kept: true, repeatable: true, cues: [[200, 900, 'Hei']] };
    tally.compare(name, await outcome().catch(codeOf), expected);
  }
  rmSync(scratch, { recursive: true, force: true });
  return tally.result;
}

/** The text of each manifest whose source or playback the corpus also has. */
export async function readCorpusManifests(corpus: string): Promise<Result> {
  const tally = new Tally();
  const root = path.join(corpus, 'dash-hls');
  const bear = screensOf(await readText(path.join(root, 'shaka-packager/input/bear-english.vtt')));
  for (const name of manifestsIn(corpus, '.mpd').filter((each) => !each.startsWith('livesim2'))) {
    const found = await readText(path.join(root, name)).then(screensOf, codeOf);
    const title = path.basename(path.dirname(name));
    const dumps = path.join(root, 'androidx-media/expected/dash');
    const dump = readdirSync(dumps).find((each) => each.startsWith(`${title}.`));
    // The second period of this title starts 1 ms later in the presentation than it does in the text.
    const late = (screen: string): string => screen.replace(/^4700/, '4701');
    const expected = dump ? screensInDump(path.join(dumps, dump)) : title.endsWith('ad-cues') ? bear.map(late) : bear;
    tally.compare(name, found, expected);
  }
  return tally.result;
}
