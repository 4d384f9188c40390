// Mutates texts to find crashes, and repeats pieces of them to find time that grows faster than the text.
import fc from 'fast-check';
import { programs } from '../script/compiler/programs.mjs';
import { stripperAlone, SUBJECTS } from './subjects.mjs';

const SECONDS = Number(process.env.STRESS_SECONDS ?? 120);
const SEED = Number(process.env.STRESS_SEED ?? 1);
const [SMALL, GROWTH] = [12_000, 8];
/** Quadratic time would grow 64-fold. Below the floor, the collector and the compiler decide the figure. */
const [MAX_SLOWDOWN, FLOOR_MS] = [GROWTH * 3, 100];
const FEW_REPEATS = 20;

let state = SEED;
const below = (count) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
const pick = (items) => items[below(items.length)];
const some = (tokens, least, most) =>
  Array.from({ length: least + below(most - least + 1) }, () => pick(tokens)).join('');
let serial = 0;
const numbered = (text) => text.replaceAll('§', () => serial++);
const code = fc.sample(programs, { seed: SEED, numRuns: 200 });

function mutated({ tokens, isCode, seeds = code, opening = '' }) {
  if (below(3) === 0) return numbered(opening + some(tokens, 1, isCode ? 6 : 14));
  let text = pick(seeds);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const [at, from] = [below(text.length + 1), below(text.length)];
    text =
      text.slice(0, at) +
      pick([pick(tokens), '', text.slice(from, from + below(30))]) +
      text.slice(at + below(2) * below(8));
  }
  return numbered(text);
}

async function timeOf(read, [before, unit, closing, after], size) {
  const count = Math.ceil(size / (unit + closing).length);
  serial = 0;
  const text = before + numbered(unit.repeat(count)) + closing.repeat(count) + after;
  const start = performance.now();
  await read(text);
  return performance.now() - start;
}

async function assertLinear(read, shape) {
  const few = (shape[1] + shape[2]).length * FEW_REPEATS;
  if ((await timeOf(read, shape, few)) > FLOOR_MS && (await timeOf(read, shape, few)) > FLOOR_MS)
    throw new Error(`Exponential: ${shape[1]}`);
  if ((await timeOf(read, shape, SMALL * 2)) < FLOOR_MS / 8) return;
  const isSlow = async () => {
    const [small, large] = [await timeOf(read, shape, SMALL), await timeOf(read, shape, SMALL * GROWTH)];
    return (
      large > FLOOR_MS && large > small * MAX_SLOWDOWN && `${small.toFixed(0)} ms, and then ${large.toFixed(0)} ms`
    );
  };
  const times = (await isSlow()) && (await isSlow()) && (await isSlow());
  if (!times) return;
  // The cost of a character takes one step up where the garbage outgrows the young heap. A real fault goes on growing.
  const [large, larger] = [await timeOf(read, shape, SMALL * GROWTH), await timeOf(read, shape, SMALL * GROWTH * 4)];
  if (larger > large * 8) throw new Error(`Worse than linear: ${times}`);
}

const firstLine = (error) => String(error).split('\n')[0].slice(0, 200);
const faultOf = (read, text) => (async () => read(text))().then(() => undefined, firstLine);

/** Drops what it can from a text, and keeps its fault. */
async function shortened(read, text, fault) {
  for (let size = text.length >> 1; size > 0; size >>= 1) {
    for (let at = 0; at < text.length; at++) {
      const shorter = text.slice(0, at) + text.slice(at + size);
      if ((await faultOf(read, shorter)) === fault) [text, at] = [shorter, at - 1];
    }
  }
  return text;
}

const chosen = Object.entries(SUBJECTS).filter(([name]) => (process.env.STRESS_SUBJECT ?? name) === name);
for (const [name, subject] of chosen) {
  const { read, tokens, opening = '' } = subject;
  const findings = new Map();
  const tried = { texts: 0, shapes: 0 };
  const halfMs = (SECONDS * 1000) / chosen.length / 2;
  for (const end = Date.now() + halfMs; Date.now() < end; tried.texts++) {
    const text = mutated(subject);
    const fault = await faultOf(read, text);
    if (fault && !findings.has(fault)) findings.set(fault, await shortened(read, text, fault));
  }
  for (const end = Date.now() + halfMs; Date.now() < end; tried.shapes++) {
    const shape = [
      opening + some(tokens, 0, 2),
      some(tokens, 1, 2),
      pick(['', '', '', ')', '}', ']']),
      some(tokens, 0, 2),
    ];
    const fault = await assertLinear(read, shape).catch(firstLine);
    const isStrippers = fault && subject.isCode && (await assertLinear(stripperAlone, shape).catch(firstLine));
    if (fault && !isStrippers) findings.set(fault, shape);
  }
  console.log(`Fuzzed ${name}: ${tried.texts} texts, ${tried.shapes} repeated shapes, ${findings.size} findings`);
  for (const [finding, input] of findings) console.log(`  ${finding}\n    ${JSON.stringify(input)}`);
  if (findings.size > 0) process.exitCode = 1;
}
