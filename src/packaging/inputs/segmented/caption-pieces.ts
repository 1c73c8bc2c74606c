import type { TextChoice } from '../../../formats/grid/text-choice.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { subtract, ZERO } from '../../../model/time.js';
import type { PeriodWindow } from './period-window.js';
import { joinTextPieces } from './text-pieces.js';

/** A caption channel in one period. */
export interface ChannelPiece {
  readonly choice: TextChoice;
  readonly window: PeriodWindow;
  /** As the manifest signals it. */
  readonly language?: string;
}

/** Each channel, through all the periods that have it. */
export function joinChannels(pieces: readonly ChannelPiece[], diagnostics: Diagnostics): TextChoice[] {
  return [...new Set(pieces.map(({ choice }) => choice.select))].map((select) => {
    const found = pieces.filter(({ choice }) => choice.select === select);
    const language = found.find((each) => each.language)?.language;
    return {
      select,
      summary: [found[0]?.choice.summary, language].filter(Boolean).join(', '),
      read() {
        const read = found.map(({ choice, window }) => {
          const subtitles = choice.read();
          return {
            subtitles,
            start: window.start,
            shift: subtract(window.shift, subtitles.programmeStart ?? ZERO),
            window,
          };
        });
        const subtitles = joinTextPieces(read, diagnostics);
        return { ...subtitles, programmeStart: ZERO, language: language ?? subtitles.language };
      },
    };
  });
}
