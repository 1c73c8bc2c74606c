import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Result, Suite } from './suites.js';

export type Row = readonly string[];

const PAGE = path.resolve(import.meta.dirname, '../../docs/conformance.md');
export const FIGURES_HEAD: Row = ['Suite', 'Compared with', 'Agree'];
export const DIFFERENCES_HEAD: Row = ['Case', 'Theirs', 'Ours', 'Why'];

export const figureRow = ({ title, reference }: Suite, { passed, total }: Result): Row => [
  title,
  reference,
  `${passed} of ${total}`,
];

export const differenceRows = (suites: readonly Suite[]): Row[] =>
  suites.flatMap(({ differences = [] }) =>
    differences.map(({ title, theirs, ours, why }) => [title, theirs, ours, why]),
  );

export const markdown = (head: Row, rows: readonly Row[]): string =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');

/** The rows of the page's table that has this head. */
export function documentedRows(head: Row): Row[] {
  const cellsOf = (line: string): Row =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
  const tables = readFileSync(PAGE, 'utf8').match(/^(?:\|.*\n)+/gm) ?? [];
  const rows = tables.map((table) => table.trimEnd().split('\n').map(cellsOf));
  return rows.find(([first]) => first?.join() === head.join())?.slice(2) ?? [];
}

/** The failures that no difference accounts for, and the listed cases that no longer differ. */
export function surprises({ differences = [] }: Suite, { failures }: Result): string[] {
  const listed = differences.flatMap(({ cases }) => cases);
  return [
    ...failures.filter((failure) => !listed.some((name) => failure.startsWith(name))),
    ...listed
      .filter((name) => !failures.some((failure) => failure.startsWith(name)))
      .map((name) => `${name}: agrees now`),
  ];
}
