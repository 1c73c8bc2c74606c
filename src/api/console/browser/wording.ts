export const count = (number: number, noun: string): string =>
  `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB'][power] ?? ''}`;
}

/** `1:02:03.450` */
export function clockTime(seconds: number, decimals: 0 | 1 | 3): string {
  const millis = Math.round(Math.max(seconds, 0) * 1000);
  const rest = new Date(millis).toISOString().slice(13, decimals === 0 ? 19 : 20 + decimals);
  return `${Math.floor(millis / 3_600_000)}${rest}`;
}

/** In the viewer's zone; with the date unless it is today's. */
export function moment(iso: string): string {
  const date = new Date(iso);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, isToday ? { timeStyle: 'short' } : { dateStyle: 'medium', timeStyle: 'short' });
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The file name in a location. */
export function nameOf(location: string): string {
  const name = location.split('/').findLast((part) => part !== '') ?? location;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
