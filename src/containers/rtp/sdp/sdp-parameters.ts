// The format parameters of RFC 4396 (8) and RFC 3640 (4.1).
import { CuepackError } from '../../../model/diagnostics.js';
import {
  BASE_FORMAT,
  BASE_PROFILE_LEVEL,
  OBJECT_TYPE,
  readTextConfig,
  refuseEarlyDraft,
  STREAM_TYPE,
  type IndexedDescription,
  type TextConfig,
} from '../../../text-stream/config.js';
import type { AuLayout, Carriage, PayloadFormat } from '../session.js';

/** By their names in lower case. */
export type Parameters = ReadonlyMap<string, string>;

const DRAFT_PARAMETERS = ['spldesc', 'brand', 'cbrand', 'mver'];
const LONGEST_FIELD_BITS = 32;

export const sdpInvalid = (message: string, line?: number): CuepackError =>
  new CuepackError('sdp-invalid', message, { line });

export function readParameters(text = ''): Parameters {
  const pairs = text.split(';').map((pair): [string, string] => {
    const [name = '', ...value] = pair.split('=');
    return [
      name.trim().toLowerCase(),
      value
        .join('=')
        .trim()
        .replace(/^"(.*)"$/s, '$1'),
    ];
  });
  return new Map(pairs);
}

/** Undefined for MPEG-4 streams other than text. */
export function readCarriage(format: PayloadFormat, clock: number, parameters: Parameters): Carriage | undefined {
  if (format === 'richmedia+xml') return { format, parameters };
  return format === 'mpeg4-generic' ? genericCarriage(parameters) : { format, config: configOf(clock, parameters) };
}

function integer(parameters: Parameters, name: string, least: number, most: number): number {
  const text = parameters.get(name.toLowerCase()) ?? '0';
  const value = Number(text);
  if (/^[+-]?\d+$/.test(text) && value >= least && value <= most) return value;
  throw sdpInvalid(`${name} must be a whole number from ${least} to ${most}`);
}

function configOf(durationClock: number, parameters: Parameters): TextConfig {
  const sign = DRAFT_PARAMETERS.find((name) => parameters.has(name));
  if (sign !== undefined) {
    const message =
      `the parameter ${sign} shows that this session follows draft-rey-avt-3gpp-timed-text, an early draft of ` +
      'RFC 4396 with other packet headers; only the published RFC can be read';
    throw new CuepackError('rtp-early-draft', message);
  }
  const size = (name: string): number => integer(parameters, name, 0, 0xffff);
  const signed = (name: string): number => integer(parameters, name, -0x8000, 0x7fff);
  const [width, height] = [size('width'), size('height')];
  return {
    baseFormat: BASE_FORMAT,
    profileLevel: BASE_PROFILE_LEVEL,
    durationClock,
    // RFC 4396 always allows descriptions in-band.
    carriage: 'both',
    layer: 0 - signed('layer'),
    width,
    height,
    compatibleFormats: [],
    descriptions: (parameters.get('tx3g') ?? '').split(',').filter(Boolean).map(readListedDescription),
    scene: { width, height, x: signed('tx'), y: signed('ty') },
  };
}

function readListedDescription(base64: string): IndexedDescription {
  const entry = Buffer.from(base64, 'base64');
  if (entry.length < 2) throw sdpInvalid('an item of tx3g is not the base64 of an index and a sample description');
  return { index: entry.readUInt8(0), data: entry.subarray(1) };
}

function genericCarriage(parameters: Parameters): Carriage | undefined {
  const streamType = Number(parameters.get('streamtype'));
  const objectType = Number(parameters.get('objecttype') ?? OBJECT_TYPE);
  refuseEarlyDraft(streamType, objectType);
  if (streamType !== STREAM_TYPE || objectType !== OBJECT_TYPE) return undefined;
  const digits = parameters.get('config') ?? '';
  const config = Buffer.from(digits, 'hex');
  if (digits === '' || config.length * 2 !== digits.length)
    throw sdpInvalid('config must be a TextConfig in hexadecimal');
  return { format: 'mpeg4-generic', config: readTextConfig(config), layout: layoutOf(parameters) };
}

function layoutOf(parameters: Parameters): AuLayout {
  const bits = (name: string): number => integer(parameters, name, 0, LONGEST_FIELD_BITS);
  const count = (name: string): number => integer(parameters, name, 0, 0xffff_ffff);
  return {
    sizeLength: bits('sizeLength'),
    indexLength: bits('indexLength'),
    indexDeltaLength: bits('indexDeltaLength'),
    ctsDeltaLength: bits('CTSDeltaLength'),
    dtsDeltaLength: bits('DTSDeltaLength'),
    randomAccessIndication: integer(parameters, 'randomAccessIndication', 0, 1),
    streamStateIndication: bits('streamStateIndication'),
    auxiliaryDataSizeLength: bits('auxiliaryDataSizeLength'),
    constantSize: count('constantSize'),
    constantDuration: count('constantDuration'),
  };
}
