import type { Job } from '../api.js';

export type Output = NonNullable<Job['outputs']>[number];

const BROWSER_CODECS = ['wvtt', 'stpp', 'webvtt'];

function codecsOf({ request }: Job, { type }: Output): string[] {
  return request.outputs.flatMap((output) => (output.type === type && 'codecs' in output ? output.codecs : []));
}

export const playableOutputs = (job: Job): Output[] =>
  (job.outputs ?? []).filter((output) => codecsOf(job, output).some((codec) => BROWSER_CODECS.includes(codec)));

export const unplayableCodecs = (job: Job, output: Output): string[] =>
  codecsOf(job, output).filter((codec) => !BROWSER_CODECS.includes(codec));
