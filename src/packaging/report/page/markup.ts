import { grouped } from '../../../model/wording.js';

/** HTML that is safe to use as it is. Anything else that goes into a template is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(parts.reduce((text, part, index) => text + render(contents[index - 1]) + part));

/** A page with thousands of rows opens slowly, and nobody reads them. */
const ROWS_SHOWN = 200;

export function table<T>(
  headings: readonly string[],
  rows: readonly T[],
  cellsOf: (row: T) => readonly Content[],
): Markup {
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const body = rows
    .slice(0, ROWS_SHOWN)
    .map(
      (row) => markup`<tr>${cellsOf(row).map((cell, at) => markup`<td data-name="${headings[at]}">${cell}</td>`)}</tr>`,
    );
  const more =
    rows.length > ROWS_SHOWN &&
    markup`<p class="note">${grouped(rows.length - ROWS_SHOWN)} more are in report.json.</p>`;
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>${more}`;
}
