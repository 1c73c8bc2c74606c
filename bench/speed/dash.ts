import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cuepack, floor, shakaPackager } from './contenders.js';
import { measure, race, type Contender } from './measure.js';
import { checkReadsBack, checkWvttFolder } from './same-text.js';
import { dialogue, writeSubtitles } from './subtitles.js';
import { printRace } from './table.js';

/** Runs `ours` once, and gives the floor that writes the very same files. */
async function floorOf(ours: Contender, scratch: string): Promise<Contender> {
  const [model, pack] = [path.join(scratch, 'model'), path.join(scratch, 'pack')];
  await measure(ours(model), scratch);
  const names = readdirSync(model, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.relative(model, path.join(entry.parentPath, entry.name)));
  const contents = names.map((name) => readFileSync(path.join(model, name)));
  const folders = [...new Set(names.map((name) => path.dirname(name)))];
  const files = names.map((name, index) => [name, contents[index]?.length]);
  writeFileSync(pack, Buffer.concat(contents));
  writeFileSync(`${pack}.json`, JSON.stringify({ folders, files }));
  return (out) => floor('write-files', pack, out);
}

export async function webVttToDash(hours: number, rounds: number, scratch: string): Promise<void> {
  const lines = dialogue(hours);
  const input = writeSubtitles(path.join(scratch, 'film.en'), 'vtt', lines);
  const ours: Contender = (out) => cuepack('package', input, '-o', out, '--dash', 'wvtt');
  const results = await race(
    { cuepack: ours, Floor: await floorOf(ours, scratch), 'Shaka Packager': (out) => shakaPackager(input, out) },
    scratch,
    { rounds },
  );
  checkWvttFolder(path.join(results.cuepack.out, 'text/en/wvtt'), lines);
  checkWvttFolder(results['Shaka Packager'].out, lines);
  printRace(`${hours} h of WebVTT to wvtt DASH`, results);
}

export async function mainJob(rounds: number, scratch: string): Promise<void> {
  const lines = dialogue(2);
  const input = writeSubtitles(path.join(scratch, 'film.en'), 'srt', lines);
  const ours: Contender = (out) => cuepack('package', input, '-o', out, '--dash', 'wvtt,stpp,tx3g', '--ts', 'sl');
  const results = await race({ cuepack: ours, Floor: await floorOf(ours, scratch) }, scratch, { rounds });
  const { out } = results.cuepack;
  checkWvttFolder(path.join(out, 'text/en/wvtt'), lines);
  for (const select of ['2', '3']) await checkReadsBack(path.join(out, 'manifest.mpd'), lines, select);
  await checkReadsBack(path.join(out, 'stream.ts'), lines);
  printRace('2 h of SRT to three codecs and a transport stream', results);
}
