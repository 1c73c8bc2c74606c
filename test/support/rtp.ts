import { readSdp } from '../../src/containers/rtp/sdp/read-sdp.js';
import { Receiver } from '../../src/containers/rtp/receive/receiver.js';
import { looksLikeRtcp } from '../../src/containers/rtp/rtcp.js';
import { Sender, turnsOf, type Identity } from '../../src/containers/rtp/send/sender.js';
import { writeSdp } from '../../src/containers/rtp/sdp/write-sdp.js';
import type { Cue } from '../../src/model/cue.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import { later, toSeconds } from '../../src/model/time.js';
import type { TextTrack } from '../../src/model/track.js';
import { encodeTrack } from '../../src/packaging/codecs.js';
import { recordedTracks } from '../../src/packaging/inputs/rtp/choices.js';
import { receivedTrack } from '../../src/packaging/inputs/rtp/tracks.js';
import { rtpSettings, type RtpSettings } from '../../src/packaging/outputs/rtp-options.js';
import { packSessions, type TrackToSend } from '../../src/packaging/outputs/rtp/pack-sessions.js';
import type { TextStreamOptions } from '../../src/text-stream/stream.js';
import { description } from './text-stream.js';
import { fromHex, timed, track, warningCodes } from './tracks.js';

export interface SendOptions extends Partial<RtpSettings> {
  readonly identity?: Partial<Identity>;
  readonly textStream?: TextStreamOptions;
}

/** What `rtp send` would put on the wire, without a socket. Programme time 0 is the start of 1970. */
export async function sentTracks(tracks: readonly TextTrack[], { identity, textStream, ...given }: SendOptions = {}) {
  const settings = rtpSettings.parse(given);
  const diagnostics = new Diagnostics();
  const toSend = (each: TextTrack): TrackToSend => ({
    track: each,
    diagnostics,
    encode: (codec, plan) => encodeTrack(codec, each, plan, diagnostics, {}),
  });
  const duration = tracks.flatMap(({ cues }) => cues.map(({ end }) => end)).reduce(later);
  const to = { host: '127.0.0.1', port: 5004 };
  const packed = await packSessions(tracks.map(toSend), { ...settings, to, duration, textStream });
  const senders = packed.map(
    (each) => new Sender(each, { ssrc: 0x11220000, firstSequence: 100, cname: 'cue', ...identity }),
  );
  const datagrams = [...turnsOf(senders, { ...settings, speed: 1 })].flatMap((turn) =>
    turn.sender.datagrams(turn, toSeconds(turn.at) * 1000).map(({ data }) => Buffer.from(data)),
  );
  const sdp = writeSdp(packed.map(({ session }) => session));
  return { sdp, datagrams, rtp: datagrams.filter((each) => !looksLikeRtcp(each)), diagnostics };
}

export const sent = (cues: readonly Cue[], options?: SendOptions) => sentTracks([track(cues)], options);

/** What a receiver of the SDP's first session makes of one of its tracks, counted from 0. */
export async function received(sdp: string, datagrams: Iterable<Uint8Array>, position = 0) {
  const receiver = new Receiver(readSdp(Buffer.from(sdp))[0]!);
  for (const datagram of datagrams) receiver.receive(datagram);
  const { from, flow } = recordedTracks([receiver.reception()])[position]!;
  const diagnostics = new Diagnostics();
  const { subtitles, gaps } = await receivedTrack(from, flow, diagnostics);
  return {
    subtitles,
    cues: timed(subtitles.cues),
    gaps: gaps.map(({ start, end }) => [toSeconds(start), toSeconds(end)] as const),
    // Every session of another sender has this one.
    codes: warningCodes(diagnostics).filter((code) => from.session.own ?? code !== 'rtp-origin-unknown'),
    packets: from.packets,
  };
}

/** An SDP as another sender would write it. */
export const foreignSdp = (format: string, parameters: string): string =>
  `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=video 5004 RTP/AVP 96\r\n` +
  `a=rtpmap:96 ${format}/1000\r\na=fmtp:96 ${parameters}\r\n`;

export const listed = (index: number, entry: Uint8Array): string => Buffer.from([index, ...entry]).toString('base64');

export const TEXT_SDP = foreignSdp('3gpp-tt', `sver=60; width=400; height=60; tx3g=${listed(129, description())}`);

/** A packet of payload type 96, with its payload in hexadecimal. */
export function packet(sequence: number, timestamp: number, payload: string, { marker = true, ssrc = 7 } = {}): Buffer {
  const header = Buffer.from([0x80, marker ? 0xe0 : 0x60, ...new Uint8Array(10)]);
  header.writeUInt16BE(sequence, 2);
  header.writeUInt32BE(timestamp, 4);
  header.writeUInt32BE(ssrc, 8);
  return Buffer.concat([header, fromHex(payload)]);
}

/** Numbers from 0 to 1: the minimal standard generator of Park and Miller, past its first, small values. */
export function seeded(seed: number): () => number {
  let state = seed;
  const next = (): number => (state = (state * 48_271) % 0x7fffffff) / 0x7fffffff;
  for (let turn = 0; turn < 4; turn++) next();
  return next;
}

/** Drops a share of the datagrams, doubles a tenth of the rest, and lets each fall up to eight places behind. */
export function impaired<T>(datagrams: readonly T[], loss: number, seed: number): T[] {
  const random = seeded(seed);
  return datagrams
    .flatMap((each) => (random() < loss ? [] : random() < 0.1 ? [each, each] : [each]))
    .map((each, at) => ({ each, place: at + random() * 8 }))
    .sort((a, b) => a.place - b.place)
    .map(({ each }) => each);
}
