import { inputSchema, type JobInput } from '../../packaging/job.js';
import type { InputFlags } from './flags.js';
import { inputsFrom } from './job-from-flags.js';
import { parseFlags } from './parse-flags.js';

/** The input of a command that takes one. */
export const oneInput = (file: string, flags: InputFlags): JobInput =>
  parseFlags(inputSchema, inputsFrom([file], flags)[0] ?? {});
