import type * as z from 'zod';
import { parseWith } from '../../packaging/job.js';

/** The fields whose flag has another name. */
const FLAGS: Partial<Record<string, string>> = {
  inputs: 'INPUT',
  source: 'INPUT',
  carriage: '--ts',
  placement: '--ts-placement',
  pids: '--pid',
  pages: '--page',
  skipPeriods: '--skip-period',
  maxCharactersPerSecond: '--max-cps',
};

export const flagOf = (field: string): string =>
  FLAGS[field] ?? `--${field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** The flag that set the field at `path`. Codecs are set by the flag of their output's type. */
export function flagAt(path: readonly PropertyKey[], fields: object): string {
  const field = path.findLast((key) => typeof key === 'string') ?? '';
  if (field !== 'codecs') return flagOf(field);
  return flagOf((fields as { outputs: { type: string }[] }).outputs[Number(path[1])]?.type ?? field);
}

/** Checks fields that flags have set. The error names the flags, since the user never saw the fields. */
export const parseFlags = <Schema extends z.ZodType>(schema: Schema, fields: object): z.output<Schema> =>
  parseWith(schema, fields, (path) => flagAt(path, fields));
