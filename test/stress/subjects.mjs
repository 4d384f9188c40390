// The readers that this project wrote. Each takes any text, and throws only when the reader has misbehaved.
import assert from 'node:assert/strict';
import { offlineLoader } from '../../dist/modules/cli/check/offline-loader.js';
import { CompiledBody } from '../../dist/modules/script/compiler/compiled-body.js';
import { transformTypes } from '../../dist/modules/script/compiler/strip-types.js';
import { parseText } from '../../dist/modules/script/descriptor/parse-document.js';
import { ANNOTATIONS } from '../../dist/modules/script/header/annotation-table.js';
import { complete } from '../../dist/modules/library/language/complete.js';
import { EMPTY_CATALOGUE } from '../../dist/modules/library/language/catalogue.js';
import { CsvFault } from '../../dist/modules/script/params/csv/decode-csv.js';
import { readCsv } from '../../dist/modules/script/params/csv/read-csv.js';
import { splitStatements } from '../../dist/modules/database/sql/statements.js';
import { maskedText, writesOf } from '../../dist/modules/database/sql/writes.js';
import { normalizeText } from '../../dist/modules/common/problem.js';
import { parseTimetable } from '../../dist/modules/script/schedule/timetable.js';

const words = (text) =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => word.replaceAll('·', ' ').replaceAll('¶', '\n'));
/** A `§` stands for a number that differs at each repetition. */
const COMMON = [...' \n\t"\'`\\/*()[]{}<>,;:.=?!@#$%&|-+_0a§', '\0', '\u2028', '\u00a0', '\ufeff', '“', '\ud800', '😀'];
const HEADER = [
  ...ANNOTATIONS.flatMap(({ name, example }) => [`@${name}`, `@${name}(`, `${example}\n`]),
  ...words('/** */ ¶·*· // @Param·string·p§¶ @Inject·A·a§¶ @import·a.b.c§¶ .class "a"+ A< [] min= static· ·as· ·from·'),
];
const CODE =
  words(`let·v§=1; const·c§=f(); var·w§; function·f§(){} class·C§{} l§: f(); f( await· yield· async· ()=> a=> function(){
  function*(){ async·function(){ return· throw· if(a) else· for(;;) for(const·x·of·a) for·await(const·x·of·a) for(var·k·in·a) while(a) do·
  try{ }catch{ }catch({a}){ }finally{ switch(a){ case·1: break; continue; new· new·Promise( ?. ?? ... \${ /a/ /* */ // a.b a?b: class·A{
  static{ get·a(){ #p super import( import.meta import·i§·from·"x"; export· export·const·e§=1; default· typeof· delete· void· using· 'use·strict'; $fs_g <!-- -->`);
const TYPES = words(
  `:number <T> <T,>( ·as·T ·satisfies· interface·I§{ type·T§= enum·E§{ namespace·N§{ ¶namespace·N§{ declare· abstract· keyof· (a:T)=> a< private· extends·`,
);

const loader = offlineLoader('');
function script(file) {
  return async (given) => {
    const text = normalizeText(given);
    const { script, problems } = await loader.load({ root: '/none', file, text, defaultName: 'a' }, loader.newBatch());
    assert.notEqual(script === undefined, problems.length === 0);
    assertPlaced(problems, text);
    if (!script) return;
    const variables = { constants: [], perRun: [], implicit: [] };
    assert.ok(new CompiledBody(file, text, script.program.parts.body, variables, []).run);
  };
}

function assertPlaced(problems, text) {
  const lines = text.split('\n');
  for (const { line, column, message } of problems) {
    assert.ok(column >= 1 && column <= lines[line - 1]?.length + 1, `${line}:${column} is not in the text`);
    assertOwnWords(message);
  }
}

const assertOwnWords = (message) =>
  assert.doesNotMatch(message, /Cannot read prop|is not a function|is not iterable|Maximum call stack/);

function refusing(kind, read) {
  return (text) => {
    try {
      read(text);
    } catch (error) {
      if (error.constructor !== kind) throw error;
      assertOwnWords(error.message);
    }
  };
}

const descriptor = (file) => (text) => assertPlaced(parseText(file, text).problems ?? [], text);
const examples = ANNOTATIONS.map(({ example }) => `/**\n * ${example}\n */\n1`);

/** SWC is not linear in every nesting, and has a time limit instead. */
export function stripperAlone(text) {
  try {
    transformTypes(text);
  } catch (error) {
    assertOwnWords(error.message);
  }
}

export const SUBJECTS = {
  header: { read: script('/none/a.js'), tokens: HEADER, seeds: examples, opening: '/** @Name("a")\n' },
  JavaScript: { read: script('/none/a.js'), tokens: CODE, isCode: true },
  TypeScript: { read: script('/none/a.ts'), tokens: [...CODE, ...TYPES, ...TYPES], isCode: true },
  helper: {
    read: async (text) =>
      assertPlaced((await loader.checkHelper({ root: '/none', file: '/none/_a.js', text })).problems, text),
    tokens: CODE,
    isCode: true,
  },
  completion: {
    read: (text) => complete(text, text.length, EMPTY_CATALOGUE),
    tokens: [...HEADER, ...CODE],
    seeds: examples,
  },
  cron: {
    read: refusing(Error, (text) => parseTimetable(text, 'Europe/Berlin').next(new Date())),
    tokens: words('*· */5 1-5 1,2 31· 29·2· MON JAN L W @daily 59 60 0·'),
    seeds: ['15 3 * * *', '*/10 0 0 29 2 ?', '0 0 1-7 JAN-MAR MON,FRI'],
  },
  CSV: {
    read: refusing(CsvFault, (text) => readCsv(Buffer.from(text, text.length % 3 ? 'utf8' : 'latin1'))),
    tokens: words('a,b¶ c§; c§, 1;2¶ "" sep=;¶ é \r ;;¶ ¶¶ 1,5 ;·'),
    seeds: ['Title\n\na;b\n1;"2"\n', 'a,b\n1,2\n'],
  },
  SQL: {
    read(text) {
      for (const dialect of ['postgres', 'mysql', 'sqlite']) {
        for (const statement of splitStatements(text, dialect)) maskedText(statement, 1000, writesOf(statement));
      }
    },
    tokens: words(
      `WITH· x·AS·( UPDATE· DELETE·FROM· INSERT·INTO· SELECT· t· $$ $t§$ E' /*! /* */ -- BEGIN· END CREATE·TRIGGER· ''`,
    ),
    seeds: [`WITH x AS (DELETE FROM "a" RETURNING *) INSERT INTO b SELECT 'c', $1; -- d`],
  },
  YAML: {
    read: descriptor('a.yaml'),
    tokens: words('k§:·1¶ a:· -· ¶·· &a§· *a <<:· ---¶ !!str· |¶ ?· {a:· scripts:¶'),
    seeds: ['scripts:\n  a: &x { timeout: 5m, rolesAllowed: [admin] }\n  b: *x\n'],
  },
  JSON: {
    read: descriptor('a.json'),
    tokens: words('"k§":1, {"a": null // /* */ 1e9'),
    seeds: ['{ "scripts": { "a": { "enabled": false } } }'],
  },
};
for (const subject of Object.values(SUBJECTS)) subject.tokens = [...subject.tokens, ...subject.tokens, ...COMMON];
