import { CuepackError } from '../../../model/diagnostics.js';

const MOST_LISTED = 50;

/** Which of the periods called `names` the job skips, by name or as `#1`, `#2` … by position. */
export function skippedPositions(names: readonly string[], skip: readonly string[], code: string): Set<number> {
  const unused = new Set(skip);
  const wanted = new Set(skip);
  const skipped = new Set<number>();
  for (const [position, name] of names.entries()) {
    for (const each of [name, `#${position + 1}`]) {
      if (wanted.has(each)) skipped.add(position);
      unused.delete(each);
    }
  }
  const [unknown] = unused;
  if (unknown === undefined) return skipped;
  const listed = names.slice(0, MOST_LISTED).join(', ') + (names.length > MOST_LISTED ? ' …' : '');
  throw new CuepackError(code, `there is no period ${JSON.stringify(unknown)} to skip; there is: ${listed}`);
}
