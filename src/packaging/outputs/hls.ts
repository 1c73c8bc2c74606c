import { CuepackError } from '../../model/diagnostics.js';
import type { HlsOptions } from './hls-options.js';
import { openStandAlone } from './hls/stand-alone.js';
import { refuseIdleOptions } from './manifest-options.js';
import { replacingWithCare } from './folders/neighbours.js';
import type { OpenOutput, OutputSetting } from './output.js';

export const openOutput: OpenOutput<HlsOptions> = async (options, setting) => {
  refuseIdleOptions(options, 'a master playlist');
  const contradiction = contradictionIn(options, setting);
  if (contradiction !== undefined) throw new CuepackError('job-invalid', contradiction);
  if (options.attach === undefined) return replacingWithCare(setting, 'hls', openStandAlone(options, setting));
  const { openAttached } = await import('./hls/attached.js');
  return openAttached(options.attach, options, setting);
};

function contradictionIn(
  { attach, codecs, layout, firstPts = [] }: HlsOptions,
  { media }: OutputSetting,
): string | undefined {
  if (layout === 'sidecar' && codecs.includes('stpp'))
    return 'HLS has no TTML sidecar; use the single-file layout, or webvtt';
  if (attach !== undefined) {
    return new Set(codecs).size > 1
      ? 'players take one codec for a subtitle group, so attach either webvtt or stpp to a master playlist'
      : undefined;
  }
  if (firstPts.length > 0 && media?.ts)
    return 'firstPts has no meaning where cuepack writes the video, which starts at 0';
  return firstPts.length > 1 ? 'a title that is not attached has one period, so firstPts takes one value' : undefined;
}
