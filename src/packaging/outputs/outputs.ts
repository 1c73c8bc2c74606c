import type { JobOutput } from '../job.js';
import type { OpenOutput, Output, OutputSetting } from './output.js';

type OutputTable = {
  readonly [Type in JobOutput['type']]: () => Promise<{ openOutput: OpenOutput<Extract<JobOutput, { type: Type }>> }>;
};

/** In the order of writing. Streams come first: their delivery can still fail a strict job, which leaves no segments. */
const OUTPUTS: OutputTable = {
  ts: () => import('./ts.js'),
  rtp: () => import('./rtp.js'),
  dash: () => import('./dash.js'),
  hls: () => import('./hls.js'),
};

export const writingOrder = (type: JobOutput['type']): number => Object.keys(OUTPUTS).indexOf(type);

export async function openOutput(options: JobOutput, setting: OutputSetting): Promise<Output> {
  const open = (await OUTPUTS[options.type]()).openOutput as OpenOutput<JobOutput>;
  return open(options, setting);
}
