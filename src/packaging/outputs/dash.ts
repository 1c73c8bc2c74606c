import { CuepackError } from '../../model/diagnostics.js';
import type { DashOptions } from './dash-options.js';
import { hasSidecar } from './dash/sidecars.js';
import { openStandAlone } from './dash/stand-alone.js';
import { refuseIdleOptions } from './manifest-options.js';
import { replacingWithCare } from './folders/neighbours.js';
import type { OpenOutput } from './output.js';

export const openOutput: OpenOutput<DashOptions> = async (options, setting) => {
  refuseContradictions(options);
  if (options.attach === undefined) return replacingWithCare(setting, 'dash', openStandAlone(options, setting));
  const { openAttached } = await import('./dash/attached.js');
  return openAttached(options.attach, options, setting);
};

function refuseContradictions(options: DashOptions): void {
  const binary = options.codecs.find((codec) => !hasSidecar(codec));
  if (options.layout === 'sidecar' && binary !== undefined) {
    const message = `${binary} has no sidecar form; use the single-file layout, or wvtt or stpp`;
    throw new CuepackError('job-invalid', message);
  }
  refuseIdleOptions(options, 'an MPD');
}
