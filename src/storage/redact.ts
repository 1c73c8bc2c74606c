/** The URL parser takes `https:/host` for `https://host`, and joining a URL as a path makes just that of it. */
const URL_START = String.raw`(?:https?:|[a-z][a-z\d+.-]{0,20}:\/\/)`;
const IS_URL = new RegExp(String.raw`^\s*${URL_START}`, 'i');
const URL_IN_TEXT = new RegExp(String.raw`${URL_START}[^\s"'<>]+`, 'gi');

/** A location without its user, password, query and fragment, which is where secrets sit. */
export function redactUrl(location: string): string {
  if (!IS_URL.test(location)) return location;
  if (/^https?:[/\\]/i.test(location) && URL.canParse(location)) {
    const url = new URL(location);
    return url.origin + url.pathname;
  }
  // In a key or a file's name, @, # and ? are letters like any other. Only what looks like a query goes.
  if (/^(?:s3:\/\/[\w.-]+|file:\/\/)\//i.test(location)) return location.replace(/\?[\w.-]+=.*/s, '');
  return location.replace(/(:\/*).*@/s, '$1').replace(/[?#].*/s, '');
}

/** The same for every URL in a text, such as another library's message. */
export const redactText = (text: string): string => text.replace(URL_IN_TEXT, redactUrl);
