import { inputSchema, parseWith, type JobInput } from '../packaging/job.js';
import type { InputFlags } from './flags.js';
import { inputsFrom } from './job-from-flags.js';

/** The input of a command that takes one. */
export const oneInput = (file: string, flags: InputFlags): JobInput =>
  parseWith(inputSchema, inputsFrom([file], flags)[0]);
