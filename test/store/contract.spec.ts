import { storeContract } from './contract/index.js';
import { sqlite } from './support.js';

storeContract('sqlite', sqlite);
