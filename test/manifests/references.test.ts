import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fileNameOf, folderOf, joinReferences, relativeFolder } from '../../src/manifests/references.js';

const steps = fc.array(fc.constantFrom('a', 'b', '..', '.', 'c%20d'), { maxLength: 4 }).map((parts) => parts.join('/'));
const reference = fc
  .tuple(fc.constantFrom('', '', '', '/', '//other/', 'https://cdn/'), steps, fc.constantFrom('', '/f', '/f?q=/x'))
  .map((parts) => parts.join(''))
  .filter((text) => !/^\/\/(?!other)/.test(text));
const folder = fc
  .array(fc.constantFrom('a', 'b', 'c:d'), { maxLength: 4 })
  .map((parts) => `http://host/${parts.map((part) => `${part}/`).join('')}`);

describe('references', () => {
  it('joins two references to what following one after the other gives', () => {
    const manifest = 'http://host/1/2/3/4/5/6/7/8/9/film.mpd';
    fc.assert(
      fc.property(reference, reference, (first, second) => {
        const expected = new URL(second, new URL(first, manifest)).href.replace(/film\.mpd$/, '');
        expect(new URL(joinReferences(first, second), manifest).href.replace(/film\.mpd$/, '')).toBe(expected);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('finds the way between any two folders', () => {
    fc.assert(
      fc.property(folder, folder, (from, to) => {
        expect(new URL(relativeFolder(from, to), from).href).toBe(to);
      }),
      { seed: 1 },
    );
    expect(relativeFolder('file:///a/out/', 'file:///a/title/')).toBe('../title/');
    expect(relativeFolder('s3://one/a/', 's3://two/a/')).toBe('s3://two/a/');
  });

  it('leaves secrets out of a folder and a file name', () => {
    const url = 'https://user:p@ss@host/a/my%20film.mpd?token=x/y#z';
    expect([folderOf(url), fileNameOf(url)]).toEqual(['https://host/a/', 'my film.mpd']);
  });
});
