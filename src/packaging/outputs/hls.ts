import { CuepackError } from '../../model/diagnostics.js';
import type { HlsOptions } from './hls-options.js';
import type { OpenOutput } from './output.js';

export const openOutput: OpenOutput<HlsOptions> = () => {
  throw new CuepackError('job-invalid', 'HLS cannot be written yet');
};
