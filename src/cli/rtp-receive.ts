import { z } from 'zod';
import type { Sources } from '../bytes/source.js';
import { Receiver } from '../containers/rtp/receiver.js';
import { endpointName } from '../containers/rtp/session.js';
import { blaming, Diagnostics } from '../model/diagnostics.js';
import { toSeconds } from '../model/time.js';
import { openInput } from '../packaging/inputs/open-input.js';
import { sessionsIn } from '../packaging/inputs/rtp/recording.js';
import { chooseSession, receivedTrack } from '../packaging/inputs/rtp/tracks.js';
import { loneTrack } from '../packaging/read-track.js';
import { count } from '../packaging/wording.js';
import { EXIT } from './exit-status.js';
import type { InputFlags } from './flags.js';
import { printProblems } from './messages.js';
import { oneInput } from './one-input.js';
import { outputFile, type OutputFileFlags } from './output-file.js';
import { checkedFlags, endpointFlag } from './rtp-flags.js';
import { interruptible } from './rtp-interrupt.js';
import { listen, type Ending } from './rtp-sockets.js';
import { printable, say } from './terminal.js';

const receiveSettings = z.object({ timeout: z.number().min(0).max(604_800).default(30) });

const ENDINGS: Record<Ending, string> = {
  bye: 'the sender said BYE',
  timeout: 'timed out',
  interrupt: 'interrupted',
  full: 'the buffer is full',
  fault: 'the socket failed',
};

export interface ReceiveFlags extends InputFlags, OutputFileFlags, z.input<typeof receiveSettings> {
  readonly sdp: string;
  readonly listen?: string;
}

export async function run(flags: ReceiveFlags, sources: Sources): Promise<number> {
  const output = outputFile(flags);
  const { timeout } = checkedFlags(receiveSettings, flags);
  const local = flags.listen === undefined ? undefined : endpointFlag('--listen', flags.listen);
  const opened = await openInput(oneInput(flags.sdp, flags), sources, new Diagnostics());
  const { diagnostics } = opened;
  const sessions = await sessionsIn(opened.source);
  const { session } = chooseSession(
    sessions.map((each) => ({ session: each })),
    opened,
  );
  const receiver = new Receiver(local ? { ...session, ...local, rtcpPort: local.port + 1 } : session);

  // The writing is inside, so that a second Ctrl-C cannot lose the recording.
  await interruptible(async (signal) => {
    try {
      const listening = await listen(receiver, { timeout, signal, diagnostics });
      say(printable(`Listening on ${endpointName(receiver.session)}`));
      const ended = await listening.ended;
      const reception = receiver.reception();
      const { packets } = reception;
      say(
        `Received ${count(packets.received, 'packet')}, ${packets.lost} lost, ${packets.malformed} malformed; ${ENDINGS[ended]}`,
      );
      const { subtitles, gaps } = await blaming(opened.name, () => receivedTrack(reception, diagnostics));
      const missing = gaps.map(({ start, end }) => ({ start: toSeconds(start), end: toSeconds(end) }));
      const track = loneTrack(opened, subtitles, { needsLanguage: output.hasLanguage });
      await output.write(track, { rtp: { ended, packets, gaps: missing } });
    } catch (error) {
      printProblems(diagnostics.warnings, 'warning', 'the session');
      throw error;
    }
  });
  return EXIT.done;
}
