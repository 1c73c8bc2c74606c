import { defineConfig } from 'vitest/config';

const PLAYERS = 'test/players/*.test.ts';

export default defineConfig({
  test: {
    // No test measures time: these limits only end a hang, so they leave room for a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Without credentials the AWS SDK would ask the cloud's metadata service for some.
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    projects: [
      // A second try plays the very same bytes, so it forgives only a race inside a player.
      { extends: true, test: { name: 'players', include: [PLAYERS], retry: 1 } },
      { extends: true, test: { name: 'product', include: ['test/**/*.test.ts'], exclude: [PLAYERS] } },
    ],
  },
});
