import { CuepackError } from '../../model/diagnostics.js';
import { claimName, trackIdentity, type Identified } from '../menu-names.js';
import { isRelative, joinReferences } from '../references.js';
import { attributesOf, isUri, substitute, toLine, withAttribute, withValue, writeLines, type Line } from './lines.js';
import { isStpp, splitList, subtitlesOf, type Master, type Rendition, type Variant } from './master.js';
import { codecsOf, quoted, renditionTags, type TextRendition, type Warn } from './renditions.js';

export const DEFAULT_GROUP = 'subs';

interface Group {
  readonly id: string;
  readonly variants: readonly Variant[];
  readonly members: readonly Rendition[];
  /** The members that stay. */
  readonly others: readonly Rendition[];
}

/** The groups that gain the tracks: each that a variant names. A variant that names none joins the first. */
function groupsOf(master: Master, tracks: readonly Identified[]): Group[] {
  const subtitles = subtitlesOf(master);
  const defined = new Set(subtitles.map(({ group }) => group));
  const named = master.variants.length > 0 ? master.variants.flatMap(({ subtitles: id }) => id ?? []) : defined;
  const [first = claimName(DEFAULT_GROUP, new Set(defined))] = named;
  const identities = new Set<string | undefined>(tracks.map(trackIdentity));
  return [...new Set([first, ...named])].map((id) => {
    const members = subtitles.filter(({ group }) => group === id);
    const variants = master.variants.filter((variant) => (variant.subtitles ?? first) === id);
    return { id, variants, members, others: members.filter(({ track }) => !identities.has(track)) };
  });
}

/** hls.js and Shaka Player give all of a group's tracks the one parser that CODECS names, so a mix would lose some. */
export function refuseMixedCodecs(master: Master, tracks: readonly Identified[], stpp: boolean): void {
  for (const { id, variants, others } of groupsOf(master, tracks)) {
    const [other] = others;
    const stated = variants.filter(({ codecs }) => codecs);
    if (!other || stated.length === 0 || stated.some(({ codecs }) => codecs?.some(isStpp)) === stpp) continue;
    const [theirs, ours] = stpp ? ['webvtt', 'stpp'] : ['stpp', 'webvtt'];
    const message = `by its variants' CODECS, the subtitle group ${JSON.stringify(id)} is in ${theirs}, and players cannot show ${ours} in the same group; use --hls ${theirs}`;
    throw new CuepackError('hls-codec-conflict', message, { line: other.line.number });
  }
}

/** The master with the tracks in it. A track that is there already is replaced in its place. */
export function attachRenditions(master: Master, tracks: readonly TextRendition[], warn: Warn): Uint8Array {
  const codecs = codecsOf(tracks);
  refuseMixedCodecs(master, tracks, codecs.length > 0);
  const lineEnd = master.lines[0]?.end || '\n';
  const changed = new Map<Line, Line[]>();
  const added = new Map<Line, Line[]>();
  for (const group of groupsOf(master, tracks)) {
    const tags = renditionTags(tracks, group.id, group.others, warn).map((tag) => toLine(tag, lineEnd));
    const anchor = group.members.at(-1)?.line ?? placeForGroup(master);
    for (const member of group.members) if (!group.others.includes(member)) changed.set(member.line, []);
    for (const [index, track] of tracks.entries()) {
      const old = group.members.find((member) => member.track === trackIdentity(track))?.line;
      const [lines, at] = old ? [changed, old] : [added, anchor];
      if (at) lines.set(at, [...(lines.get(at) ?? []), ...tags.slice(index, index + 1)]);
    }
    for (const { line, name, attributes } of tracks.some((track) => track.default) ? group.others : []) {
      if (attributes.get('DEFAULT') !== 'YES') continue;
      warn('hls-default-changed', `a group has one default, so ${JSON.stringify(name)} is no longer it`);
      changed.set(line, [withAttribute(line, 'DEFAULT', 'NO')]);
    }
    for (const variant of group.variants) changed.set(variant.line, [joinGroup(variant, group, codecs, warn)]);
  }
  const lines = master.lines.flatMap((line) => [...(changed.get(line) ?? [line]), ...(added.get(line) ?? [])]);
  const endOf = (line: Line, at: number): string =>
    at === lines.length - 1 ? (master.lines.at(-1)?.end ?? '') : line.end || lineEnd;
  return writeLines(
    master,
    lines.map((line, at) => ({ ...line, end: endOf(line, at) })),
  );
}

