const { DefaultJobQueuePlugin, DefaultLogger, DefaultSearchPlugin, LogLevel, VendurePlugin } = require('@vendure/core');
const { FluidScriptModule } = require('nestjs-fluid-script');

class ScriptsPlugin {}
VendurePlugin({ imports: [FluidScriptModule.forRoot()], compatibility: '^3.7.0' })(ScriptsPlugin);

module.exports = {
  apiOptions: { hostname: '127.0.0.1', port: 0 },
  authOptions: { tokenMethod: 'bearer' },
  dbConnectionOptions: { ...JSON.parse(process.env.DATABASE), synchronize: true },
  paymentOptions: { paymentMethodHandlers: [] },
  logger: new DefaultLogger({ level: LogLevel.Info }),
  plugins: [DefaultJobQueuePlugin.init({}), DefaultSearchPlugin.init({}), ScriptsPlugin],
};
