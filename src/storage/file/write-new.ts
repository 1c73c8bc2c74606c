/** Makes a file that must not exist, or leaves none. A second thread runs its text, so it imports nothing. */
export function writeNew(file: string, data: Uint8Array): void {
  const fs = process.getBuiltinModule('node:fs');
  const descriptor = fs.openSync(file, 'wx');
  try {
    for (let done = 0; done < data.length;) done += fs.writeSync(descriptor, data, done);
  } catch (error) {
    fs.rmSync(file, { force: true });
    throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}