/** After the last rendition that comes before the variants, or else after the last tag that does. */
function placeForGroup({ lines, variants }: Master): Line | undefined {
  const head = lines.slice(0, (variants[0]?.line.number ?? Infinity) - 1);
  return head.findLast(({ tag }) => tag === 'EXT-X-MEDIA') ?? head.findLast(({ tag }) => tag !== undefined);
}

function joinGroup(variant: Variant, { id, others, variants }: Group, codecs: readonly string[], warn: Warn): Line {
  const line = variant.subtitles === undefined ? withAttribute(variant.line, 'SUBTITLES', quoted(id)) : variant.line;
  if (!variant.codecs) {
    const message =
      'a variant has no CODECS, so stpp is not announced there; a list of stpp alone would deny its video';
    if (codecs.length > 0) warn('hls-codecs-absent', message);
    return line;
  }
  const theirs = others.length > 0 ? variants.flatMap((each) => each.codecs?.filter(isStpp) ?? []) : [];
  const wanted = new Map([...codecs, ...theirs].map((codec) => [codec.toLowerCase(), codec]));
  const stale = (codec: string): boolean => isStpp(codec) && !wanted.has(codec.toLowerCase());
  const lacking = [...wanted].filter(([key]) => !variant.codecs?.some((codec) => codec.toLowerCase() === key));
  if (lacking.length === 0 && !variant.codecs.some(stale)) return line;
  const written = attributesOf(line).get('CODECS') ?? '';
  const kept = variant.codecs.some(stale) ? splitList(written).filter((codec) => !stale(codec)) : [written];
  return withAttribute(line, 'CODECS', quoted([...kept, ...lacking.map(([, codec]) => codec)].join(',')));
}

export const attachedTracks = (master: Master): string[] => subtitlesOf(master).flatMap(({ track }) => track ?? []);

/** Whether two masters differ only in what attaching changes. */
export function isSameTitle(a: Master, b: Master): boolean {
  const essence = (master: Master): string => {
    const own = new Set(master.renditions.filter(({ track }) => track !== undefined).map(({ line }) => line));
    const lines = master.lines.filter((line) => !own.has(line));
    return JSON.stringify(
      lines.map((line) => (line.tag === 'EXT-X-STREAM-INF' || line.tag === 'EXT-X-MEDIA' ? lasting(line) : line.text)),
    );
  };
  return essence(a) === essence(b);
}

function lasting(line: Line): string[] {
  return [...attributesOf(line)].flatMap(([name, value]) => {
    if (name === 'SUBTITLES' || name === 'DEFAULT') return [];
    return [name, ...(name === 'CODECS' ? splitList(value).filter((codec) => !isStpp(codec)) : [value])];
  });
}

/** The master as it must read in another folder, from which `home` leads back to its own. Variables stay variables. */
export function relocate(master: Master, home: string): Uint8Array {
  const move = (written: string, line: Line): string => {
    const meant = substitute(written, master, line);
    if (meant === written) return joinReferences(home, written);
    if (isRelative(meant)) return home + written;
    const joined = joinReferences(home, meant);
    return joined.slice(0, joined.length - meant.length) + written;
  };
  const lines = master.lines.map((line) => {
    if (isUri(line)) return withValue(line, move(line.value, line));
    const references =
      line.tag === undefined ? [] : [...attributesOf(line)].filter(([name]) => /^(?:SERVER-)?URI$/.test(name));
    return references.reduce(
      (moved, [name, uri]) => (move(uri, line) === uri ? moved : withAttribute(moved, name, quoted(move(uri, line)))),
      line,
    );
  });
  return writeLines(master, lines);
}
