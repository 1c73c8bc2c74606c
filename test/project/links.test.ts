import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';

const ROOT = path.resolve(import.meta.dirname, '../..');
const PAGES = readdirSync(path.join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => path.join('docs', name));

const proseOf = (page: string): string => readFileSync(path.join(ROOT, page), 'utf8').replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them: lower case, no punctuation, and a hyphen for each space. */
const anchorsOf = (page: string): string[] =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function linksOf(page: string): { written: string; file: string; anchor?: string }[] {
  return [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, written]) => {
    const [target, anchor] = written!.split('#');
    return { written: written!, file: target ? path.join(path.dirname(page), target) : page, anchor };
  });
}

describe('the docs', () => {
  it.each(['README.md', ...PAGES])('lead from %s only to files and headings that exist', (page) => {
    const broken = linksOf(page).filter(
      ({ file, anchor }) =>
        !existsSync(path.join(ROOT, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor)),
    );
    expect(broken.map(({ written }) => written)).toEqual([]);
  });

  it('are all listed in the README', () => {
    expect(linksOf('README.md').map(({ file }) => file)).toEqual(expect.arrayContaining(PAGES));
  });
});
