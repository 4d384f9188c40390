import { transactionContract } from './contract/index.js';
import { sqlite } from './support.js';

transactionContract('sqlite', sqlite);
