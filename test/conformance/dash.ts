import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { packageText, readText, type Text } from '../../src/index.js';
import { CuepackError } from '../../src/model/diagnostics.js';
import { Tally } from '../support/tally.js';

type Result = Tally['result'];

const manifestsIn = (corpus: string): string[] =>
  readdirSync(path.join(corpus, 'dash-hls'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.mpd'))
    .sort();

const inMillis = ({ cues }: Text): [number, number, string][] =>
  cues.map(({ start, end, text }) => [Math.round(start * 1000), Math.round(end * 1000), text]);

const SUBRIP = '1\n00:00:00,200 --> 00:00:00,900\nHei\n';
const OUR_SET =
  /\s*<AdaptationSet id="\d+" contentType="text" mimeType="application\/mp4" lang="fi">[^]*?<\/AdaptationSet>/g;

/** Each static manifest gains a track, twice over, and keeps every other byte. Each live one is refused as that. */
export async function attachToCorpus(corpus: string): Promise<Result> {
  const tally = new Tally();
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-dash-'));
  const source = path.join(scratch, 'film.fi.srt');
  writeFileSync(source, SUBRIP);
  for (const name of manifestsIn(corpus)) {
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

function codeOf(error: unknown): string {
  if (error instanceof CuepackError) return error.code;
  throw error;
}

/** What is on screen from each moment at which it changes, as `milliseconds text`, without white space. */
function changes(moments: readonly (readonly [number, string])[]): string[] {
  const last = [...new Map(moments.map(([time, text]) => [time, text.replace(/\s+/g, '')]))];
  return last.filter(([, text], index) => text !== (last[index - 1]?.[1] ?? '')).map((moment) => moment.join(' '));
}

function screensOf(text: Text): string[] {
  const cues = inMillis(text);
  const times = [...new Set(cues.flatMap(([start, end]) => [start, end]))].sort((a, b) => a - b);
  const showing = (time: number): string[] =>
    cues.filter(([start, end]) => start <= time && time < end).map((cue) => cue[2]);
  return changes(times.map((time) => [time, showing(time).join('')]));
}

/** ExoPlayer's record of the text that it showed. */
function screensInDump(file: string): string[] {
  const output = /^TextOutput:\n((?: .*\n)*)/m.exec(readFileSync(file, 'utf8'))?.[1] ?? '';
  const subtitles = output.split(/^ {2}Subtitle\[\d+\]:\n/m).slice(1);
  return changes(
    subtitles.map((subtitle) => [
      Math.round(Number(/presentationTimeUs = (\d+)/.exec(subtitle)?.[1]) / 1000),
      Array.from(subtitle.matchAll(/^ {6}text = (.*(?:\n {7,}.*)*)/gm), (match) => match[1]).join(''),
    ]),
  );
}

/** The text of each manifest whose source or playback the corpus also has. */
export async function readCorpusManifests(corpus: string): Promise<Result> {
  const tally = new Tally();
  const root = path.join(corpus, 'dash-hls');
  const bear = screensOf(await readText(path.join(root, 'shaka-packager/input/bear-english.vtt')));
  for (const name of manifestsIn(corpus).filter((each) => !each.startsWith('livesim2'))) {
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
