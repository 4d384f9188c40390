import { defineConfig } from 'vitest/config';
import base from '../../../vitest.config.js';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/**/*.browser.ts'],
    testTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
});
