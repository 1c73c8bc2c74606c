import { describe, expect, it } from 'vitest';
import { blaming, CuepackError, describeProblem, Diagnostics } from '../../src/model/diagnostics.js';

describe('diagnostics', () => {
  it.each([
    [{ input: 'film.srt', line: 212 }, 'film.srt:212: gone [lost]'],
    [{ input: 'a.ts', offset: 376 }, 'a.ts, byte 376: gone [lost]'],
    [{}, 'gone [lost]'],
  ])('say where, what and the code for %o', (place, expected) => {
    expect(describeProblem({ code: 'lost', message: 'gone', ...place })).toBe(expected);
  });

  it('report a loss once for each input', () => {
    const job = new Diagnostics();
    for (const input of ['a', 'a', 'b']) job.about(input).once('feature-lost', 'ruby');
    expect(job.warnings.map(({ input }) => input)).toEqual(['a', 'b']);
  });

  it('count what they no longer list', () => {
    const diagnostics = new Diagnostics('a');
    for (let line = 1; line <= 1007; line++) diagnostics.warn('cue-empty', 'dropped', { line });
    expect(diagnostics.warnings).toHaveLength(1001);
    expect(diagnostics.warnings.at(-1)?.message).toMatch(/^7 more/);
  });

  it('name the input in a fault that has none, and only then', async () => {
    const failing = (input?: string) => blaming('outer', () => Promise.reject(new CuepackError('x', 'y', { input })));
    await expect(failing()).rejects.toMatchObject({ input: 'outer' });
    await expect(failing('inner')).rejects.toMatchObject({ input: 'inner' });
  });
});
