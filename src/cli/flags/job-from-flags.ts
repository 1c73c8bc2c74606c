import type { Sources } from '../../bytes/source.js';
import { usageError } from '../exit-status.js';
import type { EditorialFlags, InputFlags, JsonFlag } from './flags.js';
import { flagOf } from './parse-flags.js';

export interface PackageFlags extends InputFlags, EditorialFlags, JsonFlag {
  readonly output: string;
  readonly job?: string;
  readonly dash?: string[];
  readonly hls?: string[];
  readonly ts?: string;
  readonly tsSegments?: boolean;
  readonly tsPlacement?: string;
  readonly originPts?: number;
  readonly rtp?: boolean;
  readonly layout?: string;
  readonly attach?: string[];
  readonly skipPeriod?: string[];
  readonly firstPts?: number[];
  readonly textBaseUrl?: string;
  readonly titleBaseUrl?: string;
  readonly media?: string;
  readonly programme?: number;
  readonly pid?: number[];
  readonly page?: number[];
  readonly segmentDuration?: number;
  readonly duration?: number;
  readonly htd?: string;
  readonly maxShift?: number;
  readonly default?: boolean;
}

/** Unchecked: the job's schema judges it, as it does a job from anywhere else. */
type Fields = Record<string, unknown>;

const INPUT_FIELDS = [
  'language',
  'role',
  'label',
  'encoding',
  'frameRate',
  'programmeStart',
  'offset',
  'select',
] as const;

const defined = (fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

export function inputsFrom(sources: readonly string[], flags: InputFlags): Fields[] {
  for (const field of INPUT_FIELDS) {
    const given = flags[field]?.length ?? 0;
    if (given <= 1 || given === sources.length) continue;
    const orEach = sources.length > 1 ? `, or once for each of the ${sources.length} inputs` : '';
    throw usageError(`${flagOf(field)} is given ${given} times; give it once${orEach}`);
  }
  if (sources.filter((source) => source === '-').length > 1) throw usageError('standard input can be read only once');
  return sources.map((source, index) =>
    defined({
      source,
      ...Object.fromEntries(INPUT_FIELDS.map((field) => [field, flags[field]?.[index] ?? flags[field]?.[0]])),
    }),
  );
}

export function editorialFrom({
  editorial,
  maxCps,
  maxLineLength,
  maxLines,
  minDuration,
  minGap,
}: EditorialFlags): Fields | undefined {
  const limits = defined({ maxCharactersPerSecond: maxCps, maxLineLength, maxLines, minDuration, minGap });
  return editorial || Object.keys(limits).length > 0 ? limits : undefined;
}

/** The fields that flags set on the job itself, whether its inputs come from arguments or from `--job`. */
export function settingsFrom(flags: PackageFlags): Fields {
  const { media, programme, segmentDuration, duration, htd, maxShift } = flags;
  const repair = maxShift === undefined ? undefined : { maxShift };
  return defined({ media, programme, segmentDuration, duration, htd, repair, editorial: editorialFrom(flags) });
}

/** The outputs that the flags ask for; none if they name none. */
export async function outputsFrom(flags: PackageFlags, sources: Sources): Promise<Fields[]> {
  const attached = new Map<string, string>();
  for (const manifest of flags.attach ?? []) {
    const type = await manifestType(manifest, sources);
    if (attached.has(type))
      throw usageError(`--attach takes one DASH and one HLS manifest, and was given two for ${type.toUpperCase()}`);
    attached.set(type, manifest);
  }
  const { layout, skipPeriod, textBaseUrl, titleBaseUrl } = flags;
  const hls = flags.hls !== undefined || attached.has('hls') || flags.firstPts !== undefined;
  const ts = defined({
    carriage: flags.ts ?? (flags.page && 'teletext'),
    segmented: flags.tsSegments,
    placement: flags.tsPlacement,
    originPts: flags.originPts,
    pids: flags.pid,
    pages: flags.page,
  });
  const shaping = (layout ?? skipPeriod ?? textBaseUrl ?? titleBaseUrl) !== undefined;
  const dash = flags.dash !== undefined || attached.has('dash') || (shaping && !hls);
  // These are about a title. If none is attached they are passed on all the same, to be refused by name.
  const aboutTitle = { skipPeriods: skipPeriod, textBaseUrl, titleBaseUrl };
  const manifest = (type: string, codecs?: string[]): Fields => ({
    type,
    codecs,
    layout,
    attach: attached.get(type),
    ...((attached.has(type) || attached.size === 0) && aboutTitle),
  });
  return [
    ...(dash ? [manifest('dash', flags.dash)] : []),
    ...(hls ? [{ ...manifest('hls', flags.hls), firstPts: flags.firstPts }] : []),
    ...(Object.keys(ts).length > 0 ? [{ type: 'ts', ...ts }] : []),
    ...(flags.rtp ? [{ type: 'rtp' }] : []),
  ].map(defined);
}

async function manifestType(location: string, sources: Sources): Promise<'dash' | 'hls'> {
  if (/\.mpd(?:$|[?#])/i.test(location)) return 'dash';
  if (/\.m3u8?(?:$|[?#])/i.test(location)) return 'hls';
  const head = await (await sources.open(location)).read(0, 64);
  return Buffer.from(head).includes('#EXTM3U') ? 'hls' : 'dash';
}
