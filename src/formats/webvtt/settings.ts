/** A region, with the names and defaults of the VTTRegion interface. */
export interface Region {
  id: string;
  width: number;
  lines: number;
  regionAnchorX: number;
  regionAnchorY: number;
  viewportAnchorX: number;
  viewportAnchorY: number;
  scroll: '' | 'up';
}

/** A cue's settings, with the names and defaults of the VTTCue interface. */
export interface CueSettings {
  region: Region | null;
  vertical: '' | 'rl' | 'lr';
  line: number | 'auto';
  snapToLines: boolean;
  lineAlign: 'start' | 'center' | 'end';
  position: number | 'auto';
  positionAlign: 'line-left' | 'center' | 'line-right' | 'auto';
  size: number;
  align: 'start' | 'center' | 'end' | 'left' | 'right';
}

/** Told of each setting that the parsing rules pass over. */
type Ignore = (setting: string) => void;

/** "Parse the WebVTT cue settings" (WebVTT, 6.3). */
export function parseCueSettings(text: string, regions: ReadonlyMap<string, Region>, ignore: Ignore): CueSettings {
  const defaults: CueSettings = {
    region: null,
    vertical: '',
    line: 'auto',
    snapToLines: true,
    lineAlign: 'start',
    position: 'auto',
    positionAlign: 'auto',
    size: 100,
    align: 'center',
  };
  return applySettings(text, defaults, ignore, (name, value) => {
    if (name !== 'region') return cueSetting(name, value);
    if (!regions.has(value)) ignore(`region:${value}`);
    return { region: regions.get(value) ?? null };
  });
}

/** "Collect WebVTT region settings" (WebVTT, 6.2). */
export function parseRegion(text: string, ignore: Ignore): Region {
  const defaults: Region = {
    id: '',
    width: 100,
    lines: 3,
    regionAnchorX: 0,
    regionAnchorY: 100,
    viewportAnchorX: 0,
    viewportAnchorY: 100,
    scroll: '',
  };
  return applySettings(text, defaults, ignore, regionSetting);
}

function applySettings<T extends object>(
  text: string,
  target: T,
  ignore: Ignore,
  parse: (name: string, value: string) => Partial<T> | undefined,
): T {
  for (const [setting] of text.matchAll(/[^ \t\n\f\r]+/g)) {
    const [name, value] = splitAt(':', setting);
    const change = name && value ? parse(name, value) : undefined;
    if (change) Object.assign(target, change);
    else ignore(setting);
  }
  return target;
}

/** A cue that is vertical, or has its own line or size, leaves its region. */
function cueSetting(name: string, value: string): Partial<CueSettings> | undefined {
  const [amount, alignment] = splitAt(',', value);
  switch (name) {
    case 'vertical':
      return isOneOf(value, 'rl', 'lr') ? { vertical: value, region: null } : undefined;
    case 'line': {
      const snapToLines = !amount.endsWith('%');
      const line = snapToLines ? lineNumber(amount) : percentage(amount);
      if (line === undefined) return undefined;
      if (alignment === undefined) return { line, snapToLines, region: null };
      return isOneOf(alignment, 'start', 'center', 'end')
        ? { line, snapToLines, lineAlign: alignment, region: null }
        : undefined;
    }
    case 'position': {
      const position = percentage(amount);
      if (position === undefined) return undefined;
      if (alignment === undefined) return { position };
      return isOneOf(alignment, 'line-left', 'center', 'line-right')
        ? { position, positionAlign: alignment }
        : undefined;
    }
    case 'size': {
      const size = percentage(value);
      return size === undefined ? undefined : { size, ...(size !== 100 && { region: null }) };
    }
    case 'align':
      return isOneOf(value, 'start', 'center', 'end', 'left', 'right') ? { align: value } : undefined;
    default:
      return undefined;
  }
}

function regionSetting(name: string, value: string): Partial<Region> | undefined {
  const [first, second] = splitAt(',', value);
  const [x, y] = [percentage(first), percentage(second ?? '')];
  if (name === 'id') return { id: value };
  if (name === 'width' && x !== undefined && second === undefined) return { width: x };
  if (name === 'lines' && /^\d+$/.test(value)) return { lines: Number(value) };
  if (name === 'scroll' && value === 'up') return { scroll: value };
  if (x === undefined || y === undefined) return undefined;
  if (name === 'regionanchor') return { regionAnchorX: x, regionAnchorY: y };
  return name === 'viewportanchor' ? { viewportAnchorX: x, viewportAnchorY: y } : undefined;
}

function percentage(text: string): number | undefined {
  const value = /^\d+(?:\.\d+)?%$/.test(text) ? parseFloat(text) : Infinity;
  return value <= 100 ? value : undefined;
}

/** Adding 0 turns -0 into 0. */
const lineNumber = (text: string): number | undefined =>
  /^-?\d+(?:\.\d+)?$/.test(text) && Number.isFinite(Number(text)) ? Number(text) + 0 : undefined;

function splitAt(separator: string, text: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at === -1 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

const isOneOf = <T extends string>(value: string, ...choices: T[]): value is T => choices.includes(value as T);
