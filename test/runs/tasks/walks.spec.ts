import { sqlite } from '../../database/support.js';
import { walkContract } from './walk-contract.js';

walkContract('sqlite', sqlite);
