/**
 * @Name("TestData")
 * @Description("Fill an empty database with products, customers and an abandoned cart")
 * @Startup(order = 3)
 * @Profile("development")
 * @import Cart
 * @import Customer
 * @import Product
 * @PersistenceContext EntityManager em
 */
if (await em.exists(Product)) {
  $LOG.info('The test data is already there');
  return;
}

const products = [
  { sku: 'ASSAM', name: 'Assam, 250 g', priceCents: 850 },
  { sku: 'MUG', name: 'Stoneware mug', priceCents: 1200 },
  { sku: 'SENCHA', name: 'Sencha, 100 g', priceCents: 1150 },
  { sku: 'TEAPOT', name: 'Cast-iron teapot', priceCents: 4000 },
];
const customers = Array.from({ length: 20 }, (_, index) => ({
  id: index + 1,
  email: `customer${index + 1}@example.com`,
  member: index % 2 === 1,
}));
const sixWeeksAgo = new Date(Date.now() - 42 * 24 * 60 * 60 * 1000);

// A call that stands as a statement is awaited, so these run in order.
em.insert(Product, products);
em.insert(Customer, customers);
em.insert(Cart, { customerId: 1, items: [{ sku: 'MUG', quantity: 2 }], openedAt: sixWeeksAgo });

$LOG.info('Created {0} products and {1} customers', [products.length, customers.length]);
