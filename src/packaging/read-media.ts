import type { Sources } from '../bytes/source.js';
import { watchedSource } from '../bytes/watched-source.js';
import { TS_CLOCK } from '../containers/ts/clock.js';
import { blaming, type Diagnostics } from '../model/diagnostics.js';
import { isMp4, isTransportStream, readHead } from './inputs/containers.js';
import type { Job } from './job.js';
import type { Media } from './media.js';
import type { Progress } from './progress.js';

export async function readMedia(
  job: Job,
  sources: Sources,
  jobDiagnostics: Diagnostics,
  progress: Progress,
): Promise<Media | undefined> {
  if (job.media === undefined) return undefined;
  const source = await sources.open(job.media);
  const diagnostics = jobDiagnostics.about(source.name);
  return blaming(source.name, async () => {
    const head = await readHead(source);
    if (isMp4(head)) {
      const { probeMp4Media } = await import('../containers/mp4/read/media.js');
      return { source, ...(await probeMp4Media(source, diagnostics)) };
    }
    if (!isTransportStream(head)) {
      throw diagnostics.error('media-unsupported', 'the media is neither an MPEG-2 transport stream nor an MP4 file');
    }
    const { probeProgramme } = await import('../containers/ts/read/programme.js');
    const ts = await probeProgramme(watchedSource(source, progress), { programme: job.programme }, diagnostics);
    return { source, duration: ts.duration, keyFrames: ts.keyFrames, timescale: TS_CLOCK, ts };
  });
}
