import fc from 'fast-check';

const fails = fc.constantFrom(false, false, false, true);
const write = fc.record({ kind: fc.constant('write'), way: fc.constantFrom('repository', 'manager', 'library') });

function stepsOf(kinds, depth) {
  if (depth === 0) return fc.array(write, { minLength: 1, maxLength: 2 });
  const steps = stepsOf(['script', 'dry run', 'service', 'library'], depth - 1);
  const block = fc.record({ kind: fc.constantFrom(...kinds), fails, steps });
  return fc.array(fc.oneof(write, block), { minLength: 1, maxLength: 4 });
}

/**
 * What one request does. Its `host` is the app's transaction around it: a query runner whose manager is handed down,
 * the same given as the option `transaction`, or the library's. A block that `fails` throws after its steps, and its
 * parent catches that.
 */
export const requests = fc.record({
  host: fc.constantFrom('none', 'runner', 'option', 'library'),
  fails,
  steps: stepsOf(['script', 'script', 'dry run'], 3),
});

/** The labels that a request leaves in the table. A write's label is its path in the tree. */
export function keptBy({ host, fails: hostFails, steps: all }, name, redirectsRepositories) {
  const writes: any[] = [];

  function goesToHost(way, { inRun, hostManager, hostLibrary }) {
    if (host === 'option' && inRun) return true;
    if (way === 'manager' && host !== 'none') return hostManager;
    return hostLibrary && (way === 'library' || redirectsRepositories);
  }

  function walk(steps, path, place) {
    steps.forEach((step, index) => {
      const label = `${path}.${index}`;
      if (step.kind === 'write') {
        const isHosts = goesToHost(step.way, place);
        // As outside a script, a service's transaction on another connection does not undo a write on the host's.
        const blocks = place.blocks.filter(({ kind }) => !(kind === 'service' && isHosts && host !== 'option'));
        writes.push({ label, blocks, lost: hostFails && isHosts });
        return;
      }
      // Both libraries join a transaction of their own with no savepoint, and a failure there undoes nothing.
      if (step.kind === 'library' && place.inLibrary) return walk(step.steps, label, place);
      const block = { kind: step.kind, undone: step.fails || step.kind === 'dry run' };
      const inner = { ...place, inRun: true, blocks: [...place.blocks, block] };
      if (step.kind === 'script') {
        inner.transaction ??= block;
        inner.transaction.undone ||= step.fails;
      } else if (step.kind === 'dry run') inner.transaction = block;
      else inner.hostManager = false;
      if (step.kind === 'library') inner.inLibrary = true;
      walk(step.steps, label, inner);
    });
  }

  const hostLibrary = host === 'library';
  walk(all, name, { blocks: [], inRun: false, hostManager: host !== 'none', hostLibrary, inLibrary: hostLibrary });
  return writes.filter(({ lost, blocks }) => !lost && !blocks.some(({ undone }) => undone)).map(({ label }) => label);
}
