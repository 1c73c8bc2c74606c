import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import type { Job } from '../../src/index.js';
import { reportSchema } from '../../src/packaging/report/schema.js';
import { example, fileWith, packaged, srt } from '../support/jobs.js';
import { scratchFolder } from '../support/scratch.js';
import { schemaFacts, shippedSchema } from './surface/facts.js';
import { pinned, SURFACE } from './surface/pins.js';

describe('the public surface', () => {
  it.each(Object.entries(SURFACE))('keeps all that is pinned of %s', async (part, facts) => {
    const now = new Set(await facts(scratchFolder()));
    const before = new Set(pinned(part));
    const removed = [...before].filter((fact) => !now.has(fact));
    const added = [...now].filter((fact) => !before.has(fact));
    expect(removed, 'programs rely on these').toEqual([]);
    expect(added, 'pin these with `npm run pin`').toEqual([]);
  });

  it('notices a field that becomes required, and a choice that goes', () => {
    const facts = (required: string[], choices: string[]): string[] => [
      ...schemaFacts({ properties: { role: { enum: choices } }, required }, 'x'),
    ];
    expect(facts([], ['a', 'b'])).toEqual(['x.role is optional', 'x.role may be "a"', 'x.role may be "b"']);
    expect(facts(['role'], ['a'])).toEqual(['x.role is required', 'x.role may be "a"']);
  });
});

describe('the shipped JSON Schemas', () => {
  const ajv = new Ajv2020({ validateFormats: false });
  // A burst too dense for the decoder, and a cue that is dropped.
  const burst = Array.from({ length: 12 }, (_, at) => [10 + at / 4, 10.25 + at / 4, `${at} `.repeat(500)] as const);
  const jobWith = (htd: Job['htd']): Job => ({
    inputs: [
      { source: example('lighthouse.de.vtt'), label: 'Deutsch', offset: 1 },
      { source: fileWith('dense.en.srt', srt([2, 1, 'reversed'], ...burst)) },
    ],
    outputs: [{ type: 'dash', codecs: ['stpp'] }, { type: 'hls' }, { type: 'ts' }],
    htd,
  });

  it('take a job, and refuse an unknown field', () => {
    const isJob = ajv.compile(shippedSchema('job'));
    expect(isJob(jobWith('warn'))).toBe(true);
    expect(isJob({ inputs: [{ source: 'a.srt' }] })).toBe(true);
    expect(isJob({ inputs: [{ source: 'a.srt', lang: 'de' }] })).toBe(false);
  });

  it.each(['warn', 'repair'] as const)('describe every field of a report, with htd %s', async (htd) => {
    const report = JSON.parse(JSON.stringify((await packaged(jobWith(htd))).report)) as unknown;
    const isReport = ajv.compile(shippedSchema('report'));
    expect(isReport(report) || isReport.errors).toBe(true);
    const known = reportSchema.parse(report);
    expect(known).toEqual(report);
    const dense = known.tracks[1]!;
    expect(htd === 'warn' ? dense.htd.segments.flatMap(({ violations }) => violations) : dense.repairs).not.toEqual([]);
  });
});
