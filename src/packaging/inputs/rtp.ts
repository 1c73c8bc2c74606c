import type { Container } from './container.js';
import { readRecording } from './rtp/recording.js';
import { chooseSession, receivedTrack } from './rtp/tracks.js';

/** A packet capture and its SDP. Either names the pair. */
export const container: Container = {
  async read(context) {
    const reception = chooseSession(await readRecording(context), context);
    return (await receivedTrack(reception, context.diagnostics)).subtitles;
  },
  inspect: async (context) => (await import('./rtp/inspect.js')).inspectRecording(context),
  check: async (context) => (await import('./rtp/check.js')).checkRecording(context),
};
