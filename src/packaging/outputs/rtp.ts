import { createHash } from 'node:crypto';
import type { StagedFile } from '../../bytes/sink.js';
import { ByteWriter } from '../../bytes/writer.js';
import { writeCaptureHeader, writeCaptureRecord } from '../../containers/rtp/capture/write-capture.js';
import { writeSdp } from '../../containers/rtp/sdp/write-sdp.js';
import type { PackedSession } from '../../containers/rtp/send/schedule.js';
import { describeSender, Sender, turnsOf, type Identity } from '../../containers/rtp/send/sender.js';
import { parseEndpoint } from '../../containers/rtp/session.js';
import { toTicks } from '../../model/time.js';
import { planEnd } from '../plan.js';
import type { OpenOutput, OutputWork } from './output.js';
import type { RtpOptions } from './rtp-options.js';
import { packSessions } from './rtp/pack-sessions.js';

const [SDP_PATH, CAPTURE_PATH] = ['stream.sdp', 'stream.pcap'];
/** The capture's time of programme time 0. It is fixed, so that a job gives the same bytes on every run. */
const START_MICROS = Date.UTC(2000, 0, 1) * 1000;
const CHUNK_BYTES = 256 * 1024;

/** What `rtp send` would send, as an SDP file and a packet capture. No socket is opened. */
export const openOutput: OpenOutput<RtpOptions> = (options, { job, sink }) => ({
  async write(work) {
    const to = parseEndpoint(options.to);
    if (!to) throw new RangeError('the schema admits only an address and a port');
    const setting = { ...options, to, duration: planEnd(work.plan), textStream: job.textStream };
    const sessions = await packSessions(work.tracks, { ...setting, progress: (done) => work.progress(done / 2) });
    const senders = sessions.map((packed) => new Sender(packed, identityOf(packed)));
    const capture = await sink.stage(CAPTURE_PATH);
    try {
      await writeCapture(capture, senders, options, work);
    } catch (error) {
      await capture.discard();
      throw error;
    }
    return {
      entries: [{ type: 'rtp', path: SDP_PATH, capture: CAPTURE_PATH, sessions: senders.map(describeSender) }],
      discard: () => capture.discard(),
      async publish() {
        await capture.commit();
        await sink.publish(SDP_PATH, writeSdp(sessions.map(({ session }) => session)));
      },
    };
  },
});

/** A digest of the content stands in for chance: the same in every run, and different for other content. */
function identityOf({ session, bundles }: PackedSession): Identity {
  const hash = createHash('sha256').update(writeSdp([session]));
  for (const { payloads } of bundles.flat()) for (const { data } of payloads) hash.update(data);
  const digest = hash.digest();
  return {
    ssrc: digest.readUInt32BE(0),
    firstSequence: digest.readUInt16BE(4),
    cname: digest.toString('base64', 6, 18),
  };
}

async function writeCapture(
  file: StagedFile,
  senders: readonly Sender[],
  { repeat, refresh }: RtpOptions,
  { plan, progress }: OutputWork,
): Promise<void> {
  let out = new ByteWriter();
  writeCaptureHeader(out);
  for (const turn of turnsOf(senders, { repeat, refresh, speed: 1 })) {
    const micros = START_MICROS + toTicks(turn.at, 1000) * 1000;
    for (const datagram of turn.sender.datagrams(turn, micros / 1000)) writeCaptureRecord(out, datagram, micros);
    if (out.length < CHUNK_BYTES) continue;
    await file.write(out.finish());
    out = new ByteWriter(CHUNK_BYTES);
    progress((1 + Math.max(turn.at, 0) / planEnd(plan)) / 2);
  }
  await file.write(out.finish());
  await file.close();
}
