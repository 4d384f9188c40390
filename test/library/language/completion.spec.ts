import { describe, expect, it } from 'vitest';
import { ANNOTATIONS } from '../../../lib/script/header/annotation-table.js';
import { bootShop } from './support.js';

const HEADER = `/**
 * @Inject CartService carts
 * @Inject("MAILER") Mailer mailer
 * @Inject Repository<Order> orders
 * @PersistenceContext EntityManager em
 * @Resource DataSource ds
 * @Resource UserTransaction tx
 * @EJB Closer closer
 * @Param(description = "Who bought") Customer buyer
 * @Observes("placed") Order placed
 * @Inject Broken<
 */
`;
const ORDER = ['id', 'total', 'customer'];
const CUSTOMER = ['id', 'email', 'orders', 'address'];
const some = (...labels) => expect.arrayContaining(labels);
const app = { 'daily.js': '/** @Description("Sums up") */ 1', 'staff.js': '/** @RolesAllowed("hr") */ 1' };

describe('completion', () => {
  it('follows a half-typed header', async () => {
    const { labels, complete } = await bootShop({ options: { resources: { maxItems: { value: 1 } } } });
    const cases = {
      '/** @‸': ANNOTATIONS.map(({ name }) => name),
      '// note\r\n/**\r\n * @Name("a"\r\n * @Sch‸\r\n */': some('Schedule'),
      '/** Write to me@‸ */': [],
      '/**\n * // @Inject ‸\n */': [],
      '/** @Param(min = 1, ‸': [
        'description',
        'format',
        'choices',
        'max',
        'pattern',
        'encoding',
        'columns',
        'header',
        'secret',
      ],
      '/** @Param(choices = {"a", ‸': [],
      '/** @Param(secret = ‸) */': ['true', 'false'],
      '/** @Schedule("*/5 * * * *",\n * ‸': some('zone'),
      '/** @History(‸': ['ALL', 'FAILURES'],
      '/** @TransactionAttribute(TransactionAttributeType.RE‸': some('REQUIRES_NEW'),
      '/** @Observes @Initialized(‸': ['SessionScoped', 'ApplicationScoped'],
      '/** @Interceptors({A.class, ‸': some('CartService'),
      '/** @Param ‸': some('integer', 'Date', 'Order'),
      '/** @Param days: ‸': some('integer'),
      '/** @Param integer ‸': [],
      '/** @Resource ‸': some('UserTransaction', 'int'),
      '/** @Resources({@Resource(lookup = "‸': ['maxItems', 'default'],
      '/** @Inject @Optional private Ca‸ */': some('CartService', 'Repository<Order>', 'Repository<Report>'),
      '/** @Inject Repository<‸': ['Customer', 'Order', 'Report'],
      '/** @Inject("‸': some('MAILER'),
      '/** @Inject(module = "‸") */': some('ShopModule'),
      '/** @PersistenceContext(unitName = ‸': ['default'],
      '1;\n/** @‸ */': [],
    };
    for (const [marked, expected] of Object.entries(cases)) expect.soft(await labels(marked), marked).toEqual(expected);
    expect(await complete('/** @Inj‸ect */')).toMatchObject({ from: 5, to: 11 });
    expect((await complete('/** @Named(‸')).items).toContainEqual(expect.objectContaining({ insert: '"MAILER"' }));
  });

  it('follows a half-typed body', async () => {
    const { labels } = await bootShop({ app });
    const cases = {
      'if (ca‸': some('carts', 'buyer', 'placed', '$LOG', '$RUN', '$SCRIPTS', '$STATE'),
      'const [a, b] = f((c) => ‸': some('a', 'b', 'c'),
      '$RUN.‸': some('dryRun', 'progress'),
      'tx.‸': some('begin'),
      'carts\n  ?.‸': ['limit', 'expire', 'close'],
      'closer.‸': some('close'),
      'mailer.s‸': ['send'],
      'orders.‸': some('findBy', 'createQueryBuilder'),
      'ds.manager.‸': some('find', 'transaction'),
      'buyer.‸': CUSTOMER,
      'buyer.address.‸': ['city'],
      'buyer.orders[0].‸': ORDER,
      '`a ${placed.customer.‸': CUSTOMER,
      'x = /["`]/; placed.‸': ORDER,
      'const o = await orders.findOneBy({ id: 1 })\no.‸': ORDER,
      'const o = orders.findOneBy({ id: 1 }); o.‸': [],
      'for (const o of await orders.find()) { o.‸': ORDER,
      "(await em.find('Customer')).filter(Boolean).map((c) => c.‸": CUSTOMER,
      'await em.transaction(async (m) => m.getRepository(Customer).findBy({ ‸': CUSTOMER,
      'orders.find({ ‸': some('where', 'take'),
      'orders.find({ take: 1, where: { id: In([1, 2]), ‸': ORDER,
      'orders.find({ where: [{ id: 1 }, { customer: { ‸ } }] })': CUSTOMER,
      'orders.find({ relations: { ‸': ['customer'],
      'orders.findBy({ id: ‸': some('carts'),
      'em.update(Order, { id: 1 }, { ‸': ORDER,
      "em.count('‸": ['Customer', 'Order', 'Report'],
      "$SCRIPTS.run('‸": ['daily', 'staff'],
      '// carts.‸': [],
      '"carts.‸': [],
      'const a = a.b; a.‸': [],
    };
    for (const [body, expected] of Object.entries(cases))
      expect.soft(await labels(HEADER + body), body).toEqual(expected);
    expect(await labels("$SCRIPTS.run('‸", 'only-eval')).toEqual(['daily']);
  });
});

describe('hover', () => {
  it('explains the word under the pointer', async () => {
    const { hover } = await bootShop({ app, adapter: 'fastify' });
    expect(await hover('/** ‸@timeout("1s") */')).toMatchObject({ from: 5, to: 12, signature: '@Timeout("30s")' });
    expect((await hover('/** @Param(se‸cret = true) string a */')).documentation).toContain('Keeps the value');
    expect((await hover('/** @Inject Cart‸Service c */')).signature).toBe('CartService: provider of ShopModule');
    expect(await hover('/** @Inject Repository<Or‸der> o */')).toMatchObject({
      signature: 'Order: entity of the table orders',
      documentation: expect.stringContaining('customer: Customer'),
    });
    const signatures = {
      'carts.exp‸ire(1)': 'expire(days, {…}, note?, ...rest)',
      'ord‸ers': 'orders: Repository<Order>',
      'orders.find‸By({})': 'findBy(where): Promise<Order[]>',
      'buyer.em‸ail': 'email: text | null',
      'const all = await orders.find(); a‸ll': 'all: Order[]',
      "$SCRIPTS.run('da‸ily')": 'daily: script',
    };
    for (const [body, signature] of Object.entries(signatures))
      expect.soft(await hover(HEADER + body), body).toMatchObject({ signature });
    expect((await hover(`${HEADER}bu‸yer`)).documentation).toBe('Who bought');
    expect(await hover(`${HEADER}unk‸nown`)).toBeNull();
  });
});
