import { asBuffer } from '../../../bytes/reader.js';
import { toSeconds } from '../../../model/time.js';
import { OBJECT_TYPE, STREAM_TYPE, writeTextConfig } from '../../../text-stream/config.js';
import { isMulticast, type Carriage, type Flow, type Session } from '../session.js';

/** Multicast stays on the sender's own network unless a time to live is given. */
const DEFAULT_TTL = 1;
/** TS 26.245 in release 6. */
const TEXT_VERSION = 60;

type Parameters = Iterable<readonly [string, string | number | undefined]>;

const list = (parameters: Parameters): string =>
  [...parameters].flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)).join('; ');

/** An SDP (RFC 4566) that holds nothing random, so it serves every run of the same sending. */
export function writeSdp(sessions: readonly Session[], ttl = DEFAULT_TTL): string {
  const host = sessions[0]?.host ?? '';
  const [family, origin] = host.includes(':') ? ['IP6', '::1'] : ['IP4', '127.0.0.1'];
  const lines = [
    'v=0',
    `o=- 0 0 IN ${family} ${origin}`,
    's=cuepack',
    `c=IN ${family} ${host}${family === 'IP4' && isMulticast(host) ? `/${ttl}` : ''}`,
    't=0 0',
    ...sessions.flatMap(mediaSection),
  ];
  return lines.map((line) => `${line}\r\n`).join('');
}

function mediaSection({ port, payloadType, clock, carriage, flows, own }: Session): string[] {
  const languages = new Set(flows.flatMap(({ language = 'und' }) => (language === 'und' ? [] : language)));
  return [
    `m=video ${port} RTP/AVP ${payloadType}`,
    `a=rtpmap:${payloadType} ${carriage.format}/${clock}`,
    `a=fmtp:${payloadType} ${list(formatParameters(carriage))}`,
    ...Array.from(languages, (language) => `a=lang:${language}`),
    ...(own ? [`a=x-cuepack:origin=ssrc; duration=${toSeconds(own.duration).toFixed(6)}`] : []),
    ...flows.map((flow) => `a=x-cuepack-track:${list(flowParameters(flow))}`),
  ];
}

function formatParameters(carriage: Carriage): Parameters {
  if (carriage.format === 'richmedia+xml') return carriage.parameters;
  const { config } = carriage;
  if (carriage.format === 'mpeg4-generic') {
    return Object.entries({
      streamtype: STREAM_TYPE,
      'profile-level-id': config.profileLevel,
      mode: 'generic',
      objectType: OBJECT_TYPE,
      config: asBuffer(writeTextConfig(config)).toString('hex'),
    });
  }
  const entries = config.descriptions.map(({ index, data }) => Buffer.concat([Uint8Array.of(index), data]));
  return Object.entries({
    sver: TEXT_VERSION,
    width: config.width,
    height: config.height,
    tx: config.scene?.x ?? 0,
    ty: config.scene?.y ?? 0,
    layer: 0 - config.layer,
    tx3g: entries.length > 0 ? entries.map((entry) => entry.toString('base64')).join(',') : undefined,
  });
}

const flowParameters = ({ contentId, language, role, label, geometry, copies }: Flow): Parameters =>
  Object.entries({
    id: contentId,
    lang: language,
    role,
    copies: copies ? 1 : undefined,
    label: label && encodeURIComponent(label.toWellFormed()),
    box: geometry && [geometry.x, geometry.y, geometry.width, geometry.height, geometry.layer].map(Math.round).join(),
  });
