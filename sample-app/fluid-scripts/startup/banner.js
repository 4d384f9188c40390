/**
 * @Name("Banner")
 * @Description("Say which shop is starting, and under which profile")
 * @Startup(order = 1)
 * @Inject ConfigService config
 */
$LOG.info('*** {0} ({1}) ***', [config.get('name'), config.get('profile')]);
