/** `18,000`. Intl's formatter would cost more to load than a short job takes. */
export const grouped = (number: number): string => String(number).replace(/\B(?=(?:\d{3})+$)/g, ',');

export const count = (number: number, noun: string): string => `${grouped(number)} ${noun}${number === 1 ? '' : 's'}`;

/** Seconds to the millisecond, with no trailing zeros. */
export const shortSeconds = (seconds: number): number => Number(seconds.toFixed(3));

/** The start of some input, quoted so that it is safe in a one-line message. */
export const excerpt = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60).toWellFormed()}…` : text);
