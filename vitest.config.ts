import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // No test measures time: these limits only end a hang, so they leave room for a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Without credentials the AWS SDK would ask the cloud's metadata service for some.
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
  },
});
