import { expect, it } from 'vitest';
import { script, transactional, withAttribute } from '../support.js';

const ATTRIBUTES = ['REQUIRED', 'REQUIRES_NEW', 'MANDATORY', 'SUPPORTS', 'NOT_SUPPORTED', 'NEVER'];

export const CALLEES = Object.fromEntries(
  ATTRIBUTES.map((name) => [name, withAttribute(name, `notes.add('${name}'); if (p) throw new Error('callee');`)]),
);

export function attributes({ type, start }) {
  it('gives each attribute its meaning without a transaction', async () => {
    const { scripts, labels } = await start(CALLEES);
    for (const name of ATTRIBUTES) {
      await expect(scripts.run(name, { p: true })).rejects.toThrow(name === 'MANDATORY' ? 'without a' : 'callee');
    }
    expect(await labels()).toEqual(['NEVER', 'NOT_SUPPORTED', 'SUPPORTS']);
  });

  it.each(['$SCRIPTS', 'notes.scripts'])('gives each attribute its meaning in one, through %s', async (way) => {
    const { run, labels } = await start(CALLEES);
    const errors = await run(
      transactional(`notes.add('caller'); const errors = {};
        for (const name of p) ${way}.run(name).catch((error) => (errors[name] = error.message));
        $RUN.setRollbackOnly(); errors`),
      ATTRIBUTES,
    );
    const refused = expect.stringContaining('SQLite cannot');
    const suspending = type === 'sqlite' ? { REQUIRES_NEW: refused, NOT_SUPPORTED: refused } : {};
    expect(errors).toEqual({ NEVER: expect.stringContaining('inside a transaction'), ...suspending });
    expect(await labels()).toEqual(type === 'sqlite' ? [] : ['NOT_SUPPORTED', 'REQUIRES_NEW']);
  });

  it('cannot commit once a script that joined has failed or vetoed', async () => {
    const files = { ...CALLEES, rule: 'throw new Error("rule")', veto: '$RUN.setRollbackOnly()' };
    const { scripts, run, labels } = await start(files);
    const calling = (name) =>
      run(transactional(`notes.add('caller'); $SCRIPTS.run(p[0], p[1]).catch(() => {});`), name);
    await expect(calling(['SUPPORTS', { p: true }])).rejects.toThrow('script "SUPPORTS" failed in it (callee)');
    await expect(calling(['veto'])).rejects.toThrow('script "veto" called setRollbackOnly()');
    await expect(scripts.run('veto')).rejects.toThrow('has no transaction');
    expect(await labels()).toEqual([]);
    await calling(['rule']);
    expect(await labels()).toEqual(['caller']);
  });

  it("runs observers in the emitter's transaction, where a failed one undoes only its own work", async () => {
    const pause = 'await new Promise((resolve) => setTimeout(resolve, 20));';
    const { run, labels } = await start({
      slow: script('@Observes("placed") string order', `${pause} notes.add(order);`),
      failing: script('@Observes("placed") string order', `notes.add('failing'); ${pause} notes.add('failing');`),
    });
    const emitter = transactional('notes.events.emit("placed", p); notes.add("emitter"); if (p === "no") throw p;');
    await expect(run(emitter, 'no')).rejects.toBe('no');
    await run(emitter, 'yes');
    expect(await labels()).toEqual(['emitter', 'yes']);
  });
}
