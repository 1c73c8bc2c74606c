import type { ByteSource } from '../../../bytes/source.js';
import { openMp4 } from '../../../containers/mp4/read/read.js';
import { leadingTrack, ROUNDING } from '../../../manifests/dash/period-clock.js';
import type { Period } from '../../../manifests/dash/read.js';
import { listSegments } from '../../../manifests/dash/segments.js';
import { CuepackError, Diagnostics } from '../../../model/diagnostics.js';
import { toSeconds, type Flicks } from '../../../model/time.js';

/** FFmpeg delays a track by an empty edit, which browsers ignore; the video then runs ahead of its manifest, and so of the text. */
export async function warnOfEmptyEdit(
  manifest: ByteSource,
  period: Period,
  lead: Flicks,
  diagnostics: Diagnostics,
): Promise<void> {
  if (lead <= ROUNDING || !(await beginsWithEmptyEdit(manifest, period))) return;
  const message = `the video starts ${toSeconds(lead).toFixed(3)} s late by an empty edit, which browsers ignore, so they show the text late; package the title again without one (FFmpeg: -format_options movflags=+frag_discont)`;
  diagnostics.once('dash-empty-edit', message, { line: period.element.line });
}

async function beginsWithEmptyEdit(manifest: ByteSource, period: Period): Promise<boolean> {
  const track = leadingTrack(period);
  const { init, form } = track ? await listSegments(manifest, period, track) : {};
  // The start of numbered segments has been read as a browser sees it.
  if (!init || form === 'number') return false;
  try {
    const { tracks } = await openMp4({ ...init, source: await manifest.follow(init.reference) }, new Diagnostics());
    return tracks.some(({ edits: [first] }) => first !== undefined && first.mediaTime < 0n);
  } catch (error) {
    // The text can be made from the manifest alone.
    if (error instanceof CuepackError) return false;
    throw error;
  }
}
