import type * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { CuepackError } from '../../../model/diagnostics.js';
import { lineAt, unifyLineEnds } from '../../text/lines.js';
import { itemSchema, listSchema, type Item } from './list-schema.js';

export interface ListItem extends Item {
  readonly line?: number;
}

export type List = Omit<z.output<typeof listSchema>, 'items'> & { readonly items: readonly ListItem[] };

/** A list's fields, checked against the schema. A bare array is a list of nothing but items. */
export function parseList(source: string): List {
  const text = unifyLineEnds(source);
  const json = parseJson(text);
  const isBare = Array.isArray(json);
  if (!isBare && !(json instanceof Object && 'items' in json)) {
    const message = 'this is JSON, but not a list of pictures or scenes: it has no "items"';
    throw new CuepackError('format-unsupported', message);
  }
  const list = checked(listSchema, isBare ? { items: json } : json, []);
  const lines = itemLines(text, isBare ? '[' : '{[');
  const items = list.items.map((item, index) => ({
    ...checked(itemSchema, item, ['items', index], lines[index]),
    line: lines[index],
  }));
  return { ...list, items };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const [why = '', position] = (cause as Error).message.replace(/\s+/g, ' ').split(/ (?:in JSON )?at position /);
    const line = position === undefined ? undefined : lineAt(text, Number.parseInt(position));
    throw new CuepackError('list-invalid', `not valid JSON: ${why}`, { line, cause });
  }
}

function checked<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  path: readonly PropertyKey[],
  line?: number,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 20)
    .map((issue) => [toDotPath([...path, ...issue.path]), issue.message].filter(Boolean).join(': '));
  throw new CuepackError('list-invalid', faults.join('; '), { line });
}

/** The line of each object that lies directly inside the brackets `parents`. The text is valid JSON. */
function itemLines(text: string, parents: string): number[] {
  const lines: number[] = [];
  const open: string[] = [];
  let [line, inString] = [1, false];
  for (const [mark] of text.matchAll(/\\.|["\n[\]{}]/g)) {
    if (mark === '"') inString = !inString;
    else if (inString) continue;
    else if (mark === '\n') line++;
    else if (mark === ']' || mark === '}') open.pop();
    else {
      if (mark === '{' && open.length === parents.length && open.join('') === parents) lines.push(line);
      open.push(mark);
    }
  }
  return lines;
}
