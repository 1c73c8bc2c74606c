import { choose } from '../../formats/selection.js';
import type { Container } from './container.js';
import { recordedTracks } from './rtp/choices.js';
import { readRecording } from './rtp/recording.js';
import { receivedTrack } from './rtp/tracks.js';

/** A packet capture and its SDP. Either names the pair. */
export const container: Container = {
  async read(context) {
    const { from, flow } = choose(recordedTracks(await readRecording(context)), context);
    return (await receivedTrack(from, flow, context.diagnostics)).subtitles;
  },
  inspect: async (context) => (await import('./rtp/inspect.js')).inspectRecording(context),
  check: async (context) => (await import('./rtp/check.js')).checkRecording(context),
};
