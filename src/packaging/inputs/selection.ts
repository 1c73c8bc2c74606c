import type { ReadContext } from '../../formats/format.js';

/** Something in a container that `select` can name. */
export interface Choice {
  readonly select: string;
  /** For people: `wvtt, de, forced`. */
  readonly summary: string;
}

/** The choice that the job names, or the only one there is. */
export function choose<T extends Choice>(choices: readonly T[], { select, diagnostics }: ReadContext): T {
  const [first] = choices;
  if (!first) throw diagnostics.error('no-text-track', 'the file holds no text that cuepack can read');
  const listed = choices.map((choice) => `${choice.select} (${choice.summary})`).join('; ');
  if (select === undefined) {
    if (choices.length === 1) return first;
    throw diagnostics.error('select-required', `the file holds several text tracks; select one of: ${listed}`);
  }
  const chosen = choices.find((choice) => choice.select.toLowerCase() === select.toLowerCase());
  if (chosen) return chosen;
  throw diagnostics.error('select-not-found', `there is no ${JSON.stringify(select)} to select; there is: ${listed}`);
}
