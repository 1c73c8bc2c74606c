import type { Container } from './container.js';
import { listCaptions } from './hls/captions.js';
import { loadTrack, warnOfMissing } from './hls/load-track.js';
import { Title } from './hls/title.js';
import { readChosen } from './segmented/listed-tracks.js';

/** A master playlist, or a media playlist of text or of video with captions. */
export const container: Container = {
  async read(context) {
    const title = await Title.open(context);
    return readChosen(title.tracks, context, {
      track: async (track) => warnOfMissing(await loadTrack(title, track, context), context).decode(),
      captions: () => listCaptions(title, context),
    });
  },
  inspect: async (context) => (await import('./hls/inspect.js')).inspectHls(await Title.open(context), context),
  check: async (context) => (await import('./hls/check.js')).checkHls(await Title.open(context), context),
};
