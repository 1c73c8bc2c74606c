import { printable } from './terminal.js';

const LINE_WIDTH = 140;

const isBranch = (value: unknown): value is object => typeof value === 'object' && value !== null;

const entriesOf = (branch: object): [string, unknown][] =>
  Object.entries(branch).filter(([, value]) => value !== undefined);

function leaf(value: unknown): string {
  if (typeof value === 'number') return String(Number(value.toFixed(6)));
  if (typeof value !== 'string') return String(value);
  return printable(/^$|^\s|\s$|[,"\p{Cc}]/u.test(value) ? JSON.stringify(value) : value);
}

/** A value on one line, if it is a leaf or a list of leaves. */
function inline(value: unknown): string | undefined {
  if (!isBranch(value)) return leaf(value);
  if (entriesOf(value).length === 0) return 'none';
  return Array.isArray(value) && !value.some(isBranch) ? `[${value.map(leaf).join(', ')}]` : undefined;
}

/** A list's item on one line, if all its fields fit there. */
function row(item: unknown): string | undefined {
  if (!isBranch(item) || Array.isArray(item)) return inline(item);
  const fields = entriesOf(item).map(([name, value]) => [printable(name), inline(value)] as const);
  const line = fields.map(([name, value]) => `${name}: ${value ?? ''}`).join(', ');
  return fields.every(([, value]) => value !== undefined) && line.length <= LINE_WIDTH ? line : undefined;
}

/** Plain data as indented lines. */
export function* treeLines(branch: object, indent = ''): Generator<string> {
  for (const [name, value] of entriesOf(branch)) {
    const short = Array.isArray(branch) ? row(value) : inline(value);
    if (short !== undefined) {
      yield `${indent}${Array.isArray(branch) ? '-' : `${printable(name)}:`} ${short}`;
    } else if (Array.isArray(branch)) {
      let bullet = `${indent}- `;
      for (const line of treeLines(value as object, `${indent}  `)) {
        yield bullet + line.slice(bullet.length);
        bullet = '';
      }
    } else {
      yield `${indent}${printable(name)}:`;
      yield* treeLines(value as object, `${indent}  `);
    }
  }
}
