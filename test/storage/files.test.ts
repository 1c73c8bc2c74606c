import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { openDestination } from '../../src/storage/destination.js';
import { writeFault } from '../../src/storage/file/faults.js';
import { fileSink } from '../../src/storage/file/sink.js';
import { checkLocation, TRUSTED } from '../../src/storage/policy.js';
import { redactText, redactUrl } from '../../src/storage/redact.js';
import { createSources } from '../../src/storage/sources.js';
import { scratchFolder } from '../support/scratch.js';

/** An allowed root, a folder beside it whose name begins the same, and links from the first to the second. */
function layout() {
  const top = scratchFolder();
  const [root, outside] = [path.join(top, 'media'), path.join(top, 'media-private')];
  for (const folder of [root, outside]) mkdirSync(folder);
  writeFileSync(path.join(root, 'a b.srt'), 'inside');
  writeFileSync(path.join(outside, 'b.srt'), 'outside');
  symlinkSync(outside, path.join(root, 'text'));
  symlinkSync(path.join(outside, 'b.srt'), path.join(root, 'link.srt'));
  return { root, outside, url: pathToFileURL(root).href, policy: { ...TRUSTED, trusted: false, fileRoots: [root] } };
}

describe('file sources', () => {
  it('are read under a root', async () => {
    const { url, policy } = layout();
    const source = await createSources(policy).open(`${url}/a%20b.srt`);
    expect([source.name, Buffer.from(await source.read(2, 100)).toString()]).toEqual(['a b.srt', 'side']);
  });

  it.each(['../media-private/b.srt', '%2e%2e/media-private/b.srt', 'link.srt', 'text/b.srt', 'text/absent.srt'])(
    'are refused at %s, which leads out of the root',
    async (reference) => {
      const { url, policy } = layout();
      const sources = createSources(policy);
      await expect(sources.open(`${url}/${reference}`)).rejects.toMatchObject({ code: 'source-forbidden' });
      await expect((await sources.open(`${url}/a%20b.srt`)).follow(reference)).rejects.toMatchObject({
        code: 'source-forbidden',
      });
    },
  );

  it.each(['../media-private/b.srt', 'link.srt', 'text/b.srt'])(
    "keep a document's %s out, even on the command line",
    async (reference) => {
      const document = await createSources(TRUSTED).open(path.join(layout().root, 'a b.srt'));
      await expect(document.beside(reference)).rejects.toMatchObject({ code: 'reference-outside', input: 'a b.srt' });
    },
  );

  it.each([false, true])('say so if a file shrinks while it is read (alone: %s)', async (alone) => {
    const file = path.join(layout().root, 'a b.srt');
    const source = await createSources(TRUSTED, { alone }).open(file);
    writeFileSync(file, 'in');
    await expect(buffer(source.chunks())).rejects.toMatchObject({ code: 'source-changed', input: file });
  });

  it('let signals and timers in between chunks, even where reading blocks', async () => {
    const file = path.join(scratchFolder(), 'programme.ts');
    writeFileSync(file, Buffer.alloc(10_000_000));
    const source = await createSources(TRUSTED, { alone: true }).open(file);
    const turned: boolean[] = [];
    let turn = true;
    for await (const chunk of source.chunks()) {
      turned.push(turn && chunk.length > 0);
      turn = false;
      setImmediate(() => (turn = true));
    }
    expect(turned).toEqual([true, true, true, true]);
  });

  it('name a missing file and a folder', async () => {
    const { root } = layout();
    const sources = createSources(TRUSTED);
    await expect(sources.open(`${root}/no.srt`)).rejects.toMatchObject({
      code: 'source-not-found',
      input: `${root}/no.srt`,
    });
    await expect(sources.open(root)).rejects.toThrow('it is a folder');
  });
});

