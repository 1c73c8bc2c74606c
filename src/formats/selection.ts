import { CuepackError } from '../model/diagnostics.js';
import type { ReadContext } from './format.js';

/** Something in a container that `select` can name. */
export interface Choice {
  readonly select: string;
  /** For people: `wvtt, de, forced`. */
  readonly summary: string;
}

const list = (choices: readonly Choice[]): string =>
  choices.map(({ select, summary }) => `${select} (${summary})`).join('; ');

export class SelectRequiredError extends CuepackError {
  readonly choices: readonly Choice[];

  constructor(choices: readonly Choice[], input?: string) {
    super('select-required', `the file holds several text tracks; select one of: ${list(choices)}`, { input });
    this.choices = choices.map(({ select, summary }) => ({ select, summary }));
  }
}

/** The choice that the job names, or the only one there is. */
export function choose<T extends Choice>(choices: readonly T[], { select, diagnostics }: ReadContext): T {
  const [first] = choices;
  if (!first) throw diagnostics.error('no-text-track', 'the file holds no text that cuepack can read');
  if (select === undefined) {
    if (choices.length === 1) return first;
    throw new SelectRequiredError(choices, diagnostics.input);
  }
  const chosen = choices.find((choice) => choice.select.toLowerCase() === select.toLowerCase());
  if (chosen) return chosen;
  throw diagnostics.error(
    'select-not-found',
    `there is no ${JSON.stringify(select)} to select; there is: ${list(choices)}`,
  );
}
