// Installs and builds whatever is out of date: the package, and with the argument `shop` the sample shop too.
import { buildPackage, buildShop } from './build.mjs';
import { install } from './install.mjs';

install();
buildPackage();
if (process.argv.includes('shop')) buildShop();
