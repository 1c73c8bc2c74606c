import type { TextChoice } from '../../../formats/grid/text-choice.js';

export type { TextChoice };

export const isCaptionSelect = (select: string): boolean => /^(?:CC[1-4]|SERVICE\d{1,2})(?:@\w+)?$/i.test(select);

export const captionFormat = (select: string): string => (select.startsWith('CC') ? 'cea-608' : 'cea-708');

/**
 * The choices of several streams as one list. A name that more than one stream has gets the stream's number after it,
 * as in `CC1@257`, so that none is taken for another.
 */
export function acrossStreams(byStream: ReadonlyMap<number, readonly TextChoice[]>): TextChoice[] {
  const uses = new Map<string, number>();
  for (const { select } of [...byStream.values()].flat()) uses.set(select, (uses.get(select) ?? 0) + 1);
  return [...byStream].flatMap(([stream, choices]) =>
    choices.map((choice) =>
      uses.get(choice.select) === 1 ? choice : { ...choice, select: `${choice.select}@${stream}` },
    ),
  );
}
