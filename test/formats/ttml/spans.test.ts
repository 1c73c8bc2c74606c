import fc from 'fast-check';
import { expect, it } from 'vitest';
import { overlapping } from '../../../src/formats/ttml/spans.js';

const span = fc.record({ begin: fc.nat(50), end: fc.oneof(fc.nat(50), fc.constant(Infinity)) });

it('finds through its index what a look at every span finds, in the same order', () => {
  const property = fc.property(fc.array(span, { minLength: 13, maxLength: 80 }), span, (spans, window) => {
    const touching = spans.filter(({ begin, end }) => Math.max(begin, window.begin) < Math.min(end, window.end));
    expect(overlapping(spans, window)).toEqual(touching);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
