import { describe, expect, it } from 'vitest';
import { MAX_FINDINGS } from '../../../lib/script/header/header-draft.js';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { comment, expectFinding } from './support.js';

describe('a problem has its position, its cause and its fix', () => {
  it.each<[string, RegExp]>([
    ['‸@Shedule("*/5 * * * *")', /not a known annotation\. Did you mean @Schedule\?/],
    ['‸@startpu', /Did you mean @Startup/],
    ['‸@WebServlet', /not a known annotation\. Remove it/],
    ['‸@XmlRootElement({"a"})', /not a known annotation\. Remove it/],
    ['‸@webServlet("a")', /not a known annotation/],
    ['@Observes ‸@Priority(1) OrderPlaced e', /not a known annotation\. Remove it/],
    ['@Observes @Initialized(‸RequestScoped.class) Object o', /Use SessionScoped\.class or ApplicationScoped/],
    ['@Observes(‸"x") @Destroyed(SessionScoped.class)', /already says which event/],
    ['@Observes @Initialized(SessionScoped.class) ‸@Destroyed(SessionScoped.class)', /its own @Observes/],
    ['‸@Initialized(SessionScoped.class) HttpSession s', /needs @Observes beside it/],
    ['@Observes ‸@Initialized HttpSession s', /value of @Initialized is missing/],
    ['@Startup(‸ordr = 1)', /no argument "ordr"\. Did you mean "order"/],
    ['@Startup(‸eager = true)', /no argument "eager"\. Remove it/],
    ['@Schedule("*/5 * * * *", ‸info = "x")', /no argument "info"\. Remove it/],
    ['@Startup(‸1)', /need their names.*order = 1/],
    ['@Startup(order‸: 1)', /named with "="/],
    ['@Startup(order = ‸"1")', /must be a whole number/],
    ['@Startup(order = 1, ‸order = 2)', /twice\. Keep one/],
    ['@Startup(order = 1 ‸required = true)', /Separate values with commas/],
    ['@Startup‸(order = 1\n@Singleton', /never closed\. Add "\)"/],
    ['@Startup ‸order = 1', /not a part of it/],
    ['@Startup‸, @Singleton', /not a part of it/],
    ['@Startup ‸and @Singleton', /not a part of it/],
    ['@Startup\n‸@Startup', /twice\. Keep one/],
    ['@Singleton(‸true)', /takes no arguments/],
    ['‸@Name', /missing\. Write it like @Name\("/],
    ['@Name(‸Expire)', /string in quotes/],
    ['@Name(‸"Expire)', /not closed on its line/],
    ['@Name(‸"Expire”)', /curly quotes/],
    ['@Name(‸"../x")', /slash.*dots/],
    ['@Timeout(‸"30")', /"30s"/],
    ['@Timeout(‸30s)', /not a number\. Put text in quotes/],
    ['@Profile(‸"dev, test")', /each on its own/],
    ['‸@Schedule(zone = "UTC")', /does not say when/],
    ['@Schedule("* * * * *", hour = ‸"1")', /one form or the other/],
    ['@Schedule(hour = ‸"1 2")', /one cron field/],
    ['@Schedule("@daily", zone = "UTC", ‸timezone = "UTC")', /twice/],
    ['‸@Observes', /neither an event nor a class/],
    ['‸@Inject\n@Startup', /needs a type and a variable name/],
    ['‸@Inject\nThis script closes carts', /followed by prose/],
    ['@Inject Carts‸', /variable name after the type Carts/],
    ['@Inject Carts ‸c?', /@Inject @Optional/],
    ['@Inject("A") ‸@Named("B") C c', /named twice/],
    ['‸@Named("A") C c', /needs @Inject/],
    ['@Inject A a ‸@Optional\n@Inject B b', /needs @Inject/],
    ['@Resource ‸@Optional DataSource d', /does not go with @Resource/],
    ['@Inject Carts carts = ‸10', /takes no default/],
    ['@Resource int max = ‸MAX', /plain data/],
    ['@Resources({‸@Inject})', /only @Resource/],
    ['@Resources({‸@Resource(name = "a")})', /"type" of @Resource is missing/],
    ['@Resources({@Resource(name = ‸"max-items", type = int.class)})', /cannot name a variable/],
    ['‸@WebServiceRef Hello hello', /needs wsdlLocation/],
    ['@WebServiceRef(wsdlLocation = "a.wsdl", timeout = ‸"none") Hello hello', /such as "10s"/],
    ['@Inject A a\n@Param string ‸a', /declared twice/],
    ['@import x.a\n@import { ‸a } from "y"', /declared twice/],
    ['@Param any a\n@Observes A ‸a', /declared twice/],
    ['@Param string ‸class', /reserved word/],
    ['@Inject A ‸$LOG', /already has "\$LOG"/],
    ['@Inject A ‸$fs_a', /kept for the compiler/],
    ['@Param(columns = ‸{"price: money"}) Csv rows', /cannot have the type "money"/],
    ['@Param(columns = ‸{"unit price", "unitPrice"}) Csv rows', /same heading/],
    ['@Param(columns = ‸{"a"}) string rows', /means nothing for the type string/],
    ['@Param(header = ‸false) Csv rows', /needs names for its columns/],
    ['@Param ‸Csv[] rows', /already a list of rows/],
    ['@Param string[]‸[] rows', /array of arrays/],
    ['@Param integer n = ‸1.5', /must be an integer, but it is 1\.5/],
    ['@Param number n = 5 ‸* 60', /not a part of it/],
    ['@Param Date d = ‸"2026-02-30"', /must be a date/],
    ['@Param Date d = ‸new Date()', /plain data/],
    ['@Param any a = {b: 1, ‸2}', /with and without a key/],
    ['@Param(min = 1) number n = ‸0', /at least 1/],
    ['@Param(min = ‸2, max = 1) number n', /Swap them/],
    ['@Param(min = ‸1) boolean b', /means nothing for the type boolean/],
    ['@Param(max = ‸1) Date d', /ISO date/],
    ['@Param(min = ‸-1) string s', /a length/],
    ['@Param(pattern = ‸"a") number n', /means nothing/],
    ['@Param(pattern = ‸"a)(b") string s', /Invalid regular expression/],
    ['@Param(choices = ‸{"1"}) number n', /Each choice must be a number/],
    ['@Param(choices = ‸{}) string s', /List at least one/],
    ['@import a.‸', /Expected a name to import/],
    ['@import a.B ‸as C', /not a part of it/],
    ['@import static ‸a', /class and its member/],
    ['@import { a } ‸"x"', /Expected "from"/],
    [`@Param any a = ${'['.repeat(17)}‸1`, /more than 16 levels/],
    [`@Inject ${'A<'.repeat(17)}‸B`, /more than 16 levels/],
  ])('%s', (lines, message) => {
    expectFinding(comment(lines), message);
  });

  it('a header that is never closed', () => {
    expectFinding('‸/**\n * @Startup\nrun();', /never closed\. End it with \*\//);
  });
});

it('goes on after a problem', () => {
  const { header, findings, body } = parseHeader(`${comment('@Nmae("*/")\n@Timeout(1)\n@Startup')}run();`);
  expect(findings).toHaveLength(2);
  expect(header.triggers).toHaveLength(1);
  expect(body.trim()).toBe('run();');
});

it('stops at the cap, and says so', () => {
  const { findings } = parseHeader(comment('@Unknown\n'.repeat(1000)));
  expect(findings).toHaveLength(MAX_FINDINGS + 1);
  expect(findings.at(-1)?.message).toMatch(/more than 50 problems/);
});
