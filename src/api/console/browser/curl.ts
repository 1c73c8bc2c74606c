/** A file of a multipart job, and the name of its part. */
export interface Part<F = { readonly name: string }> {
  readonly part: 'file' | 'related';
  readonly file: F;
}

/** One word for a POSIX shell, in which nothing is expanded. */
const quoted = (word: string): string => (/^[\w@=:./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** curl reads `;` and `,` in a bare name as its own syntax, and `-` as standard input. */
const fileWord = (name: string): string => (/^\w[\w.-]*$/.test(name) ? name : `"./${name.replace(/["\\]/g, '\\$&')}"`);

/** The key stays out of the command, and so out of the clipboard and the shell's history. */
function command(url: string, keyed: boolean, options: readonly string[]): string {
  const key = keyed ? ['-H "Authorization: Bearer $CUEPACK_API_KEY"'] : [];
  return [`curl -sS ${quoted(url)}`, ...key, ...options].join(' \\\n  ');
}

export function submitCommand(url: string, keyed: boolean, parts: readonly Part[], job: object): string {
  const text = JSON.stringify(job);
  if (parts.length === 0) {
    return command(url, keyed, ["-H 'Content-Type: application/json'", `--data-raw ${quoted(text)}`]);
  }
  const files = parts.map(({ part, file }) => `-F ${quoted(`${part}=@${fileWord(file.name)}`)}`);
  return command(url, keyed, [...files, `--form-string ${quoted(`job=${text}`)}`]);
}

export const downloadCommand = (url: string, keyed: boolean, name: string): string =>
  command(url, keyed, [`--fail -o ${quoted(name)}`]);
