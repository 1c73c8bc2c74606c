import type { IScaledObject } from '@kubernetes-models/keda/keda.sh/v1alpha1/ScaledObject';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { afterEach, expect, it, onTestFinished } from 'vitest';
import { ApiClient, jobForm } from '../support/api-client.js';
import { metric } from '../support/metrics.js';
import { describeNeeding } from '../support/needs.js';
import { startS3 } from '../support/s3.js';
import { scratchFolder } from '../support/scratch.js';
import { killAll, type Process, startRedis } from '../support/service.js';
import { Release } from './helm.js';
import { LocalCluster } from './local-cluster.js';
import type { ServiceMonitor } from './validate.js';

async function expectHelmTestToPass(cluster: LocalCluster): Promise<void> {
  const pod = await cluster.start('test');
  expect(await pod.ended, pod.lines.join('\n')).toBe(0);
  expect(pod.lines.join()).toMatch(/^job \S+ succeeded$/);
}

/** A warning here would be an unknown setting, or a Redis that may lose jobs. */
async function expectQuietEnd(pods: readonly Process[]): Promise<void> {
  expect(await Promise.all(pods.map((pod) => pod.stop('SIGTERM')))).toEqual([0, 0]);
  expect(pods.flatMap(({ lines }) => lines).filter((line) => !line.startsWith('{"level":"info"'))).toEqual([]);
}

describeNeeding(['helm', 'redis-server', 'redis-cli'], 'what the chart renders, run as processes,', () => {
  afterEach(killAll);

  it('passes its own helm test after a plain install, and asks for a key', async () => {
    const cluster = new LocalCluster(await Release.render(), scratchFolder());
    await cluster.start('redis');
    const pods = await Promise.all([cluster.start('api'), cluster.start('worker')]);
    await expectHelmTestToPass(cluster);
    expect((await fetch(cluster.resolve('http://subs-cuepack-api:80/v1/jobs'))).status).toBe(401);
    await expectQuietEnd(pods);
  });

  it('works on S3 with existing Secrets, and gives Prometheus and KEDA what they are told to read', async () => {
    const [s3, redis] = await Promise.all([
      startS3(['work']),
      startRedis(scratchFolder(), { config: ['requirepass p@ss'] }),
    ]);
    onTestFinished(() => s3.stop());
    const release = await Release.render({
      storage: { url: 's3://work/$(HOST)' },
      s3: { endpoint: s3.endpoint, existingSecret: 'bucket' },
      redis: { enabled: false },
      externalRedis: { existingSecret: 'queue' },
      auth: { existingSecret: 'keys' },
      webhooks: { existingSecret: 'keys' },
      settings: { CUEPACK_MAX_UPLOAD_BYTES: 10 ** 11, CUEPACK_ALLOWED_HOSTS: ['a', 'b'], CUEPACK_S3_PATH_STYLE: true },
      extraEnv: [{ name: 'AWS_EC2_METADATA_DISABLED', value: 'true' }],
      worker: { keda: { enabled: true } },
      serviceMonitor: { enabled: true, apiKeySecretKey: 'scraper' },
    });
    const secret = `whsec_${'A'.repeat(32)}`;
    const cluster = new LocalCluster(release, scratchFolder(), {
      bucket: { AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER' },
      queue: { 'redis-url': redis.url.replace('//', '//:p%40ss@') },
      keys: { 'api-keys': 'first,second', scraper: 'second', 'webhook-secret': secret },
    });
    const pods = await Promise.all([cluster.start('api'), cluster.start('worker')]);
    await expectHelmTestToPass(cluster);

    const api = new ApiClient(cluster.resolve('http://subs-cuepack-api:80'), 'first');
    expect(await api.get('/v1/webhooks/secret')).toEqual({ secret });
    const { id } = await api.run(jobForm([['a.en.srt', '1\n00:00:01,000 --> 00:00:02,000\nA\n']]));
    const { Contents = [] } = await s3.client.send(new ListObjectsV2Command({ Bucket: 'work' }));
    expect(Contents[0]?.Key).toContain(`$(HOST)/jobs/${id}/`);

    const [endpoint] = release.one<ServiceMonitor>('ServiceMonitor', 'api').spec.endpoints;
    const scraper = new ApiClient(api.url, cluster.secret(endpoint!.authorization!.credentials));
    expect(await metric(scraper.fetch(endpoint!.path), 'cuepack_jobs_submitted_total')).toBe(2);
    const { triggers } = release.one<IScaledObject>('ScaledObject', 'worker').spec;
    const readings = triggers.map(({ metadata }) =>
      metric(fetch(cluster.resolve(metadata.url!)), metadata.valueLocation!),
    );
    expect(await Promise.all(readings)).toEqual([0, 0]);
    await expectQuietEnd(pods);
  });
});
