import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/hosts/*.spec.ts'],
    globalSetup: ['test/hosts/pack.ts'],
    maxWorkers: 2,
    // Each host installs its dependencies from the registry.
    hookTimeout: 600_000,
    testTimeout: 120_000,
  },
});
