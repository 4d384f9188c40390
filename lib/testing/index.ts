export type { ScriptOutcome, ScriptTest, ScriptTestOptions } from './script-test.js';
export { testScript } from './test-script.js';
