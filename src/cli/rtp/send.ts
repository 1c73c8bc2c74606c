import { randomBytes, randomInt } from 'node:crypto';
import type { Sources } from '../../bytes/source.js';
import { SEQUENCE_WRAP, TIMESTAMP_WRAP } from '../../containers/rtp/packet.js';
import { writeSdp } from '../../containers/rtp/sdp/write-sdp.js';
import { describeSender, Sender, type Identity } from '../../containers/rtp/send/sender.js';
import { endpointName } from '../../containers/rtp/session.js';
import { Diagnostics } from '../../model/diagnostics.js';
import { formatClock, later, toSeconds } from '../../model/time.js';
import { count } from '../../model/wording.js';
import { encodeTrack, warnOfLosses } from '../../packaging/codecs.js';
import { jobSchema } from '../../packaging/job.js';
import { rtpSettings } from '../../packaging/outputs/rtp-options.js';
import { packSessions, type TrackToSend } from '../../packaging/outputs/rtp/pack-sessions.js';
import { readTrack, type LoneTrack } from '../../packaging/read-track.js';
import { textStreamOptions } from '../../packaging/stream-options.js';
import { printProblems } from '../display/messages.js';
import { progressBar } from '../display/progress-bar.js';
import { printable, printJson, say } from '../display/terminal.js';
import { EXIT, usageError } from '../exit-status.js';
import { namedFile } from '../files/named-file.js';
import type { InputFlags, JsonFlag } from '../flags/flags.js';
import { inputsFrom } from '../flags/job-from-flags.js';
import { parseFlags } from '../flags/parse-flags.js';
import { checkedFlags, endpointFlag } from './flags.js';
import { interruptible } from './interrupt.js';
import { resolved, transmit } from './transmit.js';
import * as z from 'zod';

const sendSettings = rtpSettings.extend({
  speed: z.number().min(0.001).max(1e6).default(1),
  delay: z.number().min(0).max(86_400).default(1),
  ttl: z.int().min(0).max(255).default(1),
  clock: textStreamOptions.shape.durationClock,
  duration: jobSchema.shape.duration,
});

export interface SendFlags extends InputFlags, JsonFlag, z.input<typeof sendSettings> {
  readonly to: string;
  readonly sdp: string;
}

export async function run(files: string[], flags: SendFlags, sources: Sources): Promise<number> {
  const settings = checkedFlags(sendSettings, flags);
  if (flags.sdp === '-' && flags.json) throw usageError('--sdp - and --json both want standard output');
  const { inputs } = parseFlags(jobSchema.pick({ inputs: true }), { inputs: inputsFrom(files, flags) });
  const to = await resolved(endpointFlag('--to', flags.to));
  const diagnostics = new Diagnostics();
  const prepare = async () => {
    const tracks: LoneTrack[] = [];
    for (const input of inputs) tracks.push(await readTrack(input, sources, diagnostics, settings));
    const duration = tracks.map((each) => each.duration).reduce(later);
    const textStream = { durationClock: settings.clock };
    return { duration, sessions: await packSessions(tracks.map(toSend), { ...settings, to, duration, textStream }) };
  };
  const { duration, sessions } = await prepare().finally(() => {
    printProblems(diagnostics.warnings, 'warning', 'the output of --json');
  });

  const senders = sessions.map((packed) => new Sender(packed, randomIdentity()));
  const complete = await interruptible(async (signal) => {
    await namedFile(flags.sdp).write(
      writeSdp(
        sessions.map(({ session }) => session),
        settings.ttl,
      ),
    );
    say(printable(`Wrote ${flags.sdp}; sending ${formatClock(duration)} to ${endpointName(to)}`));
    const bar = progressBar();
    const onTime = (at: number): void => bar.update(Math.max(at, 0) / duration);
    return transmit(senders, { ...settings, signal, onTime }).finally(() => bar.clear());
  });
  const packets = senders.reduce((sum, sender) => sum + sender.packets, 0);
  say(`${complete ? 'Sent' : 'Interrupted after'} ${count(packets, 'packet')}`);
  if (flags.json) {
    printJson({
      schemaVersion: 1,
      duration: toSeconds(duration),
      complete,
      outputs: [{ type: 'rtp', path: flags.sdp, sessions: senders.map(describeSender) }],
      warnings: diagnostics.warnings,
    });
  }
  return EXIT.done;
}

const toSend = ({ track, subtitles, diagnostics }: LoneTrack): TrackToSend => ({
  track,
  diagnostics,
  encode(codec, plan) {
    warnOfLosses(codec, track, subtitles.nativeOnly ?? [], diagnostics);
    return encodeTrack(codec, track, plan, diagnostics, {});
  },
});

/** The name is 96 random bits, as RFC 7022 advises. */
const randomIdentity = (): Identity => ({
  ssrc: randomInt(TIMESTAMP_WRAP),
  firstSequence: randomInt(SEQUENCE_WRAP),
  cname: randomBytes(12).toString('base64'),
});
