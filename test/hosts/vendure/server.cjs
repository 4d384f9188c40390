// Runs the scripts that its parent asks for, and tells it what a subscriber of Vendure's has heard.
const vendure = require('@vendure/core');
const { ScriptService } = require('nestjs-fluid-script');
const { Pool } = require('pg');
const config = require('./config.cjs');

async function stock(app) {
  await app.get(vendure.Populator).populateInitialData({
    defaultLanguage: 'en',
    defaultZone: 'Europe',
    countries: [{ name: 'Austria', code: 'AT', zone: 'Europe' }],
    taxRates: [{ name: 'Standard', percentage: 20 }],
    shippingMethods: [],
    paymentMethods: [],
    collections: [],
  });
  const ctx = await app.get(vendure.RequestContextService).create({ apiType: 'admin' });
  for (const name of ['kettle', 'teapot']) {
    const translations = [{ languageCode: 'en', name, slug: name, description: '' }];
    const { id } = await app.get(vendure.ProductService).create(ctx, { translations });
    const variant = { productId: id, sku: name, price: 1000, translations: [{ languageCode: 'en', name }] };
    await app.get(vendure.ProductVariantService).create(ctx, [variant]);
  }
}

function subscribe(app) {
  const { host, port, username: user, database } = config.dbConnectionOptions;
  const outside = new Pool({ host, port, user, database });
  const events = app.get(vendure.EventBus).ofType(vendure.ProductVariantEvent);
  events.subscribe(async ({ entity }) => {
    const { rows } = await outside.query('SELECT price FROM product_variant_price');
    process.send({ heard: entity.map(({ price }) => price), committed: rows.map(({ price }) => price) });
  });
}

async function run(app, { script, params, dryRun }) {
  const outcome = {};
  const onChanges = (changes) => (outcome.changes = changes);
  try {
    outcome.value = await app.get(ScriptService).run(script, params, { dryRun, onChanges });
  } catch (error) {
    outcome.error = error.message;
  }
  process.send({ outcome });
}

process.on('disconnect', () => process.exit());
vendure.bootstrap(config).then(async (app) => {
  await stock(app);
  subscribe(app);
  process.on('message', (request) => run(app, request));
  process.send({ ready: true, url: await app.getUrl() });
});
