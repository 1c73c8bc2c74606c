/** What a file is to the job. */
export const USES = {
  input: 'Subtitles',
  media: 'Programme',
  both: 'Programme and its captions',
  dash: 'DASH title to add to',
  hls: 'HLS title to add to',
  related: 'Related file',
} as const;

export type Use = keyof typeof USES;

export const isInput = (use: Use): boolean => use === 'input' || use === 'both';

const CAPTURE = /\.(?:pcap|pcapng|cap)$/i;

const BY_NAME: readonly (readonly [RegExp, Use])[] = [
  [/\.(?:png|jpe?g|gif|ttf|otf|woff2?)$/i, 'related'],
  [/\.(?:m2?ts|ts|trp|mp4|m4v|mov)$/i, 'media'],
  [/\.mpd$/i, 'dash'],
  [/\.m3u8$/i, 'hls'],
];

/** A programme or a manifest is what the subtitles beside it belong to. With none beside it, it holds them itself. */
export function guessUses(names: readonly string[]): Use[] {
  // A packet capture and its SDP are one input, and so are a list of graphics and its scenes.
  const captures = names.filter((name) => CAPTURE.test(name)).map((name) => name.replace(CAPTURE, '.sdp'));
  const hasList = names.some((name) => /\.json$/i.test(name));
  const isRelated = (name: string): boolean => captures.includes(name) || (hasList && /\.svgz?$/i.test(name));
  const uses = names.map((name) =>
    isRelated(name) ? 'related' : (BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? 'input'),
  );
  return uses.includes('input') ? uses : uses.map((use) => (use === 'related' ? use : 'input'));
}
