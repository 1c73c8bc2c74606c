import { clamp } from '../../model/clamp.js';
import type { Line, Run } from '../../model/cue.js';

/** Everything about a run but its words. */
export type Look = Omit<Run, 'text'>;

/** Collects styled text into lines, with neighbours of one look joined and no blanks at the ends of a line. */
export class LineBuilder {
  private readonly lines: Line[] = [];
  private runs: Run[] = [];
  private look: Look = {};

  /** `text` may hold line feeds. */
  add(text: string, look: Look): void {
    text.split('\n').forEach((part, index) => {
      if (index > 0) this.endLine();
      if (part === '') return;
      const last = this.runs.at(-1);
      if (last && look.ruby === undefined && sameLook(this.look, look)) {
        this.runs[this.runs.length - 1] = { ...last, text: last.text + part };
      } else {
        this.runs.push(toRun(part, look));
        this.look = look;
      }
    });
  }

  /** The lines that hold something. */
  finish(): Line[] {
    this.endLine();
    return this.lines;
  }

  private endLine(): void {
    const shows = (run: Run): boolean => run.ruby !== undefined || /[^ \t]/.test(run.text);
    const runs = this.runs.slice(Math.max(0, this.runs.findIndex(shows)), this.runs.findLastIndex(shows) + 1);
    this.runs = [];
    const last = runs.length - 1;
    if (last < 0) return;
    this.lines.push(
      runs.map((run, index) => {
        const text = trimBlanks(run.text, index === 0, index === last);
        return text === run.text || text === '' ? run : { ...run, text };
      }),
    );
  }
}

/** Relative sizes multiply, and so can run away. */
export const boundedScale = (scale: number): number => clamp(scale, 0.01, 100);

/** Removes spaces and tabs only: a no-break space is there on purpose. */
export function trimBlanks(text: string, atStart = true, atEnd = true): string {
  let [start, end] = [0, text.length];
  while (atStart && (text[start] === ' ' || text[start] === '\t')) start++;
  while (atEnd && end > start && (text[end - 1] === ' ' || text[end - 1] === '\t')) end--;
  return text.slice(start, end);
}

/** A property that is switched off is left out, so that equal looks give equal runs. */
function toRun(text: string, look: Look): Run {
  const run: Record<string, unknown> & { text: string } = { text };
  for (const [key, value] of Object.entries<unknown>(look))
    if (value !== undefined && value !== false) run[key] = value;
  return run;
}

function sameLook(a: Look, b: Look): boolean {
  const agree = (key: string): boolean => (a[key as keyof Look] ?? false) === (b[key as keyof Look] ?? false);
  return a === b || (Object.keys(a).every(agree) && Object.keys(b).every(agree));
}
