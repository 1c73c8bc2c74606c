import type { Line, Run } from '../../model/cue.js';

export type Tag = readonly [open: string, close: string];

/**
 * Writes a line with properly nested tags, and keeps a tag open for as long as the runs share it. `guard` sees each
 * whole stretch between tags, which may span several runs.
 */
export function nestTags(
  line: Line,
  tagsOf: (run: Run) => readonly Tag[],
  contentOf: (run: Run) => string,
  guard: (content: string) => string = (content) => content,
): string {
  let written = '';
  let content = '';
  let open: Tag[] = [];
  const changeTo = (wanted: readonly Tag[]): void => {
    if (open.length === 0 && wanted.length === 0) return;
    const ended = open.findIndex(([tag]) => !wanted.some(([other]) => other === tag));
    const kept = ended === -1 ? open : open.slice(0, ended);
    const begun = wanted.filter(([tag]) => !kept.some(([other]) => other === tag));
    if (ended === -1 && begun.length === 0) return;
    written += guard(content);
    content = '';
    for (const [, close] of open.slice(kept.length).reverse()) written += close;
    for (const [tag] of begun) written += tag;
    open = [...kept, ...begun];
  };
  for (const run of line) {
    changeTo(tagsOf(run));
    content += contentOf(run);
  }
  changeTo([]);
  return written + guard(content);
}
