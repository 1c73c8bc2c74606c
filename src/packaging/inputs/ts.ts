import type { ReadContext } from '../../formats/format.js';
import { choose } from '../../formats/selection.js';
import type { Subtitles } from '../../model/track.js';
import type { Container } from './container.js';
import { otherChoices, readTsContents, trackChoice } from './ts/text.js';

/** An MPEG-2 transport stream: ISO/IEC 14496-17 text by either route, teletext pages, and captions in the video. */
export const container: Container = {
  read,
  inspect: async (context) => (await import('./ts/inspect.js')).inspectTs(context),
  check: async (context) => (await import('./ts/check.js')).checkTs(context),
};

async function read(context: ReadContext): Promise<Subtitles> {
  const { select, diagnostics } = context;
  const { programmes, tracks } = await readTsContents(context);
  const choices = tracks.map((track) => trackChoice(track, diagnostics));
  const numbered = choices.find((choice) => choice.select === select);
  if (numbered) return numbered.read();
  const others = await otherChoices({ ...context, programmes }, select);
  // A PID names a track too, unless it is the number of a teletext page.
  const [byPid, another] = choices.filter((_, index) => tracks[index]?.stream.pid === Number(select));
  if (byPid && !another && !others.some((choice) => choice.select === select)) return byPid.read();
  return choose([...choices, ...others], context).read();
}
