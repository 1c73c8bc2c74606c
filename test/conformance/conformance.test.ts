import { describe, expect, it } from 'vitest';
import { CORPUS, describeNeeding } from '../support/needs.js';
import { SUITES, type Suite } from './suites.js';
import { differenceRows, DIFFERENCES_HEAD, documentedRows, figureRow, FIGURES_HEAD, surprises } from './table.js';

for (const suite of SUITES) {
  describeNeeding(['corpus', ...(suite.tools ?? [])], suite.title, () => {
    it('has the figure of the conformance page, and differs only on purpose', { timeout: 400_000 }, async () => {
      const result = await suite.run(CORPUS);
      expect(surprises(suite, result)).toEqual([]);
      expect(documentedRows(FIGURES_HEAD)).toContainEqual(figureRow(suite, result));
    });
  });
}

describe('the conformance page', () => {
  it('lists just the suites that are run, and their differences', () => {
    expect(documentedRows(FIGURES_HEAD).map(([title]) => title)).toEqual(SUITES.map(({ title }) => title));
    expect(documentedRows(DIFFERENCES_HEAD)).toEqual(differenceRows(SUITES));
  });

  it('cannot excuse a new failure by a listed one', () => {
    const differences = [{ title: '', cases: ['a'], theirs: '', ours: '', why: '' }];
    const suite: Suite = { ...SUITES[0]!, differences };
    expect(surprises(suite, { passed: 1, total: 2, failures: ['b: wrong'] })).toEqual(['b: wrong', 'a: agrees now']);
  });
});
