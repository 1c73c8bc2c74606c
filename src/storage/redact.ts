/** A location without its user, password, query and fragment, which is where secrets sit. */
export function redactUrl(location: string): string {
  if (!/^\s*[a-z][a-z\d+.-]*:\/\//i.test(location)) return location;
  if (/^https?:/i.test(location) && URL.canParse(location)) {
    const url = new URL(location);
    return url.origin + url.pathname;
  }
  // In a key or a file's name, @, # and ? are letters like any other. Only what looks like a query goes.
  if (/^(?:s3:\/\/[\w.-]+|file:\/\/)\//i.test(location)) return location.replace(/\?[\w.-]+=.*/s, '');
  return location.replace(/\/\/.*@/s, '//').replace(/[?#].*/s, '');
}

/** The same for every URL in a text, such as another library's message. */
export const redactText = (text: string): string => text.replace(/[a-z][a-z\d+.-]{0,20}:\/\/[^\s"'<>]+/gi, redactUrl);