describe('a folder as output', () => {
  it('changes the file behind a link beside it, and replaces a link that leads elsewhere', async () => {
    const [folder, elsewhere] = [scratchFolder(), path.join(scratchFolder(), 'far.mpd')];
    const at = (name: string): string => path.join(folder, name);
    for (const file of [at('real.mpd'), elsewhere]) writeFileSync(file, 'old');
    symlinkSync('real.mpd', at('near.mpd'));
    symlinkSync(elsewhere, at('far.mpd'));
    const sink = await openDestination(folder, TRUSTED);
    for (const name of ['near.mpd', 'far.mpd']) await sink.update(name, (old) => `${Buffer.from(old!).toString()}+`);
    const files = [at('near.mpd'), at('real.mpd'), at('far.mpd'), elsewhere];
    expect(files.map((file) => readFileSync(file, 'utf8'))).toEqual(['old+', 'old+', 'old+', 'old']);
  });

  it('refuses, before any writing, to replace what is not a file', async () => {
    const folder = scratchFolder();
    mkdirSync(path.join(folder, 'stream.ts'));
    await expect((await openDestination(folder, TRUSTED)).stage('stream.ts')).rejects.toThrow('not a regular file');
  });

  it('is not left through a link', async () => {
    const { root, outside, policy } = layout();
    const sink = await openDestination(root, policy);
    await expect(sink.write('text/de/1.m4s', 'x')).rejects.toMatchObject({ code: 'source-forbidden' });
    await expect(sink.write('link.srt', 'x')).rejects.toMatchObject({ code: 'write-failed' });
    await expect(openDestination(outside, policy)).rejects.toMatchObject({ code: 'source-forbidden' });
    expect([readdirSync(outside), readFileSync(path.join(outside, 'b.srt'), 'utf8')]).toEqual([['b.srt'], 'outside']);
  });

  it('keeps the permissions of a manifest that it replaces', async () => {
    const { root } = layout();
    chmodSync(path.join(root, 'a b.srt'), 0o640);
    await fileSink(root).publish('a b.srt', 'new');
    expect(statSync(path.join(root, 'a b.srt')).mode & 0o777).toBe(0o640);
  });

  it('loses no change when many jobs update one file at once', async () => {
    const folder = scratchFolder();
    const append = (letter: string) =>
      fileSink(folder).update('m.mpd', (now) => Buffer.from(now ?? []).toString() + letter);
    await Promise.all(['a', 'b', 'c', 'd', 'e'].map(append));
    expect(readFileSync(path.join(folder, 'm.mpd'), 'utf8').split('').sort().join('')).toBe('abcde');
    expect(readdirSync(folder)).toEqual(['m.mpd']);
  });

  it('says so when the disk is full', () => {
    const full = Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', syscall: 'write' });
    expect(writeFault(full, 'out/1.m4s')).toMatchObject({ code: 'storage-full', input: 'out/1.m4s' });
  });
});

describe('the bucket guard', () => {
  const policy = { ...TRUSTED, trusted: false, allowedBuckets: ['open', 'shared/subs'] };

  it.each(['s3://open/a.srt', 's3://shared/subs/a.srt'])('allows %s', (location) => {
    expect(() => checkLocation(location, policy)).not.toThrow();
  });

  it.each(['s3://open2/a.srt', 's3://shared/a.srt', 's3://shared/subs2/a.srt', 's3://shared/subs/../a.srt'])(
    'refuses %s',
    (location) => {
      expect(() => checkLocation(location, policy)).toThrow(/CUEPACK_ALLOWED_BUCKETS/);
    },
  );
});

it('takes secrets out of every URL in a text', () => {
  expect(redactText('GET https://u:p@cdn.example/a.srt?sig=1#k failed; redis://:p@ss@db:6379/0 is down')).toBe(
    'GET https://cdn.example/a.srt failed; redis://db:6379/0 is down',
  );
});

it.each([
  ['s3://titles/film@2x/Episode #1?.srt', 's3://titles/film@2x/Episode #1?.srt'],
  ['file:///mnt/a@b/c.srt', 'file:///mnt/a@b/c.srt'],
  ['s3://titles/a.srt?X-Amz-Signature=secret', 's3://titles/a.srt'],
  ['https:/user:secret@cdn.example/a.srt?key=secret', 'https://cdn.example/a.srt'],
  [' https:/user:secret@cdn.example/a.srt?key=secret', ' https:/cdn.example/a.srt'],
  ['s3://key:se/cret@titles/a.srt', 's3://titles/a.srt'],
])('shows %s as %s', (location, shown) => expect(redactUrl(location)).toBe(shown));
