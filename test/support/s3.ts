import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { S3Client } from '@aws-sdk/client-s3';

export interface S3Server {
  readonly endpoint: string;
  /** The variables that point the AWS SDK at this server and at nothing else. */
  readonly env: Readonly<Record<string, string>>;
  /** For looking into the buckets without cuepack's own code. */
  readonly client: S3Client;
  stop(): Promise<void>;
}

/** A real S3 server in a process of its own, on a free loopback port. */
export async function startS3(buckets: readonly string[]): Promise<S3Server> {
  const folder = mkdtempSync(path.join(tmpdir(), 'cuepack-s3-'));
  const child = spawn(
    process.execPath,
    [
      // Its paging tokens use a cipher that OpenSSL 3 keeps in the legacy provider.
      '--openssl-legacy-provider',
      createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js'),
      ...['--directory', folder, '--address', '127.0.0.1', '--port', '0', '--silent'],
      ...buckets.flatMap((bucket) => ['--configure-bucket', bucket]),
    ],
    { stdio: ['ignore', 'pipe', 'ignore'] },
  );
  const ended = once(child, 'exit');
  const port = await new Promise<string>((resolve, reject) => {
    let printed = '';
    child.stdout.on('data', (chunk: Buffer) => {
      const found = /listening on [\d.]+:(\d+)\s/.exec((printed += chunk.toString()))?.[1];
      if (found) resolve(found);
    });
    void ended.then(() => reject(new Error(`the S3 server ended: ${printed}`)));
  });
  const endpoint = `http://127.0.0.1:${port}`;
  const credentials = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' };
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return {
    endpoint,
    client: new S3Client({ endpoint, region: 'us-east-1', forcePathStyle: true, credentials }),
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_ENDPOINT_URL_S3: endpoint,
      AWS_ACCESS_KEY_ID: 'S3RVER',
      AWS_SECRET_ACCESS_KEY: 'S3RVER',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    async stop() {
      child.kill('SIGKILL');
      await ended;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
