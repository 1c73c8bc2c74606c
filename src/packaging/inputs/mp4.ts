import { openMp4 } from '../../containers/mp4/read/read.js';
import { choose } from '../../formats/selection.js';
import { checkMp4 } from './mp4/check.js';
import { captionChoices, subtitleTracks, trackChoice } from './mp4/choices.js';
import { inspectMp4 } from './mp4/inspect.js';
import { isTextTrack } from './mp4/text.js';
import type { Container } from './container.js';

/** MP4, 3GP and QuickTime files, progressive or fragmented. */
export const container: Container = {
  async read(context) {
    const { source, diagnostics, select } = context;
    const file = await openMp4(source, diagnostics);
    const tracks = select === undefined ? subtitleTracks(file) : file.tracks.filter(isTextTrack);
    // Finding captions means reading the video, which is not worth it when a text track will do.
    const settled = tracks.some(({ id }) => select === undefined || select === String(id));
    const captions = settled ? [] : await captionChoices(file, context);
    const choices = [...tracks.map((track) => trackChoice(file, track, diagnostics)), ...captions];
    const chapters = file.tracks.find(isTextTrack);
    if (choices.length === 0 && chapters) {
      const message = `the file holds no subtitles, only chapter titles; select ${chapters.id} to read those`;
      throw diagnostics.error('no-text-track', message);
    }
    return choose(choices, context).read();
  },
  inspect: inspectMp4,
  check: checkMp4,
};
