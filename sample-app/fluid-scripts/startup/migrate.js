/**
 * @Name("Migrate")
 * @Description("Bring the database schema up to date")
 * @Startup(order = 2)
 * @Resource DataSource dataSource
 */
const applied = await dataSource.runMigrations();
for (const migration of applied) $LOG.info('Applied {0}', [migration.name]);
$LOG.info('The schema is up to date');
