import { unescape } from 'node:querystring';
import { CuepackError } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { fromSeconds } from '../../../model/time.js';
import { ROLES } from '../../../model/track.js';
import { CONTENT_IDS, PAYLOAD_FORMATS, type Flow, type Session } from '../session.js';
import { readCarriage, readParameters, sdpInvalid } from './sdp-parameters.js';

/** Enough for 200 tracks with all the descriptions that an SDP can list. */
export const LARGEST_SDP_BYTES = 8 * 1024 * 1024;
/** Karaoke and durations count in ticks, and a TextConfig has 24 bits for their rate. */
const FASTEST_CLOCK = 0xffffff;

interface Field {
  readonly value: string;
  readonly line: number;
}

/** Lines by their letter, and attributes by `a=name`. */
type Section = Map<string, Field[]>;

/** The sessions of timed text or graphics that an SDP describes. Other media are passed over. */
export function readSdp(data: Uint8Array): Session[] {
  const [head = new Map<string, Field[]>(), ...media] = sectionsOf(new TextDecoder().decode(data));
  if (head.get('v')?.[0]?.value !== '0') throw sdpInvalid('this is not an SDP file: it does not begin with v=0', 1);
  const described = media.flatMap((section) => sessionOf(section, head) ?? []);
  // Port 0 turns media off (RFC 3264, 6), but RTSP and hint tracks write it for all, and settle ports elsewhere.
  const sessions = described.some(({ port }) => port !== 0) ? described.filter(({ port }) => port !== 0) : described;
  if (sessions.length > LIMITS.inputsPerJob) {
    throw sdpInvalid(`the SDP describes ${sessions.length} sessions, and the limit is ${LIMITS.inputsPerJob}`);
  }
  if (sessions.length > 0) return sessions;
  const message = `the SDP describes no timed text or graphics; cuepack reads ${PAYLOAD_FORMATS.join(', ')}`;
  throw new CuepackError('no-text-track', message);
}

function sectionsOf(text: string): Section[] {
  let section: Section = new Map();
  const sections = [section];
  text.split('\n').forEach((row, index) => {
    const [, attribute, letter, value = ''] = /^(?:(a=[^:]+):|([a-z])=)(.*)$/s.exec(row.trim()) ?? [];
    const key = attribute?.toLowerCase() ?? letter;
    if (key === undefined) return;
    if (key === 'm') sections.push((section = new Map<string, Field[]>()));
    const fields = section.get(key) ?? [];
    fields.push({ value: value.trim(), line: index + 1 });
    section.set(key, fields);
  });
  return sections;
}

function sessionOf(section: Section, head: Section): Session | undefined {
  const inherited = (key: string): Field | undefined => (section.get(key) ?? head.get(key))?.[0];
  const formats = new Map(section.get('a=fmtp')?.map((field) => [Number.parseInt(field.value), field]));
  for (const { value, line } of section.get('a=rtpmap') ?? []) {
    const [type, name, rate] = value.toLowerCase().split(/[\s/]+/);
    const format = PAYLOAD_FORMATS.find((each) => each === name);
    if (!format) continue;
    const payloadType = within(type, 0, 127, 'the payload type', line);
    const clock = within(rate, 1, FASTEST_CLOCK, 'the clock rate', line);
    const fmtp = formats.get(payloadType);
    const parameters = readParameters(fmtp?.value.replace(/^\d+/, ''));
    const carriage = atLine(fmtp?.line ?? line, () => readCarriage(format, clock, parameters));
    if (!carriage) continue;
    const port = portOf(inherited('m'));
    const rtcp = section.get('a=rtcp')?.[0];
    const listed = section.get('a=x-cuepack-track')?.slice(0, CONTENT_IDS).map(readFlow);
    return {
      host: inherited('c')?.value.split(/[\s/]+/)[2] ?? '0.0.0.0',
      port,
      rtcpPort: rtcp
        ? within(rtcp.value.split(' ')[0], 1, 0xffff, 'the RTCP port', rtcp.line)
        : Math.min(port + 1, 0xffff),
      payloadType,
      clock,
      carriage,
      flows: listed ?? [{ contentId: 0, language: inherited('a=lang')?.value }],
      own: readOwn(section.get('a=x-cuepack')?.[0]),
    };
  }
  return undefined;
}

function portOf(media: Field | undefined): number {
  const [, ports = '', transport = ''] = media?.value.split(/\s+/) ?? [];
  if (/^RTP\/AVPF?$/i.test(transport)) return within(ports.split('/')[0], 0, 0xffff, 'the port', media?.line);
  const message = `the transport is ${JSON.stringify(transport.slice(0, 40))}, and only RTP/AVP over UDP can be read`;
  throw new CuepackError('rtp-unsupported', message, { line: media?.line });
}

function within(text = '', least: number, most: number, what: string, line?: number): number {
  if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw sdpInvalid(`${what} must be a whole number from ${least} to ${most}`, line);
}

function atLine<T>(line: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof CuepackError ? new CuepackError(error.code, error.message, { line }) : error;
  }
}

function readOwn(field: Field | undefined): Session['own'] {
  const parameters = readParameters(field?.value);
  if (parameters.get('origin') !== 'ssrc') return undefined;
  const seconds = Number(parameters.get('duration'));
  if (!(seconds > 0 && seconds <= LIMITS.programmeHours * 3600)) {
    throw sdpInvalid(`the duration must be in seconds, and at most ${LIMITS.programmeHours} hours`, field?.line);
  }
  return { duration: fromSeconds(seconds) };
}

function readFlow({ value, line }: Field): Flow {
  const parameters = readParameters(value);
  const [label, box] = [parameters.get('label'), parameters.get('box')?.split(',')];
  const signed = (at: number): number => within(box?.[at], -0x8000, 0x7fff, 'an offset or layer', line);
  const size = (at: number): number => within(box?.[at], 0, 0xffff, 'a width or height', line);
  return {
    contentId: within(parameters.get('id'), 0, CONTENT_IDS - 1, 'the content id', line),
    language: parameters.get('lang'),
    role: ROLES.find((role) => role === parameters.get('role')),
    label: label ? unescape(label).replace(/\p{Cc}/gu, ' ') : undefined,
    copies: parameters.get('copies') === '1',
    geometry: box && { x: signed(0), y: signed(1), width: size(2), height: size(3), layer: signed(4) },
  };
}
