import { expect, it } from 'vitest';
import type { Report } from '../../src/packaging/report.js';
import { summarise } from '../../workers/package-task.js';

const PICTURES = { applies: false, pass: true, segments: [] };
const LATE = { pass: false, segments: [{ violations: [{}, {}] }] };

it.each([
  [[PICTURES], undefined],
  [[PICTURES, LATE], { pass: false, violations: 2 }],
])('gives a job a verdict only where the HTD judged a track (%#)', (verdicts, expected) => {
  const report = { tracks: verdicts.map((htd) => ({ htd })), outputs: [], warnings: [] } as unknown as Report;
  expect(summarise(report).htd).toEqual(expected);
});
